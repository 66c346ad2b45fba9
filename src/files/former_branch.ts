// A branch's generated name can change with ghorgsync's version. A pull request under the former name is not doubled.
import { isBranchName } from "../config/branch_name.ts";
import type { Lookups } from "../github/lookups.ts";
import type { Repo } from "../github/repo.ts";
import { readBranchPulls } from "../publish/branch_pulls.ts";
import { readBranch, readHeads } from "../publish/heads.ts";
import { isDeclined, writtenOn } from "../publish/route.ts";
import type { WantedSet } from "./model.ts";

/** The set on its former branch, for as long as its pull request from there is open or declined. */
export async function onBranchInUse(
  lookups: Lookups,
  repo: Repo,
  bases: Array<string | undefined>,
  set: WantedSet,
): Promise<{ set: WantedSet; notes: string[] }> {
  const { via, branch, formerBranch: former = branch } = set.delivery;
  const unchanged = { set, notes: [] };
  if (via === "push" || former === branch || !isBranchName(former)) return unchanged;
  const { current: pull } = await readBranchPulls(lookups, repo, former);
  if (!pull?.isOurs || (pull.state !== "OPEN" && !isDeclined(pull))) return unchanged;
  const heads = await readHeads(lookups, repo, bases, former);
  if (!heads.branchTip) return unchanged;

  // Another config may have that name today.
  const written = writtenOn(await readBranch(lookups, heads, former));
  const paths = set.pushedPaths ?? set.files.map(({ path }) => path);
  if (paths.some((path) => written.has(path))) {
    return { set: { ...set, delivery: { ...set.delivery, branch: former } }, notes: [] };
  }
  const note = `the pull request from ${former}, which was once this config's branch, is still open. ` +
    `Close it, or give --branch ${former}.`;
  return { set, notes: pull.state === "OPEN" ? [note] : [] };
}
