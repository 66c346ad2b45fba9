import { fullName } from "../../github/repo.ts";
import type { Line, Style } from "../../ui/line.ts";
import { label } from "../pull.ts";
import type { Picked } from "../select/pick.ts";
import { type Action, type Candidate, isFailure, type Outcome, type Verb } from "./model.ts";

export interface Result extends Candidate {
  outcome: Outcome;
}

export interface RunFacts {
  verb: Verb;
  dryRun: boolean;
  sourceBranches: string[];
  repoLimit?: number;
  startedAt: Date;
}

const NAMES: Record<Verb, Action[]> = {
  merge: ["merged", "queued", "auto-merge on"],
  rebase: ["rebased", "rebase requested"],
  close: ["closed"],
};

function actionOf(outcome: Outcome): string {
  return outcome.action === "skip" ? `skip: ${outcome.skipReason}` : outcome.action;
}

export function resultLine({ pull, outcome }: Result): Line {
  const style: Style = isFailure(outcome) ? "red" : outcome.action === "skip" ? "yellow" : "green";
  return ["  ", ["bold", label(pull)], " ", [style, `[${actionOf(outcome)}]`], ` ${outcome.reason}`];
}

export function unreadRepoLines(repos: Array<{ name: string; error?: string }>): Line[] {
  return repos.flatMap(({ name, error }): Line[] =>
    error === undefined ? [] : [["  ", ["bold", name], " ", ["red", "[API error]"], ` ${error}`]]
  );
}

function count(results: Result[], action: Outcome["action"]): number {
  return results.filter(({ outcome }) => outcome.action === action).length;
}

export function summaryLines({ repos }: Picked, results: Result[], { verb, dryRun }: RunFacts): Line[] {
  const [main, ...lesser] = dryRun ? [`would ${verb}` as const] : NAMES[verb];
  const counts = [
    ["repos", repos.length],
    ["pull requests", results.length],
    ...[main!, ...lesser.filter((action) => count(results, action) > 0)].map((
      action,
    ) => [action, count(results, action)]),
    ["skipped", results.filter(({ outcome }) => outcome.action === "skip" && !isFailure(outcome)).length],
    [
      "failed",
      results.filter(({ outcome }) => isFailure(outcome)).length +
      repos.filter(({ error }) => error !== undefined).length,
    ],
  ];
  return [[], [["bold", "Summary:"]], [`  ${counts.map(([name, number]) => `${name}: ${number}`).join(" | ")}`]];
}

/** The document of ghprmerge, with fields added for what it cannot do. */
export function resultsDocument({ owner, repos, beyondLimit }: Picked, results: Result[], facts: RunFacts): unknown {
  const { verb, repoLimit } = facts;
  const byRepo = Map.groupBy(results, ({ pull }) => `${pull.owner}/${pull.repo}`);
  const skips = Map.groupBy(
    results.flatMap(({ outcome }) => outcome.action === "skip" ? [outcome.skipReason] : []),
    (reason) => reason,
  );
  const repositories = [
    ...repos.map((repo) => ({ repo, skipReason: repo.error && `API error: ${repo.error}` })),
    ...beyondLimit.map((repo) => ({ repo, skipReason: "repo limit reached" })),
  ].map(({ repo, skipReason }) => ({
    name: repo.name,
    full_name: fullName(repo),
    default_branch: repo.defaultBranch,
    pull_requests: (byRepo.get(fullName(repo)) ?? []).map(pullDocument),
    ...skipReason && { skipped: true, skip_reason: skipReason },
  }));
  const reposSkipped = repositories.filter((repo) => "skipped" in repo).length;
  const ifAny = (action: Action): number | undefined => count(results, action) || undefined;
  return {
    metadata: {
      org: owner,
      source_branch: facts.sourceBranches.join(", "),
      mode: `${verb} mode`,
      rebase: verb === "rebase",
      merge: verb === "merge",
      close: verb === "close",
      dry_run: facts.dryRun,
      ...repoLimit && { repo_limit: repoLimit, repo_limit_desc: `${repoLimit} repositories max` },
      start_time: facts.startedAt.toISOString(),
      end_time: new Date().toISOString(),
    },
    repositories,
    summary: {
      repos_processed: repositories.length - reposSkipped,
      repos_skipped: reposSkipped,
      candidates_found: results.length,
      merged_success: count(results, "merged"),
      merge_failed: count(results, "merge failed"),
      rebased_success: count(results, "rebased"),
      rebase_failed: count(results, "rebase failed"),
      closed_success: count(results, "closed"),
      close_failed: count(results, "close failed"),
      would_merge: ifAny("would merge"),
      would_rebase: ifAny("would rebase"),
      would_close: ifAny("would close"),
      queued: ifAny("queued"),
      auto_merge_on: ifAny("auto-merge on"),
      rebase_requested: ifAny("rebase requested"),
      skipped: count(results, "skip"),
      ...skips.size > 0 &&
        { skipped_by_reason: Object.fromEntries([...skips].map(([reason, all]) => [reason, all.length])) },
    },
  };
}

function pullDocument({ pull, outcome, similarity }: Result): unknown {
  return {
    number: pull.number,
    url: pull.url,
    head_branch: pull.headBranch,
    title: pull.title,
    head_repo_full_name: pull.headRepo,
    action: actionOf(outcome),
    reason: outcome.reason,
    skip_reason: outcome.action === "skip" ? outcome.skipReason : undefined,
    match: similarity,
  };
}
