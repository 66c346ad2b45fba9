import type { ChangedFile } from "../git/status.ts";
import { detailLine, INDENT, labelLine } from "../ui/labels.ts";
import type { Line, Style } from "../ui/line.ts";
import { type Count, summaryLines } from "../ui/summary.ts";
import { counted } from "../ui/text.ts";
import type { Finding, RefType, Report, Summary } from "./report.ts";

export type Mode = "sync" | "clone" | "status";

export interface RenderOptions {
  mode: Mode;
  dryRun: boolean;
  verbose: boolean;
  /** Work trees are updated where they can be, so one that is not was skipped. */
  updates: boolean;
}

const MAX_LIST_LENGTH = 50;

/** A report's actions and findings. Its errors come last in the run, from `errorLines`. */
export function reportLines(report: Report, render: RenderOptions): Line[] {
  const lags = (report.behind ?? []).map(({ branch, upstream, commits }) =>
    `${branch} is ${render.dryRun ? "at least " : ""}${counted(commits, "commit")} behind ${upstream}`
  );
  const blocker = render.updates ? report.findings.find(holdsBack) : undefined;
  return [
    ...actionLines(report, render),
    ...blocker ? [] : lags.map((lag) => labelLine(report, "yellow", "behind", lag)),
    ...report.findings.flatMap((finding) => {
      if (finding !== blocker || lags.length === 0) return findingLines(report, finding, render);
      // Under a list of bare paths, the line would read as one more.
      return finding.kind === "blocked"
        ? findingLines(report, { ...finding, reason: `${finding.reason} (${lags.join("; ")})` }, render)
        : [...findingLines(report, finding, render), ...lags.map(detailLine)];
    }),
  ];
}

function holdsBack(finding: Finding): boolean {
  if (finding.kind === "dirty") return finding.files.length > finding.leftoverSubmodules.length;
  return ["paused", "detached", "blocked"].includes(finding.kind);
}

export function errorLines(report: Report): Line[] {
  return report.errors.flatMap(({ kind, message, hint }) => [labelLine(report, "red", kind, message), ...advise(hint)]);
}

function actionLines(report: Report, { dryRun }: RenderOptions): Line[] {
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
        return actions.includes("checked-out")
          ? []
          : [labelLine(report, "green", updated, report.updatedBranches?.join(", "))];
      case "submodules-updated":
        return [labelLine(report, "green", tense("submodules updated", "update submodules"))];
      case "moved":
        return [labelLine(report, "green", tense("folder moved", "move folder"))];
      case "remote-mended":
        return [labelLine(report, "green", tense("remote mended", "mend remote"))];
      case "pruned":
        return [
          labelLine(report, "green", tense("pruned", "prune"), `${report.pruned!.reason}; to ${report.pruned!.to}`),
        ];
    }
  });
}

function findingLines(report: Report, finding: Finding, render: RenderOptions): Line[] {
  const within = finding.within ? `in ${finding.within}: ` : "";
  const headline = (text = "", style: Style = "yellow"): Line => labelLine(report, style, finding.kind, within + text);
  const list = (items: string[]): Line[] => shortened(items.map(detailLine), render);
  const skipped = (why: string): Line[] =>
    render.updates && holdsBack(finding) ? [detailLine(`checkout/pull skipped ${why}`)] : [];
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
        ...shortened(files.map((file) => fileLine(file, render)), render),
        ...render.mode === "sync" && additions + deletions > 0 ? [detailLine(`+${additions} -${deletions} lines`)] : [],
        ...list(
          leftoverSubmodules.map((path) => `${path} is no longer a submodule here; delete it if you do not need it`),
        ),
      ];
    }
    case "branch-drift":
      return [headline(on(finding.branch)), ...advise(finding.advice)];
    case "unpushed":
      return [headline(`${counted(finding.commits, "commit")} on ${refName(finding)}`)];
    case "merged":
      return render.verbose ? [headline(`${refName(finding)} is kept by a pull request`, "gray")] : [];
    case "dropped": {
      const commits = counted(finding.commits, "commit");
      return render.verbose ? [headline(`${refName(finding)} has ${commits} that the server once had`, "gray")] : [];
    }
    case "only-copy":
      return [headline(finding.reason)];
    case "unchecked":
      return [headline(finding.reason, "red")];
    case "not-counted":
      return [];
    case "diverged":
      return [
        headline(`${finding.branch} is ${finding.ahead} ahead of and ${finding.behind} behind ${finding.upstream}`),
        ...advise(finding.advice),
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
      return [headline(finding.reason), ...list(finding.paths), ...advise(finding.advice)];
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
      return [labelLine(report, "yellow", finding.kind, finding.within)];
  }
}

function refName({ type, name }: { type: RefType; name: string }): string {
  return type === "tag" ? `tag ${name}` : name;
}

function advise(advice: string | undefined): Line[] {
  return advice ? [detailLine(advice)] : [];
}

function fileLine({ path, status, staged, unstaged, renamedFrom }: ChangedFile, { mode }: RenderOptions): Line {
  const shown = renamedFrom === undefined ? path : `${renamedFrom} -> ${path}`;
  if (mode === "status") return [INDENT, [staged ? "green" : "red", status[0]!], ["red", status[1]!], " ", shown];
  return [INDENT, ["gray", staged && unstaged ? "[staged+unstaged]" : staged ? "[staged]" : "[unstaged]"], " ", shown];
}

function shortened(lines: Line[], { verbose }: RenderOptions): Line[] {
  if (verbose || lines.length <= MAX_LIST_LENGTH) return lines;
  return [
    ...lines.slice(0, MAX_LIST_LENGTH),
    detailLine(`and ${lines.length - MAX_LIST_LENGTH} more (--verbose lists all)`),
  ];
}

export function syncSummaryLines(summary: Summary, { mode, dryRun }: RenderOptions): Line[] {
  const counts: Count[] = [
    ["cloned", summary.cloned, "green"],
    ["updated", summary.updated, "green"],
    ["dirty", summary.dirty, "yellow"],
    ["branch-drift", summary.branchDrift, "yellow"],
    ["unknown", summary.unknown, "yellow"],
    ["excluded-but-present", summary.excludedButPresent, "yellow"],
    ["errors", summary.errors, "red"],
  ];
  const shown = counts.filter(([label]) => mode !== "status" || label === "dirty" || label === "branch-drift");
  const notice: Line[] = dryRun ? [[], ["Dry run: nothing was changed."]] : [];
  return [...notice, ...summaryLines([["total", summary.total], ...shown])];
}
