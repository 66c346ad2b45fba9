// `campaign pr-status` and `campaign merge`.
import { type Connection, nodesOf, PAGE_INFO, readBatched } from "../github/batch.ts";
import { fullName } from "../github/repo.ts";
import type { OwnPull } from "../publish/heads.ts";
import { act, type ActFlags } from "../pulls/act_command.ts";
import { CONTEXT_FIELDS, type ContextNode, currentChecks } from "../pulls/checks.ts";
import type { Context } from "../ui/context.ts";
import { ExitCode, explain, type Explanation } from "../ui/errors.ts";
import { tableLines } from "../ui/table.ts";
import { type FindFlags, findPulls, type Member } from "./find_pulls.ts";
import { outcomeLines } from "./outcomes.ts";

const STATES = { MERGED: "Merged", OPEN: "Open", CLOSED: "Closed", SKIPPED: "Skipped", NONE: "No PR Found" } as const;
const REACTIONS: Record<string, string> = {
  THUMBS_UP: "👍",
  THUMBS_DOWN: "👎",
  LAUGH: "😄",
  HOORAY: "🎉",
  CONFUSED: "😕",
  HEART: "❤️",
  ROCKET: "🚀",
  EYES: "👀",
};

interface Row {
  repo: string;
  state: keyof typeof STATES | "UNKNOWN";
  pull?: OwnPull;
  reviews?: string;
  checks?: string;
  error?: Explanation;
}

interface Rollup {
  state: string;
  contexts: Connection<ContextNode>;
}

interface Details {
  reviewDecision: string | null;
  reactionGroups: Array<{ content: string; reactors: { totalCount: number } }> | null;
  commits: Connection<{ commit: { statusCheckRollup: Rollup | null } }>;
}

function rowsOf(members: Member[]): Promise<Row[]> {
  return Promise.all(members.map(({ repo, found }) =>
    found.then(
      (one): Row => ({ repo: fullName(repo), state: one ? one.pull?.state ?? "NONE" : "SKIPPED", pull: one?.pull }),
      (error): Row => ({ repo: fullName(repo), state: "UNKNOWN", error: explain(error) }),
    )
  ));
}

function reportFailures(rows: Row[], { ui, signal }: Context): boolean {
  signal.throwIfAborted();
  const failed = rows.filter(({ error }) => error);
  ui.printAll(failed.flatMap(({ repo, error }) => outcomeLines({ repo, status: "failed", error })));
  return failed.length > 0;
}

export async function prStatus(flags: FindFlags & { list?: boolean }, context: Context): Promise<ExitCode> {
  const { ui } = context;
  const { github, branch, members } = await findPulls(flags, context);
  const rows = await rowsOf(members);
  const withPull = rows.filter(({ pull }) => pull);
  const checks = flags.list || ui.json
    ? `commits(last: 1) { nodes { commit { statusCheckRollup { state contexts(first: 100) { ${PAGE_INFO} nodes { ${CONTEXT_FIELDS} } } } } } }`
    : "";
  const details = await readBatched<Row, Details>(github, withPull, {
    batchSize: 40,
    field: ({ pull }, variable) => `node(id: ${variable("ID!", pull!.id)}) { ...Status }`,
    fragments:
      `fragment Status on PullRequest { reviewDecision reactionGroups { content reactors { totalCount } } ${checks} }`,
  });
  const reactions: Record<string, number> = {};
  details.forEach(({ data, errors: [error] }, index) => {
    const result = error ? "UNKNOWN" : sumOf(nodesOf(data?.commits)[0]?.commit.statusCheckRollup);
    Object.assign(withPull[index]!, {
      reviews: data?.reviewDecision ?? undefined,
      checks: result,
      error: error && { message: error.message },
    });
    for (const { content, reactors: { totalCount } } of data?.reactionGroups ?? []) {
      if (totalCount > 0) reactions[content] = (reactions[content] ?? 0) + totalCount;
    }
  });

  const summary = Object.fromEntries(
    Object.keys(STATES).map((state) => [state, rows.filter((row) => row.state === state).length]),
  );
  const heading = (...names: string[]) => names.map((name) => ["bold", name] as const);
  if (flags.list) {
    const cells = withPull.map((
      { repo, state, reviews = "-", checks = "-", pull },
    ) => [repo, state, reviews, checks, pull!.url]);
    ui.printAll([...tableLines([heading("Repository", "State", "Reviews", "Checks", "URL"), ...cells]), []]);
  }
  ui.printAll(
    tableLines([
      heading("State", "Count"),
      ...Object.entries(STATES).map(([state, name]) => [name, String(summary[state])]),
    ]),
  );
  const totals = Object.entries(reactions).map(([name, count]) => `${REACTIONS[name] ?? name} ${count}`);
  if (totals.length > 0) ui.print([], [`Reactions: ${totals.join("  ")}`]);
  const hasFailed = reportFailures(rows, context);
  ui.printJson({
    branch,
    repos: rows.map(({ pull, ...row }) => ({ ...row, url: pull?.url })),
    summary,
    reactions,
    warnings: ui.warnings,
  });
  return hasFailed ? ExitCode.failed : ExitCode.done;
}

/** GitHub's own sum counts runs that were superseded, so it is taken only where the list is cut short. */
function sumOf(rollup: Rollup | null | undefined): string | undefined {
  if (!rollup || rollup.contexts.pageInfo.hasNextPage) return rollup?.state;
  const results = currentChecks(nodesOf(rollup.contexts), []).map(({ result }) => result);
  return results.includes("failure") ? "FAILURE" : results.includes("unfinished") ? "PENDING" : "SUCCESS";
}

export async function merge(flags: FindFlags & ActFlags, context: Context): Promise<ExitCode> {
  const { ui } = context;
  const { branch, members } = await findPulls(flags, context);
  const rows = await rowsOf(members);
  const urls = rows.filter(({ state }) => state === "OPEN").map(({ pull }) => pull!.url);
  // A fork among them is the campaign's own.
  const exitCode = urls.length > 0
    ? await act("merge", urls, { ...flags, includeForks: true }, context)
    : ExitCode.done;
  if (urls.length === 0) {
    ui.print([`No pull request from ${branch} is open.`]);
    ui.printJson({ repositories: [] });
  }
  if (ui.json) { for (const { repo, error } of rows) if (error) ui.warn(`${repo}: ${error.message}`); }
  return reportFailures(rows, context) ? ExitCode.failed : exitCode;
}
