// Checks the templates that new repos are to be made from.
import { isOnOurHost, requireReference } from "../../fleet/reference.ts";
import { type Found, readBatched } from "../../github/batch.ts";
import type { RepoAddress } from "../../github/repo.ts";
import { repositoryField } from "../../github/sections.ts";
import { isCreation, readFailure } from "../model/change.ts";
import type { TargetPlan } from "../model/state.ts";
import type { PolicyContext } from "../read/context.ts";
import { visibilityAfter } from "../resources/visibility.ts";

interface Template {
  isTemplate: boolean;
  isEmpty: boolean;
  isPrivate: boolean;
}

/** A repo whose template is of no use is not made. To make a public one from a private template is a weakening. */
export async function checkTemplates({ github }: PolicyContext, plans: TargetPlan[]): Promise<void> {
  const due = plans.filter(({ changes }) => changes.find(isCreation)?.key === "generate");
  for (const [template, own] of Map.groupBy(due, ({ desired }) => desired.creation.template!)) {
    const reference = requireReference(template);
    const [found] = isOnOurHost(reference, github.context)
      ? await readBatched<RepoAddress, Template>(github, [reference as RepoAddress], {
        kind: "templates",
        batchSize: 1,
        field: (repo, variable) => repositoryField(repo, variable, "isTemplate isEmpty isPrivate"),
      })
      : [];
    const [failure] = found?.errors.filter(({ type }) => type !== "NOT_FOUND") ?? [];
    const why = found ? whyUseless(found) : "is on another host. Write source in place of template, to migrate it.";
    for (const plan of found?.data?.isPrivate ? own : []) {
      if (visibilityAfter(plan) !== "public") continue;
      plan.changes.find(isCreation)!.weakens.push(`anyone can read the files of ${template}, which is not public`);
    }
    for (const plan of failure || why ? own : []) {
      Object.assign(plan, { changes: [], notes: [] });
      if (failure) plan.gaps.push(readFailure(`the template ${template}`, failure.message));
      else plan.errors.push(`it cannot be made: ${template} ${why}`);
    }
  }
}

function whyUseless({ data }: Found<Template>): string | undefined {
  if (!data) return "is no repo that you can see. Check the name, and the token's access.";
  if (!data.isTemplate) return "is not a template. Give it is_template: true, and apply that first.";
  return data.isEmpty ? "is empty. Push a commit to it first." : undefined;
}
