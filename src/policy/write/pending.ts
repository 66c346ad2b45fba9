// What an earlier `apply` began and did not end, and that no plan would show.
import { forkOnceReady } from "../../github/delays.ts";
import { finishDeletion, pendingDeletions } from "../../publish/source_branch.ts";
import { pairs } from "../show/values.ts";
import { pick } from "../json.ts";
import type { TargetPlan } from "../model.ts";
import type { Planner } from "../planner.ts";
import { type UnfinishedCreation, unfinishedCreation } from "./creation_journal.ts";
import { hasPlaceholder, README } from "./placeholder.ts";
import { setUp } from "./set_up.ts";

export interface PendingOperation {
  name: string;
  what: string;
  finish(): Promise<{ fate: string; errors: string[] }>;
}

export function pendingOperations(planner: Planner, targets: TargetPlan[]): PendingOperation[] {
  const { policyContext } = planner;
  const existing = targets.filter(({ repo, changes }) => repo && !changes.some(({ kind }) => kind === "repository"));
  const creations = existing.flatMap((plan): PendingOperation[] => {
    const left = unfinishedCreation(policyContext, plan.name);
    const steps = left &&
      [
        ...left.hasPlaceholder ? ["no placeholder README"] : [],
        ...pairs({ ...left.settings, ...pick(plan.desired.settings, Object.keys(left.settings)) }),
      ];
    return steps
      ? [{
        name: plan.name,
        what: `set it up (${steps.join(", ")})`,
        finish: () => finishCreation(planner, plan, left),
      }]
      : [];
  });
  const deletions = pendingDeletions(policyContext.github, existing.map(({ repo }) => repo!)).map((
    due,
  ): PendingOperation => ({
    name: due.repo,
    what: `delete the branch of #${due.number}`,
    finish: async () => ({ fate: `#${due.number}: ${await finishDeletion(policyContext.github, due)}`, errors: [] }),
  }));
  return [...creations, ...deletions];
}

async function finishCreation(
  planner: Planner,
  plan: TargetPlan,
  left: UnfinishedCreation,
): ReturnType<PendingOperation["finish"]> {
  const { github } = planner.policyContext;
  if (plan.desired.creation.upstream) await forkOnceReady(github, plan.repo!);
  const isReplaced = plan.changes.some(({ kind, key }) => kind === "files" && key === README);
  const removes = left.hasPlaceholder && !isReplaced && await hasPlaceholder(github, plan.repo!);
  return { fate: "it is set up", errors: (await setUp(planner, plan, { ...left, hasPlaceholder: removes })).errors };
}
