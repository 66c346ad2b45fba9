// What an earlier `apply` began and did not end, and that no plan would show.
import { forkOnceReady } from "../../github/delays.ts";
import { deletionsDue, finishDeletion } from "../../publish/source_branch.ts";
import { pairs } from "../diff/words.ts";
import { pick } from "../json.ts";
import type { SubjectPlan } from "../model.ts";
import type { Planner } from "../planner.ts";
import { type UnfinishedBirth, unfinishedBirth } from "./birth_reminders.ts";
import { hasPlaceholder, README } from "./placeholder.ts";
import { setUp } from "./set_up.ts";

export interface Leftover {
  name: string;
  what: string;
  finish(): Promise<{ fate: string; errors: string[] }>;
}

export function leftoversOf(planner: Planner, subjects: SubjectPlan[]): Leftover[] {
  const { site } = planner;
  const existing = subjects.filter(({ repo, changes }) => repo && !changes.some(({ kind }) => kind === "repository"));
  const births = existing.flatMap((plan): Leftover[] => {
    const left = unfinishedBirth(site, plan.name);
    const steps = left &&
      [
        ...left.hasPlaceholder ? ["no placeholder README"] : [],
        ...pairs({ ...left.settings, ...pick(plan.desired.settings, Object.keys(left.settings)) }),
      ];
    return steps
      ? [{ name: plan.name, what: `set it up (${steps.join(", ")})`, finish: () => finishBirth(planner, plan, left) }]
      : [];
  });
  const deletions = deletionsDue(site.github, existing.map(({ repo }) => repo!)).map((due): Leftover => ({
    name: due.repo,
    what: `delete the branch of #${due.number}`,
    finish: async () => ({ fate: `#${due.number}: ${await finishDeletion(site.github, due)}`, errors: [] }),
  }));
  return [...births, ...deletions];
}

async function finishBirth(planner: Planner, plan: SubjectPlan, left: UnfinishedBirth): ReturnType<Leftover["finish"]> {
  const { github } = planner.site;
  if (plan.desired.birth.upstream) await forkOnceReady(github, plan.repo!);
  const isReplaced = plan.changes.some(({ kind, key }) => kind === "files" && key === README);
  const removes = left.hasPlaceholder && !isReplaced && await hasPlaceholder(github, plan.repo!);
  return { fate: "it is set up", errors: (await setUp(planner, plan, { ...left, hasPlaceholder: removes })).errors };
}
