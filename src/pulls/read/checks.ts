import type { GraphqlError } from "../../github/client.ts";

export interface Check {
  name: string;
  workflow?: string;
  appId?: number;
  /** It stands for a whole workflow that has no check to show. */
  isPlaceholder?: boolean;
  /** `neutral` covers skipped too. */
  result: "success" | "neutral" | "failure" | "unfinished";
}

interface WorkflowRunNode {
  event: string;
  workflow: { id: string; name: string };
}

export interface SuiteNode {
  status: string;
  conclusion: string | null;
  createdAt: string;
  workflowRun: WorkflowRunNode | null;
}

export type ContextNode =
  | { __typename: "StatusContext"; context: string; state: string; createdAt: string }
  | {
    __typename: "CheckRun";
    name: string;
    status: string;
    conclusion: string | null;
    startedAt: string | null;
    checkSuite: { createdAt: string; app: { databaseId: number | null } | null; workflowRun: WorkflowRunNode | null };
  };

const WORKFLOW_RUN = "workflowRun { event workflow { id name } }";

export const SUITE_FIELDS = `status conclusion createdAt ${WORKFLOW_RUN}`;

export const CONTEXT_FIELDS = `
  __typename
  ... on StatusContext { context state createdAt }
  ... on CheckRun { name status conclusion startedAt checkSuite { createdAt app { databaseId } ${WORKFLOW_RUN} } }`;

/** An installation token is refused the App behind a check, if that App is private. The check itself is shown. */
export function isHiddenApp({ path }: GraphqlError): boolean {
  return path?.slice(-2).join() === "checkSuite,app";
}

interface CheckAttempt {
  /** Entries with one key are attempts at the same check. */
  key: string;
  time: string;
  workflowKey?: string;
  check: Check;
}

/** The checks that count now. GitHub keeps superseded runs in its list, and in the state that it sums up. */
export function currentChecks(contexts: ContextNode[], suites: SuiteNode[]): Check[] {
  const entries = newest(contexts.map(contextEntry));
  // A workflow that waits its turn, or failed to start, has no check to show for it.
  const hidden = newest(suites.flatMap(suiteEntry)).filter(({ key, check }) =>
    (check.result === "failure" || check.result === "unfinished") &&
    !entries.some((entry) => entry.workflowKey === key && entry.check.result === check.result)
  );
  return [...entries, ...hidden].map(({ check }) => check);
}

export function checkLabel({ name, workflow }: Pick<Check, "name" | "workflow">): string {
  return workflow ? `${workflow} / ${name}` : name;
}

function newest(entries: CheckAttempt[]): CheckAttempt[] {
  const latest = new Map<string, string>();
  // A run that was skipped, say for a label event, has retried nothing.
  for (const { key, time, check } of entries) {
    if (check.result !== "neutral" && time > (latest.get(key) ?? "")) latest.set(key, time);
  }
  return entries.filter(({ key, time }) => time >= (latest.get(key) ?? ""));
}

function contextEntry(node: ContextNode): CheckAttempt {
  if (node.__typename === "StatusContext") {
    const result = node.state === "SUCCESS"
      ? "success"
      : /^(PENDING|EXPECTED)$/.test(node.state)
      ? "unfinished"
      : "failure";
    return { key: `status ${node.context}`, time: node.createdAt, check: { name: node.context, result } };
  }
  const { name, startedAt, checkSuite: { app, workflowRun, createdAt } } = node;
  const workflowKey = workflowRun ? keyOf(workflowRun) : undefined;
  return {
    key: `run ${workflowKey ?? app?.databaseId ?? createdAt} ${name}`,
    // Two jobs of one workflow run may share a name, and both count. Another app's run that has not started is its latest.
    time: workflowRun ? createdAt : startedAt ?? "9",
    workflowKey,
    check: { name, workflow: workflowRun?.workflow.name, appId: app?.databaseId ?? undefined, result: resultOf(node) },
  };
}

/** Other apps' suites are left out: GitHub queues one for every installed app, and most never run. */
function suiteEntry(suite: SuiteNode): CheckAttempt[] {
  if (!suite.workflowRun) return [];
  const check = { name: suite.workflowRun.workflow.name, result: resultOf(suite), isPlaceholder: true };
  return [{ key: keyOf(suite.workflowRun), time: suite.createdAt, check }];
}

function keyOf({ workflow, event }: WorkflowRunNode): string {
  return `${workflow.id} ${event}`;
}

function resultOf({ status, conclusion }: { status: string; conclusion: string | null }): Check["result"] {
  if (status !== "COMPLETED") return "unfinished";
  if (conclusion === "SUCCESS") return "success";
  return conclusion === "NEUTRAL" || conclusion === "SKIPPED" ? "neutral" : "failure";
}
