// Makes a change in a fresh, shallow clone, and proposes it. `campaign run` and `campaign deps` differ only in the change.
import { createHash } from "node:crypto";
import { join } from "node:path";
import { StateFolder } from "../config/state_folder.ts";
import { clonesFolder } from "../config/user_folders.ts";
import { cloneInto } from "../fleet/git_for.ts";
import { type CommandResult, outputLines } from "../fleet/user_command.ts";
import type { Git } from "../git/git.ts";
import { GitHubError } from "../github/errors.ts";
import { fullName } from "../github/repo.ts";
import type { ApiSnapshots } from "../publish/api_snapshots.ts";
import { fallbackIdentity, GitCommitter, stageAll } from "../publish/git_commit.ts";
import { type Heads, readOwnPull } from "../publish/heads.ts";
import { findRoute } from "../publish/publish.ts";
import type { PullRequestSpec } from "../publish/pull_spec.ts";
import type { Context } from "../ui/context.ts";
import { diffLine } from "../ui/diff.ts";
import type { Opening } from "./opening.ts";
import { type Finding, skipped } from "./outcomes.ts";
import { readPatch } from "./patch.ts";
import { noChange, send, settled } from "./propose.ts";

const LAST_LINES_SHOWN = 20;

export interface CampaignContext {
  git: Git;
  state: StateFolder;
  opening: Opening;
  snapshots: ApiSnapshots;
  branch: string;
  message: string;
  pull: PullRequestSpec;
  again?: boolean;
  dryRun?: boolean;
  interactive?: boolean;
  /** A branch whose pull request GitHub refuses is deleted again. */
  cleansUp?: boolean;
}

export interface Remaking {
  heads: Heads;
  url: string;
  cloneOptions?: string[];
  /** Each gives a finding to end the repo's turn. */
  change(dir: string): Promise<Finding | undefined>;
  check?(dir: string): Promise<Finding | undefined>;
}

/** A binary may write only below the working folder. */
export function spaceForClones(context: Context): Promise<StateFolder> {
  const path = join(
    clonesFolder(context.env.toObject()),
    createHash("sha1").update(context.cwd).digest("hex").slice(0, 8),
  );
  return StateFolder.lock(
    context,
    Deno.permissions.querySync({ name: "write", path }).state === "granted" ? path : undefined,
  );
}

export function failureOf(what: string, result: CommandResult): Finding | undefined {
  return result.exitCode === 0 ? undefined : {
    status: "failed",
    detail: `${what} exited with ${result.exitCode}`,
    output: outputLines(result).slice(-LAST_LINES_SHOWN),
  };
}

export async function remake(campaign: CampaignContext, job: Remaking): Promise<Finding> {
  const { baseTip, base } = job.heads;
  const dir = await cloneInto(campaign.git, campaign.state, job.url, [
    "--origin=origin",
    "--depth=1",
    "--no-tags",
    ...job.cloneOptions ?? [],
    ...baseTip ? [`--branch=${base}`] : [],
  ]);
  try {
    return await inClone(campaign, job, dir);
  } finally {
    await Deno.remove(dir, { recursive: true }).catch(() => {});
  }
}

async function inClone(campaign: CampaignContext, job: Remaking, dir: string): Promise<Finding> {
  const { git, git: { context: { ui, signal } }, branch, message, pull } = campaign;
  // A pull request needs a base, so an empty repo is given an empty commit.
  if (!job.heads.baseTip) {
    await git.change(dir, ["commit", "--quiet", "--allow-empty", "--message=Start"], {
      config: await fallbackIdentity(git, dir),
    });
  }
  const heads = { ...job.heads, baseTip: (await git.read(dir, ["rev-parse", "HEAD"])).stdout.trim() };
  const ended = await job.change(dir);
  if (ended) return ended;
  const edits = await stageAll(git, dir, heads.baseTip);
  if (edits.length === 0) return await noChange(campaign.snapshots.lookups, heads, branch);

  const proposal = { heads, edits, branch, message, pull, again: campaign.again };
  const route = await findRoute(campaign.snapshots, proposal);
  const diff = campaign.dryRun || campaign.interactive
    ? await readPatch(git, dir, ["--cached", heads.baseTip, "--"])
    : [];
  const verdict = settled(proposal, route) ?? await job.check?.(dir);
  if (verdict || campaign.dryRun) return verdict ?? { status: "changed", diff };
  if (campaign.interactive) {
    ui.printAll([[["bold", fullName(heads.repo)]], ...diff.map(diffLine)], { forQuestion: true });
    if (!await ui.confirm("Propose this change?", signal)) return skipped("the answer was no");
  }

  const writer = new GitCommitter(git, dir, heads, message);
  if (!job.heads.baseTip) await writer.pushBase();
  try {
    return await send(campaign.opening, writer, proposal, route);
  } catch (error) {
    if (
      campaign.cleansUp && error instanceof GitHubError && !error.isUncertain &&
      (await readOwnPull(campaign.snapshots.lookups, heads.repo, branch))?.state !== "OPEN"
    ) {
      await writer.takeBack(branch);
    }
    throw error;
  }
}
