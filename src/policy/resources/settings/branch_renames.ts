import { branchCollision } from "../../../config/branch_name.ts";
import { GitHubError } from "../../../github/errors.ts";
import { Lookups } from "../../../github/lookups.ts";
import { readCollidingBranch } from "../../../publish/colliding_branch.ts";
import { inOneLine } from "../../../ui/errors.ts";
import type { TargetPlan } from "../../model/state.ts";
import type { PolicyContext } from "../../read/context.ts";

/** Turns the rename of a default branch into an error where another branch is in the way of the new name. */
export async function checkBranchRenames({ github }: PolicyContext, plans: TargetPlan[]): Promise<void> {
  const lookups = new Lookups(github);
  await Promise.all(plans.map(async (plan) => {
    const rename = plan.changes.find(({ renamedFrom }) => renamedFrom !== undefined);
    if (!rename || !plan.repo) return;
    const wanted = String(rename.after);
    // If it cannot be asked, GitHub still refuses the rename itself.
    const other = await readCollidingBranch(lookups, plan.repo, wanted, rename.renamedFrom).catch((error) =>
      error instanceof GitHubError ? undefined : Promise.reject(error)
    );
    if (other === undefined) return;
    plan.changes = plan.changes.filter((change) => change !== rename);
    plan.errors.push(`default_branch: ${inOneLine(branchCollision(wanted, other))}`);
  }));
}
