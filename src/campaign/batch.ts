// Works through a campaign's repos, and tells what came of each.
import type { WriteFlags } from "../fleet/approval.ts";
import { type Batch, type Result, runBatch } from "../fleet/batch.ts";
import { DECLINED, exitCodeOf, isFailure, type Outcome, skipped } from "../fleet/outcome.ts";
import { NoBase } from "../publish/heads.ts";
import type { Context } from "../ui/context.ts";
import { diffLine } from "../ui/diff.ts";
import type { ExitCode } from "../ui/errors.ts";
import { detailLine, labelLine, outputLine } from "../ui/labels.ts";
import type { Line } from "../ui/line.ts";
import { failureSection, summaryLines } from "../ui/summary.ts";
import { counted, namesInBrief } from "../ui/text.ts";

export interface CampaignBatch<Item> extends Pick<Batch<Item>, "jobs" | "decide"> {
  branch?: string;
  nameOf(item: Item): string;
  /** Asked about this many repos, with `--confirm`. */
  question?(count: number): string;
}

export interface RepoOutcome extends Outcome {
  repo: string;
}

/** These are only counted, unless there is more to say. */
const QUIET = ["unchanged", "ok", "changed"];

export const UNCHANGED: Outcome = { status: "unchanged" };

/** Failures come last, and make the exit code 1. */
export async function runCampaign<Item>(
  items: Item[],
  flags: WriteFlags,
  context: Context,
  { branch, jobs, nameOf, decide, question }: CampaignBatch<NoInfer<Item>>,
): Promise<{ outcomes: RepoOutcome[]; isDeclined: boolean; exitCode: ExitCode }> {
  const { ui } = context;
  const inFull = ui.verbosity > 0;
  const named = ({ item, outcome }: Result<Item>): RepoOutcome => ({ repo: nameOf(item), ...outcome });
  const linesOf = (outcome: RepoOutcome): Line[] =>
    QUIET.includes(outcome.status) && !outcome.output?.length && !outcome.detail && !inFull
      ? []
      : outcomeLines(outcome);
  const results = await runBatch(flags, context, {
    items,
    jobs,
    decide: (item) =>
      Promise.try(decide, item).catch((error) =>
        error instanceof NoBase ? skipped(error.message) : Promise.reject(error)
      ),
    ask: question && ((previews) => ({
      preview: [...previews.map(named).flatMap(linesOf), ...foldedDiffs(previews.map(named), inFull), []],
      question: question(previews.length),
    })),
    show: (result) => ui.printAll(isFailure(result.outcome) ? [] : linesOf(named(result))),
  });

  const outcomes = results.map(named);
  const failures = outcomes.filter(isFailure);
  const counts = [...Map.groupBy(outcomes, ({ status }) => status)].map(([status, { length }]) => [status, length]);
  const summary: Record<string, number> = {
    total: outcomes.length,
    ...Object.fromEntries(counts),
    failed: failures.length,
  };
  ui.printAll([
    ...foldedDiffs(outcomes, inFull),
    ...failureSection(failures.flatMap(outcomeLines)),
    ...summaryLines(Object.entries(summary)),
  ]);
  ui.printJson({ branch, repos: outcomes, summary, warnings: ui.warnings });
  return { outcomes, isDeclined: results.some(({ outcome }) => outcome === DECLINED), exitCode: exitCodeOf(results) };
}

export function outcomeLines({ repo, status, detail, url, output = [], error }: RepoOutcome): Line[] {
  const style = status === "failed" ? "red" : status === "skipped" ? "yellow" : "green";
  return [
    labelLine({ type: "repo", name: repo }, style, status, [error?.message ?? detail, url].filter(Boolean).join("  ")),
    ...output.map(outputLine),
    ...error?.hint ? [detailLine(error.hint)] : [],
  ];
}

/** Each distinct diff once, with the repos that have it. */
function foldedDiffs(outcomes: RepoOutcome[], inFull: boolean): Line[] {
  const groups = [...Map.groupBy(outcomes.filter(({ diff }) => diff?.length), ({ diff }) => diff!.join("\n")).values()];
  return groups.sort((a, b) => b.length - a.length).flatMap((alike): Line[] => [
    [],
    [["bold", `${counted(alike.length, "repo")}: ${namesInBrief(alike.map(({ repo }) => repo), inFull)}`]],
    ...alike[0]!.diff!.map((text): Line => ["  ", ...diffLine(text)]),
  ]);
}
