// What an earlier `apply` began and did not end, and that no plan would show.
import { forkOnceReady } from "../../github/delays.ts";
import { finishDeletion, pendingDeletions } from "../../publish/source_branch.ts";
import { isCreation } from "../model/change.ts";
import type { TargetPlan } from "../model/state.ts";
import { leftoverCreators, removeCreator } from "../resources/org/teams/creator.ts";
import { pairs } from "../show/values.ts";
import { type UnfinishedCreation, unfinishedCreation } from "./creation_journal.ts";
import { hasPlaceholder, README } from "./placeholder.ts";
import type { Run } from "./send.ts";
import { setUp, setUpSettings } from "./set_up.ts";

export interface PendingOperation {
  name: string;
  isOrganization?: boolean;
  what: string;
  finish(): Promise<{ fate: string; errors: string[] }>;
}

export function pendingOperations(run: Run, targets: TargetPlan[]): PendingOperation[] {
  const { policyContext } = run.planner;
  const existing = targets.filter(({ repo, changes }) => repo && !changes.some(isCreation));
  const creations = existing.flatMap((plan): PendingOperation[] => {
    const left = unfinishedCreation(policyContext, plan.name);
    const steps = left &&
      [
        ...left.hasPlaceholder ? ["no placeholder README"] : [],
        ...pairs(setUpSettings(plan.desired, left)),
      ];
    return steps
      ? [{
        name: plan.name,
        what: `set it up (${steps.join(", ")})`,
        finish: () => finishCreation(run, plan, left),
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
  const own = targets.find(({ isOrganization }) => isOrganization);
  const creators = (own ? leftoverCreators(policyContext, own) : []).map(({ slug, login }): PendingOperation => ({
    name: own!.name,
    isOrganization: true,
    what: `take ${login} out of the team ${slug}, which they made`,
    async finish() {
      await removeCreator(policyContext, slug, login);
      return { fate: `${login} is out of the team ${slug}`, errors: [] };
    },
  }));
  return [...creators, ...creations, ...deletions];
}

async function finishCreation(
  run: Run,
  plan: TargetPlan,
  left: UnfinishedCreation,
): ReturnType<PendingOperation["finish"]> {
  const { github } = run.planner.policyContext;
  if (plan.desired.creation.upstream) await forkOnceReady(github, plan.repo!);
  const isReplaced = plan.changes.some(({ kind, key }) => kind === "files" && key === README);
  const removes = left.hasPlaceholder && !isReplaced && await hasPlaceholder(github, plan.repo!);
  return { fate: "it is set up", errors: (await setUp(run, plan, { ...left, hasPlaceholder: removes })).errors };
}
