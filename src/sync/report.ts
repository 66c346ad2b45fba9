import type { Outcome } from "../fleet/outcome.ts";
import type { ChangedFile, LineCounts } from "../git/status.ts";
import { explain, type Explanation } from "../ui/errors.ts";

/** What was done to a clone, or in a dry run would be. */
export type Action = "cloned" | "checked-out" | "updated" | "submodules-updated" | "moved" | "remote-mended" | "pruned";

export type RefType = "branch" | "tag" | "ref" | "head";

/** Something for the user to know. A finding never fails the run. */
export type Finding =
  & {
    /** The submodule or linked work tree that it is about, if not the clone itself. */
    within?: string;
  }
  & (
    | ({ kind: "dirty"; branch: string; files: ChangedFile[]; leftoverSubmodules: string[] } & LineCounts)
    | { kind: "branch-drift"; branch: string; advice?: string }
    /** `dropped`: commits beside them that the server has dropped. `base`: the last of those, if the user's all follow it. */
    | {
      kind: "unpushed";
      type: "branch" | "tag" | "ref";
      name: string;
      commits: number;
      dropped?: number;
      base?: string;
    }
    /** No branch on the server has its commits, but a pull request has. */
    | { kind: "merged"; type: RefType; name: string }
    /** Its commits came from the server, which no longer has them. */
    | { kind: "dropped"; type: RefType; name: string; commits: number }
    | { kind: "diverged"; branch: string; upstream: string; ahead: number; behind: number; advice?: string }
    | { kind: "detached"; commits: number }
    | { kind: "stash"; entries: number }
    | { kind: "paused"; operation: string }
    | { kind: "hidden-edits"; paths: string[] }
    | { kind: "blocked"; reason: string; paths: string[]; advice?: string }
    | { kind: "partial-fetch"; branches: string[] }
    | { kind: "renamed" | "transferred"; from: string; to: string; advice?: string }
    | { kind: "collision"; reason: string; advice?: string }
    /** `unchecked` withholds the all-clear of `--status`; `not-counted` is named in it. */
    | { kind: "only-copy" | "unchecked" | "not-counted"; reason: string }
    | { kind: "unknown" | "excluded-but-present" | "not-in-git" }
  );

export type Stage =
  | "clone"
  | "fetch"
  | "checkout"
  | "pull"
  | "submodule"
  | "cleanup"
  | "rename"
  | "lookup"
  | "status"
  | "prune";

export interface Failure extends Explanation {
  kind: `${Stage}-error`;
}

export interface Cleanup {
  files: number;
  bytes: number;
  removed: boolean;
}

/** A branch that a sync left short of its upstream. */
export interface Lag {
  branch: string;
  upstream: string;
  commits: number;
}

/** All that a run has to say about one repo, or about one folder or file that no selected repo claims. */
export interface Report {
  type: "repo" | "folder" | "file";
  name: string;
  folder: string;
  defaultBranch?: string;
  actions: Action[];
  findings: Finding[];
  errors: Failure[];
  cleanup?: Cleanup;
  behind?: Lag[];
  /** The branches that were fast-forwarded, where that need not be the default branch alone. */
  updatedBranches?: string[];
  pruned?: { reason: string; to: string };
}

export interface Summary {
  total: number;
  cloned: number;
  updated: number;
  dirty: number;
  branchDrift: number;
  unknown: number;
  excludedButPresent: number;
  /** Failures and collisions. */
  errors: number;
}

const LOCAL_WORK: ReadonlyArray<Finding["kind"]> = [
  "dirty",
  "unpushed",
  "detached",
  "stash",
  "paused",
  "hidden-edits",
  "not-in-git",
  "only-copy",
];

export function hasFinding(report: Report, ...kinds: Finding["kind"][]): boolean {
  return report.findings.some(({ kind }) => kinds.includes(kind));
}

export function isLocalWork({ kind }: Finding): boolean {
  return LOCAL_WORK.includes(kind);
}

export function holdsLocalWork({ findings }: Report): boolean {
  return findings.some(isLocalWork);
}

export function noteFailure(report: Report, stage: Stage, error: unknown): void {
  report.errors.push({ kind: `${stage}-error`, ...explain(error) });
}

/** Runs one stage of the work on a repo, and notes its failure instead of throwing. Answers whether it went well. */
export async function attempt(report: Report, stage: Stage, work: () => Promise<void>): Promise<boolean> {
  try {
    await work();
    return true;
  } catch (error) {
    const interrupted = error instanceof DOMException && error.name === "AbortError";
    if (!interrupted) noteFailure(report, stage, error);
    return false;
  }
}

export function summarize(reports: Report[]): Summary {
  const repos = reports.filter(({ type }) => type === "repo");
  const count = (among: Report[], test: (report: Report) => boolean): number => among.filter(test).length;
  return {
    total: repos.length,
    cloned: count(repos, ({ actions }) => actions.includes("cloned")),
    updated: count(repos, ({ actions }) => actions.includes("updated")),
    dirty: count(repos, ({ findings }) => findings.some(({ kind, within }) => kind === "dirty" && !within)),
    branchDrift: count(repos, (report) => report.actions.includes("checked-out") || hasFinding(report, "branch-drift")),
    unknown: count(reports, (report) => hasFinding(report, "unknown")),
    excludedButPresent: count(reports, (report) => hasFinding(report, "excluded-but-present")),
    errors: count(reports, (report) => report.errors.length > 0 || hasFinding(report, "collision")),
  };
}

export function outcomeOf({ errors: [error] }: Report): Outcome {
  return { status: error ? "failed" : "ok", error };
}
