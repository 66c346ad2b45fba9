// Works through a campaign's repos, and tells what came of each.
import { runEach } from "../fleet/run_each.ts";
import { NoBase } from "../publish/heads.ts";
import type { Context } from "../ui/context.ts";
import { diffLine } from "../ui/diff.ts";
import { ExitCode, explain, type Explanation } from "../ui/errors.ts";
import { detailLine, labelLine, outputLine } from "../ui/labels.ts";
import type { Line } from "../ui/line.ts";
import { counted, namesInBrief } from "../ui/text.ts";

export interface Finding {
  status: string;
  detail?: string;
  url?: string;
  /** What a command printed. */
  output?: string[];
  diff?: string[];
  error?: Explanation;
}

export interface Outcome extends Finding {
  repo: string;
}

export interface Work<Item> {
  branch?: string;
  jobs: number;
  nameOf(item: Item): string;
  /** What it throws fails that repo alone. */
  work(item: Item): Promise<Finding>;
}

/** These are only counted, unless there is more to say. */
const QUIET = ["unchanged", "ok", "changed"];

export const UNCHANGED: Finding = { status: "unchanged" };

export function skipped(detail: string): Finding {
  return { status: "skipped", detail };
}

/** Failures come last, and make the exit code 1. */
export async function workThrough<Item>(
  items: Item[],
  { branch, jobs, nameOf, work }: Work<NoInfer<Item>>,
  context: Context,
): Promise<{ outcomes: Outcome[]; exitCode: ExitCode }> {
  const { ui } = context;
  const outcomes = await runEach(items, {
    jobs,
    async work(item): Promise<Outcome> {
      try {
        return { repo: nameOf(item), ...await work(item) };
      } catch (error) {
        if (error instanceof NoBase) return { repo: nameOf(item), ...skipped(error.message) };
        return { repo: nameOf(item), status: "failed", error: explain(error) };
      }
    },
    show(outcome) {
      const isQuiet = QUIET.includes(outcome.status) && !outcome.output?.length && !outcome.detail &&
        ui.verbosity === 0;
      if (outcome.status !== "failed" && !isQuiet) ui.printAll(outcomeLines(outcome));
    },
  }, context);

  const failed = outcomes.filter(({ status }) => status === "failed");
  const counts = [...Map.groupBy(outcomes, ({ status }) => status)].map(([status, { length }]) =>
    [status, length] as const
  );
  const summary = { total: outcomes.length, ...Object.fromEntries(counts), failed: failed.length };
  ui.printAll([
    ...foldedDiffs(outcomes, ui.verbosity > 0),
    ...failed.length > 0 ? [[], [["bold", "Failed:"]] as Line, ...failed.flatMap(outcomeLines)] : [],
    [],
    [["bold", "Summary:"]],
    [`  ${Object.entries(summary).map(([status, count]) => `${status}: ${count}`).join(" | ")}`],
  ]);
  ui.printJson({ branch, repos: outcomes, summary, warnings: ui.warnings });
  return { outcomes, exitCode: failed.length > 0 ? ExitCode.failed : ExitCode.done };
}

export function outcomeLines({ repo, status, detail, url, output = [], error }: Outcome): Line[] {
  const style = status === "failed" ? "red" : status === "skipped" ? "yellow" : "green";
  return [
    labelLine({ type: "repo", name: repo }, style, status, [error?.message ?? detail, url].filter(Boolean).join("  ")),
    ...output.map(outputLine),
    ...error?.hint ? [detailLine(error.hint)] : [],
  ];
}

/** Each distinct diff once, with the repos that have it. */
function foldedDiffs(outcomes: Outcome[], inFull: boolean): Line[] {
  const groups = [...Map.groupBy(outcomes.filter(({ diff }) => diff?.length), ({ diff }) => diff!.join("\n")).values()];
  return groups.sort((a, b) => b.length - a.length).flatMap((alike): Line[] => [
    [],
    [["bold", `${counted(alike.length, "repo")}: ${namesInBrief(alike.map(({ repo }) => repo), inFull)}`]],
    ...alike[0]!.diff!.map((text): Line => ["  ", ...diffLine(text)]),
  ]);
}
