// What GitHub would refuse of a site, found before anything is written.
import { GitHubError } from "../../../github/errors.ts";
import { branchExists, Lookups } from "../../../github/lookups.ts";
import { isCreation } from "../../model/change.ts";
import type { TargetPlan } from "../../model/state.ts";
import type { PolicyContext } from "../../read/context.ts";
import { readSubscription } from "../../read/subscription.ts";
import { changesOf, leaveOut } from "../collection/review.ts";
import type { Site } from "./site.ts";

function unlessRefused(error: unknown): undefined {
  if (!(error instanceof GitHubError)) throw error;
}

export async function mayBePrivate(policyContext: PolicyContext, isPublicRepo: boolean): Promise<boolean> {
  if (isPublicRepo || policyContext.owner.kind === "user" || policyContext.github.serverVersion) return false;
  return !["free", "team"].includes(await readSubscription(policyContext) ?? "");
}

export async function refuseMissingBranches(
  { github }: PolicyContext,
  plans: TargetPlan[],
  kind: string,
): Promise<void> {
  const lookups = new Lookups(github);
  await Promise.all(plans.map(async (plan) => {
    const [change] = changesOf<Site>(plan, kind);
    const branch = change?.after?.source?.branch;
    if (!branch || await willHave(lookups, plan, branch) !== false) return;
    const advice = plan.repo ? "Push it first, or name another." : "A new repo has only its default_branch.";
    leaveOut(plan, change, `the Pages site cannot be built from ${branch}: there is no such branch. ${advice}`);
  }));
}

/** Undefined if that cannot be told beforehand. */
async function willHave(
  lookups: Lookups,
  { repo, changes, desired }: TargetPlan,
  branch: string,
): Promise<boolean | undefined> {
  const creation = changes.find(isCreation);
  if (creation && creation.key !== "create") return undefined;
  // The account's own name for a first branch cannot be read.
  if (!repo) return [desired.settings.default_branch ?? ["main", "master"]].flat().includes(branch);
  const rename = changes.find(({ renamedFrom }) => renamedFrom !== undefined);
  if (rename && [rename.renamedFrom, rename.after].includes(branch)) return rename.after === branch;
  return await branchExists(lookups, repo, branch).catch(unlessRefused);
}
