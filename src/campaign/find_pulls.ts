// A campaign's pull requests: those of its folder, or those from a branch in the selected repos.
import { gitFor } from "../fleet/git_for.ts";
import { type Outcome, skipped } from "../fleet/outcome.ts";
import type { GitHub } from "../github/client.ts";
import { early, Lookups } from "../github/lookups.ts";
import type { RepoAddress } from "../github/repo.ts";
import { type BranchPull, type BranchPulls, describeForeign, readBranchPulls } from "../publish/branch_pulls.ts";
import type { Context } from "../ui/context.ts";
import { connect, type FolderFlags, openCampaign } from "./folder.ts";
import { WorkClone } from "./steps/work_clone.ts";
import { chooseTargets, type TargetFlags } from "./targets.ts";

export interface FindFlags extends FolderFlags, TargetFlags {
  branch?: string;
}

export interface Member {
  repo: RepoAddress;
  /** Nothing, for a repo of the folder that is not cloned. `pull` is the campaign's own. */
  found: Promise<{ clone?: WorkClone; pull?: BranchPull } & Omit<BranchPulls, "own"> | undefined>;
}

export interface Members {
  github: GitHub;
  lookups: Lookups;
  branch: string;
  members: Member[];
}

export function foreignPull({ url }: BranchPull): Outcome {
  return { ...skipped("the pull request from its branch is someone else's"), url };
}

export async function findPulls(flags: FindFlags, context: Context): Promise<Members> {
  const campaign = flags.branch === undefined ? await openCampaign(flags, context) : undefined;
  const branch = campaign?.branch ?? flags.branch!;
  const { github, repos } = campaign
    ? { ...campaign, github: await connect(campaign.repos, context) }
    : await chooseTargets(flags, context);
  github.requireLogin();
  const [git, lookups] = [gitFor(github, flags.timeout), new Lookups(github)];
  const members = repos.map((repo) => ({
    repo,
    found: early((async () => {
      const clone = campaign && await WorkClone.open(git, repo, branch);
      if (campaign && !clone) return undefined;
      const { own, ...others } = await readBranchPulls(lookups, repo, branch, clone?.headOwner);
      return { clone, pull: own, ...others };
    })()),
  }));
  using progress = context.ui.progress(members.length);
  const all = await Promise.all(members.map(({ found }) => found.catch(() => {}).finally(() => progress.advance())));
  context.signal.throwIfAborted();
  for (const one of all) if (one?.foreign) context.ui.warn(`${describeForeign(one.foreign)}, so it is left alone`);
  return { github, lookups, branch, members };
}
