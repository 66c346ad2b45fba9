import type { MergeMethod } from "../../github/branch_rules.ts";
import type { Context } from "../../ui/context.ts";
import { ExitCode } from "../../ui/errors.ts";
import { counted } from "../../ui/text.ts";
import { decide, ruledOut } from "../act/decide.ts";
import { dryRunner } from "../act/dry_run.ts";
import { type ActionOptions, type Candidate, isFailure, type Outcome, skipped, type Verb } from "../act/model.ts";
import { finishDeletions } from "../act/pending_deletions.ts";
import { workThrough } from "../act/queue.ts";
import { type Result, resultLine, resultsDocument, summaryLines, unreadRepoLines } from "../act/results.ts";
import type { PullDetail } from "../pull.ts";
import { readSettledDetails } from "../read/details.ts";
import { pick, type Picked, type PickFlags } from "../select/pick.ts";
import type { Bump } from "../updates/bump.ts";

export interface ActFlags extends PickFlags {
  dryRun?: boolean;
  confirm?: boolean;
  yes?: boolean;
  includeForks?: boolean;
  maxBump?: Bump;
  deleteSourceBranch?: boolean;
  recreate?: boolean;
  mergeMethod?: MergeMethod;
  skipRebase?: boolean;
  strictChecks?: boolean;
  auto?: boolean;
  fix?: boolean;
  /** In milliseconds. */
  wait?: number;
  minMergeDelay?: number;
}

/** A candidate that has been read. */
interface Examined {
  candidate: Candidate;
  detail: PullDetail;
}

const FIX_WAIT_MS = 5 * 60_000;

/** `pr merge`, `pr rebase` and `pr close`. */
export async function act(verb: Verb, urls: string[], flags: ActFlags, context: Context): Promise<ExitCode> {
  const { ui, signal } = context;
  const dryRun = flags.dryRun ?? false;
  const asks = (flags.confirm || flags.like !== undefined) && !flags.yes && !dryRun;
  if (asks) ui.requireTerminal();
  const facts = {
    verb,
    dryRun,
    sourceBranches: flags.sourceBranch ?? [],
    repoLimit: flags.repoLimit,
    startedAt: new Date(),
  };
  const options = optionsFrom(verb, flags);
  const picked = await pick(urls, flags, context);

  const hasFinished = !options.deleteBranch || await finishDeletions(picked, { dryRun, asks });
  const outcomes = new Map<Candidate, Outcome>();
  const end = (candidate: Candidate, outcome: Outcome): void => {
    outcomes.set(candidate, outcome);
    if (!isFailure(outcome)) ui.print(resultLine({ ...candidate, outcome }));
  };
  let readAt = performance.now();
  let examined = await examine(picked, options, end);

  if (dryRun || asks) {
    const foresee = dryRunner(options);
    const foreseen = examined.map(({ candidate, detail }) => ({
      ...candidate,
      outcome: foresee(detail, candidate.pull.head),
    }));
    examined = examined.filter(({ candidate }, index) => {
      const { outcome } = foreseen[index]!;
      if (dryRun || outcome.action === "skip") end(candidate, outcome);
      return !outcomes.has(candidate);
    });
    if (examined.length > 0) {
      ui.printForQuestion(...foreseen.filter(({ outcome }) => outcome.action !== "skip").map(resultLine), []);
      const question = `${verb[0]!.toUpperCase()}${verb.slice(1)} ${counted(examined.length, "pull request")}?`;
      if (!await ui.confirm(question, signal)) {
        for (const { candidate } of examined.splice(0)) {
          outcomes.set(candidate, skipped("declined", "the answer was no"));
        }
      }
      readAt = -Infinity;
    }
  }

  {
    using progress = ui.progress(examined.length, "pull");
    const tasks = examined.map(({ candidate, detail }) => {
      const onEnd = (outcome: Outcome): void => (end(candidate, outcome), progress.advance());
      return { pull: detail, head: candidate.pull.head, readAt, onEnd };
    });
    await workThrough(picked.github, tasks, options);
  }

  const results = picked.candidates.map((candidate): Result => ({ ...candidate, outcome: outcomes.get(candidate)! }));
  const failures = [
    ...unreadRepoLines(picked.repos),
    ...results.filter(({ outcome }) => isFailure(outcome)).map(resultLine),
  ];
  ui.print(...failures, ...summaryLines(picked, results, facts));
  ui.printJson(resultsDocument(picked, results, facts));
  return failures.length > 0 || !hasFinished ? ExitCode.failed : ExitCode.done;
}

function optionsFrom(verb: Verb, flags: ActFlags): ActionOptions {
  const { maxBump, skipRebase, strictChecks, auto, recreate } = flags;
  return {
    ...{ verb, maxBump, skipRebase, strictChecks, auto, recreate },
    includeForks: flags.includeForks ?? false,
    method: flags.mergeMethod,
    approve: flags.like !== undefined,
    waitMs: flags.wait ?? (flags.fix ? FIX_WAIT_MS : undefined),
    deleteBranch: flags.deleteSourceBranch,
    mergeGapMs: 1000 * (flags.minMergeDelay ?? 0),
  };
}

/** Reads the candidates that a scan does not rule out, and ends the others. */
async function examine(
  { github, candidates }: Picked,
  options: ActionOptions,
  end: (candidate: Candidate, outcome: Outcome) => void,
): Promise<Examined[]> {
  const open = candidates.filter((candidate) => {
    const outcome = candidate.error === undefined
      ? ruledOut(candidate.pull, options)
      : skipped("API error", candidate.error);
    if (outcome) end(candidate, outcome);
    return !outcome;
  });
  const waitsOnState = (detail: PullDetail): boolean =>
    decide(detail, options, { head: detail.head }, Date.now()).kind === "wait";
  const readings = await readSettledDetails(github, open.map(({ pull }) => pull), waitsOnState);
  return open.flatMap((candidate, index) => {
    const { detail, error } = readings[index]!;
    if (!detail) end(candidate, skipped("API error", error));
    return detail ? [{ candidate, detail }] : [];
  });
}
