// The environments that a plan would remove, but that have to stay.
import { GitHubError } from "../../../github/errors.ts";
import { namesInBrief } from "../../../ui/text.ts";
import { readFailure } from "../../model/change.ts";
import type { TargetPlan } from "../../model/state.ts";
import type { PolicyContext } from "../../read/context.ts";
import { shown } from "../../show/values.ts";
import { changesOf, leaveOut } from "../collection/review.ts";
import { readSecretNames } from "../secrets/secret.ts";
import { keyIn } from "./contents.ts";
import { addressOfEnvironment, ENVIRONMENT, readVariables } from "./read.ts";

export async function reviewRemovals(policyContext: PolicyContext, plans: TargetPlan[]): Promise<void> {
  for (const plan of plans) {
    for (const change of changesOf(plan, "environments").filter(({ action }) => action === "remove")) {
      const title = `environment ${shown(change.key)}`;
      try {
        const isUndo = !!plan.desired.removals;
        const why = isUndo ? await whyChanged(policyContext, plan, change.key) : whyNeeded(plan, change.key);
        if (!why) continue;
        plan.notes.push(`${title} is left as it is: ${why}`);
      } catch (error) {
        if (!(error instanceof GitHubError)) throw error;
        plan.gaps.push(readFailure(title, error.reason));
      }
      leaveOut(plan, change);
    }
  }
}

/** GitHub makes this one for a site, with a rule on which branch may deploy. */
function whyNeeded({ repo, desired }: TargetPlan, name: string): string | undefined {
  const keepsSite = repo?.hasPages && !desired.items.pages?.values().some(({ isOff }) => isOff);
  return name === "github-pages" && keepsSite ? "the Pages site deploys through it" : undefined;
}

/** An undo must not delete, along with an environment that its run made, what someone has put there since. */
async function whyChanged(policyContext: PolicyContext, plan: TargetPlan, name: string): Promise<string | undefined> {
  const at = addressOfEnvironment(plan.repo!, name);
  const held = {
    environment_secrets: await readSecretNames(policyContext, `${ENVIRONMENT}/secrets`, at),
    environment_variables: (await readVariables(policyContext, at)).map((variable) => variable.name),
  };
  const staying = Object.entries(held).flatMap(([kind, items]) =>
    items.filter((item) => !plan.desired.removals![kind]?.includes(keyIn(name, item)))
  );
  return staying.length > 0 ? `it holds ${namesInBrief(staying, false)}, set since` : undefined;
}
