import type { ChangedFile } from "../git/status.ts";
import { detailLine, INDENT, labelLine } from "../ui/labels.ts";
import type { Line, Style } from "../ui/line.ts";
import { counted } from "../ui/text.ts";
import { type Finding, holdsLocalWork, type Report, type Summary } from "./report.ts";

export type Mode = "sync" | "clone" | "status";

export interface Voice {
  mode: Mode;
  dryRun: boolean;
  verbose: boolean;
}

const LONGEST_LIST = 50;

/** A report's actions and findings. Its errors come last in the run, from `errorLines`. */
export function reportLines(report: Report, voice: Voice): Line[] {
  return [...actionLines(report, voice), ...report.findings.flatMap((finding) => findingLines(report, finding, voice))];
}

export function errorLines(report: Report): Line[] {
  return report.errors.flatMap(({ kind, message, hint }) => [labelLine(report, "red", kind, message), ...advise(hint)]);
}

function actionLines(report: Report, { dryRun }: Voice): Line[] {
  const { actions, defaultBranch } = report;
  const tense = (done: string, planned: string): string => dryRun ? `would ${planned}` : done;
  const updated = tense("updated", "update");
  return actions.flatMap((action): Line[] => {
    switch (action) {
      case "cloned":
        return [labelLine(report, "green", tense("cloned", "clone"))];
      case "checked-out": {
        const andUpdated = actions.includes("updated") ? `, ${updated}` : "";
        const label = `branch-drift: ${tense("checked out", "check out")} ${defaultBranch}${andUpdated}`;
        return [labelLine(report, "yellow", label)];
      }
      case "updated":
        return actions.includes("checked-out") ? [] : [labelLine(report, "green", updated)];
      case "submodules-updated":
        return [labelLine(report, "green", tense("submodules updated", "update submodules"))];
      case "moved":
        return [labelLine(report, "green", tense("folder moved", "move folder"))];
      case "remote-mended":
        return [labelLine(report, "green", tense("remote mended", "mend remote"))];
    }
  });
}

function findingLines(report: Report, finding: Finding, voice: Voice): Line[] {
  const within = finding.within ? `in ${finding.within}: ` : "";
  const headline = (text = "", style: Style = "yellow"): Line => labelLine(report, style, finding.kind, within + text);
  const list = (items: string[]): Line[] => shortened(items.map(detailLine), voice);
  const skipped = (why: string): Line[] => voice.mode === "sync" ? [detailLine(`checkout/pull skipped ${why}`)] : [];
  const on = (branch: string): string => {
    const drifted = !finding.within && report.defaultBranch !== undefined && branch !== report.defaultBranch;
    return `on ${branch}${drifted ? ` (default: ${report.defaultBranch})` : ""}`;
  };

  switch (finding.kind) {
    case "dirty": {
      const { branch, files, additions, deletions, leftoverSubmodules } = finding;
      return [
        headline(on(branch)),
        ...skipped("due to dirty working tree"),
        ...shortened(files.map((file) => fileLine(file, voice)), voice),
        ...voice.mode === "sync" && additions + deletions > 0 ? [detailLine(`+${additions} -${deletions} lines`)] : [],
        ...list(
          leftoverSubmodules.map((path) => `${path} is no longer a submodule here; delete it if you do not need it`),
        ),
      ];
    }
    case "branch-drift":
      return [headline(on(finding.branch))];
    case "unpushed":
      return [
        headline(`${counted(finding.commits, "commit")} on ${finding.type === "tag" ? "tag " : ""}${finding.name}`),
      ];
    case "diverged":
      return [
        headline(`${finding.branch} is ${finding.ahead} ahead of and ${finding.behind} behind ${finding.upstream}`),
      ];
    case "detached":
      return [
        headline(`${counted(finding.commits, "commit")} on no branch`),
        ...skipped("until a branch holds HEAD: git branch NAME"),
      ];
    case "stash":
      return [headline(counted(finding.entries, "entry", "entries"))];
    case "paused":
      return [headline(`${finding.operation} in progress`), ...skipped("until it is finished or aborted")];
    case "hidden-edits":
      return [headline("edited, but marked skip-worktree or assume-unchanged"), ...list(finding.paths)];
    case "blocked":
      return [headline(finding.reason), ...list(finding.paths)];
    case "partial-fetch":
      return [
        headline("branch names differ only by case; fetched the default branch alone"),
        ...list(finding.branches),
      ];
    case "renamed":
    case "transferred":
      return [headline(`${finding.from} is now ${finding.to}`), ...advise(finding.advice)];
    case "collision":
      return [headline(finding.reason, "red"), ...advise(finding.advice)];
    case "unknown":
    case "excluded-but-present":
    case "not-in-git":
      return [headline()];
  }
}

function advise(advice: string | undefined): Line[] {
  return advice ? [detailLine(advice)] : [];
}

function fileLine({ path, status, staged, unstaged, renamedFrom }: ChangedFile, { mode }: Voice): Line {
  const shown = renamedFrom === undefined ? path : `${renamedFrom} -> ${path}`;
  if (mode === "status") return [INDENT, [staged ? "green" : "red", status[0]!], ["red", status[1]!], " ", shown];
  return [INDENT, ["gray", staged && unstaged ? "[staged+unstaged]" : staged ? "[staged]" : "[unstaged]"], " ", shown];
}

function shortened(lines: Line[], { verbose }: Voice): Line[] {
  if (verbose || lines.length <= LONGEST_LIST) return lines;
  return [...lines.slice(0, LONGEST_LIST), detailLine(`and ${lines.length - LONGEST_LIST} more (--verbose lists all)`)];
}

/** The answer to "is there work here that exists nowhere else?". */
export function localWorkLines(reports: Report[]): Line[] {
  const holders = reports.filter(holdsLocalWork).map(({ folder }) => folder);
  const unread = reports.filter(({ errors }) => errors.length > 0).map(({ folder }) => folder);
  const lines: Line[] = [[]];
  if (holders.length > 0) lines.push([["yellow", "Work that exists only here:"], ` ${holders.join(", ")}`]);
  if (unread.length > 0) lines.push([["red", "Could not be checked:"], ` ${unread.join(", ")}`]);
  return lines.length > 1 ? lines : [[], [["green", "No work exists only here."]]];
}

export function summaryLines(summary: Summary, { mode, dryRun }: Voice): Line[] {
  const counts: Array<[label: string, count: number, style: Style]> = [
    ["cloned", summary.cloned, "green"],
    ["updated", summary.updated, "green"],
    ["dirty", summary.dirty, "yellow"],
    ["branch-drift", summary.branchDrift, "yellow"],
    ["unknown", summary.unknown, "yellow"],
    ["excluded-but-present", summary.excludedButPresent, "yellow"],
    ["errors", summary.errors, "red"],
  ];
  const shown = counts.filter(([label]) => mode !== "status" || label === "dirty" || label === "branch-drift");
  const parts = shown.flatMap(([label, count, style]): Line => {
    const text = `${label}: ${count}`;
    return [" | ", count > 0 ? [style, text] : text];
  });
  const notice: Line[] = dryRun ? [[], ["Dry run: nothing was changed."]] : [];
  return [...notice, [], [["bold", "Summary:"]], [`  total: ${summary.total}`, ...parts]];
}
