import type { Result } from "../../fleet/batch.ts";
import { DECLINED, isFailure, STOPPED } from "../../fleet/outcome.ts";
import { fullName } from "../../github/repo.ts";
import type { Line, Style } from "../../ui/line.ts";
import { type Count, summaryLines } from "../../ui/summary.ts";
import { label } from "../pull.ts";
import type { Picked } from "../select/pick.ts";
import type { Action, Candidate, PullOutcome, Verb } from "./model.ts";

export type PullResult = Result<Candidate, PullOutcome>;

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

function skipReasonOf({ outcome }: PullResult): string | undefined {
  return outcome === DECLINED ? "declined" : outcome === STOPPED ? "too many failures" : outcome.skipReason;
}

function actionOf(result: PullResult, verb: Verb): string {
  const { status } = result.outcome;
  return status === "skipped" ? `skip: ${skipReasonOf(result)}` : status === "failed" ? `${verb} failed` : status;
}

export function resultLine(result: PullResult, verb: Verb): Line {
  const { item, outcome } = result;
  const style: Style = isFailure(outcome) ? "red" : outcome.status === "skipped" ? "yellow" : "green";
  const detail = outcome.detail ?? outcome.error?.message;
  return ["  ", ["bold", label(item.pull)], " ", [style, `[${actionOf(result, verb)}]`], ` ${detail}`];
}

export function unreadRepoLines(repos: Array<{ name: string; error?: string }>): Line[] {
  return repos.flatMap(({ name, error }): Line[] =>
    error === undefined ? [] : [["  ", ["bold", name], " ", ["red", "[API error]"], ` ${error}`]]
  );
}

function count(results: PullResult[], status: PullOutcome["status"]): number {
  return results.filter(({ outcome }) => outcome.status === status).length;
}

export function pullSummaryLines({ repos }: Picked, results: PullResult[], { verb, dryRun }: RunFacts): Line[] {
  const [main, ...lesser] = dryRun ? [`would ${verb}` as const] : NAMES[verb];
  return summaryLines([
    ["repos", repos.length],
    ["pull requests", results.length],
    ...[main!, ...lesser.filter((action) => count(results, action) > 0)].map((
      action,
    ): Count => [action, count(results, action)]),
    ["skipped", results.filter(({ outcome }) => outcome.status === "skipped" && !isFailure(outcome)).length],
    [
      "failed",
      results.filter(({ outcome }) => isFailure(outcome)).length +
      repos.filter(({ error }) => error !== undefined).length,
    ],
  ]);
}

/** The document of ghprmerge, with fields added for what it cannot do. */
export function resultsDocument(
  { owner, repos, beyondLimit }: Picked,
  results: PullResult[],
  facts: RunFacts,
): unknown {
  const { verb, repoLimit } = facts;
  const byRepo = Map.groupBy(results, ({ item: { pull } }) => `${pull.owner}/${pull.repo}`);
  const skips = Map.groupBy(
    results.flatMap((result) => skipReasonOf(result) ?? []),
    (reason) => reason,
  );
  const repositories = [
    ...repos.map((repo) => ({ repo, skipReason: repo.error && `API error: ${repo.error}` })),
    ...beyondLimit.map((repo) => ({ repo, skipReason: "repo limit reached" })),
  ].map(({ repo, skipReason }) => ({
    name: repo.name,
    full_name: fullName(repo),
    default_branch: repo.defaultBranch,
    pull_requests: (byRepo.get(fullName(repo)) ?? []).map((result) => pullDocument(result, verb)),
    ...skipReason && { skipped: true, skip_reason: skipReason },
  }));
  const reposSkipped = repositories.filter((repo) => "skipped" in repo).length;
  const failedTo = (one: Verb): number => one === verb ? count(results, "failed") : 0;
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
      merge_failed: failedTo("merge"),
      rebased_success: count(results, "rebased"),
      rebase_failed: failedTo("rebase"),
      closed_success: count(results, "closed"),
      close_failed: failedTo("close"),
      would_merge: ifAny("would merge"),
      would_rebase: ifAny("would rebase"),
      would_close: ifAny("would close"),
      queued: ifAny("queued"),
      auto_merge_on: ifAny("auto-merge on"),
      rebase_requested: ifAny("rebase requested"),
      skipped: count(results, "skipped"),
      ...skips.size > 0 &&
        { skipped_by_reason: Object.fromEntries([...skips].map(([reason, all]) => [reason, all.length])) },
    },
  };
}

function pullDocument(result: PullResult, verb: Verb): unknown {
  const { item: { pull, similarity }, outcome } = result;
  return {
    number: pull.number,
    url: pull.url,
    head_branch: pull.headBranch,
    title: pull.title,
    head_repo_full_name: pull.headRepo,
    action: actionOf(result, verb),
    reason: outcome.detail,
    skip_reason: skipReasonOf(result),
    match: similarity,
  };
}
