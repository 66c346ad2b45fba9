// Makes a change in a fresh, shallow clone, and proposes it. `campaign run` and `campaign deps` differ only in the change.
import { createHash } from "node:crypto";
import { join } from "node:path";
import { StateFolder } from "../config/state_folder.ts";
import { clonesFolder } from "../config/user_folders.ts";
import { approve } from "../fleet/approval.ts";
import { isWrite, type Write } from "../fleet/batch.ts";
import { DECLINED, type Outcome } from "../fleet/outcome.ts";
import { type CommandResult, outputLines } from "../fleet/user_command.ts";
import type { Git } from "../git/git.ts";
import { fullName } from "../github/repo.ts";
import type { ApiSnapshots } from "../publish/api_snapshots.ts";
import type { PullRequestSpec } from "../publish/pull_spec.ts";
import { type CloneSource, ScratchClone } from "../publish/scratch_clone.ts";
import type { Context } from "../ui/context.ts";
import { diffLine } from "../ui/diff.ts";
import type { Line } from "../ui/line.ts";
import type { Opening } from "./opening.ts";
import { readPatch } from "./patch.ts";
import { toWrite } from "./proposal.ts";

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
  /** Whether the diffs will be looked at. */
  showsDiffs?: boolean;
  interactive?: boolean;
  /** A branch whose pull request GitHub refuses is deleted again. */
  cleansUp?: boolean;
  /** Why an open pull request may still be wanted where this run changes nothing. */
  doubt?: string;
}

export interface Remaking extends CloneSource {
  /** Each gives an outcome to end the repo's turn. */
  change(dir: string): Promise<Outcome | undefined>;
  check?(dir: string): Promise<Outcome | undefined>;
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

export function failureOf(what: string, result: CommandResult): Outcome | undefined {
  return result.exitCode === 0 ? undefined : {
    status: "failed",
    detail: `${what} exited with ${result.exitCode}`,
    output: outputLines(result).slice(-LAST_LINES_SHOWN),
  };
}

/** The clone is kept until its write is made or dropped, so that what is pushed is what was shown. */
export async function remake(campaign: CampaignContext, job: Remaking): Promise<Outcome | Write> {
  const clone = await ScratchClone.open(campaign.git, campaign.state, job);
  let decision: Outcome | Write | undefined;
  try {
    decision = await inClone(campaign, job, clone);
    return isWrite(decision) ? { ...decision, release: () => clone.remove() } : decision;
  } finally {
    if (!decision || !isWrite(decision)) await clone.remove();
  }
}

async function inClone(campaign: CampaignContext, job: Remaking, clone: ScratchClone): Promise<Outcome | Write> {
  const { git, snapshots, opening, branch, message, pull, again, cleansUp, showsDiffs, interactive } = campaign;
  const { dir, heads } = clone;
  const ended = await job.change(dir);
  if (ended) return ended;
  const edits = await clone.stage();
  const decision = await clone.propose(snapshots, {
    edits,
    branch,
    message,
    pull,
    again,
    cleansUp,
    reasonToKeep: () => campaign.doubt,
  });
  const diff = showsDiffs && edits.length > 0 ? await readPatch(git, dir, ["--cached", heads.baseTip!, "--"]) : [];
  const write = toWrite(decision, { opening, branch, base: heads.base, diff: () => diff });
  if (!isWrite(write)) return write;
  const failure = edits.length > 0 ? await job.check?.(dir) : undefined;
  if (failure || !interactive) return failure ?? write;

  const preview = [[["bold", fullName(heads.repo)]] as Line, ...diff.map(diffLine)];
  const question = decision.action === "close"
    ? `Close ${decision.pull!.url}, because ${decision.reason}?`
    : "Propose this change?";
  return await approve({ confirm: true }, git.context, question, preview) ? write : DECLINED;
}
