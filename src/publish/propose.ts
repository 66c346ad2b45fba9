// The one way that edits reach a repo.
import { branchCollision } from "../config/branch_name.ts";
import { isAtOrBelow } from "../config/repo_path.ts";
import { GitHubError } from "../github/errors.ts";
import type { Lookups } from "../github/lookups.ts";
import { CHANGE_WORKFLOWS, PROPOSE, WRITE_CONTENTS } from "../github/needs.ts";
import { adviceOn, type Holder, unionOf } from "../github/permissions.ts";
import { UserError } from "../ui/errors.ts";
import type { ApiSnapshots } from "./api_snapshots.ts";
import { type BranchPull, describeForeign, type PullText, readBranchPulls, readPullState } from "./branch_pulls.ts";
import { canBeSigned } from "./commit.ts";
import { type Heads, readBranch } from "./heads.ts";
import { digestIn, OUR_PART, ourPart, withoutPassingMarks } from "./marks.ts";
import type { PullRequestSpec } from "./pull_spec.ts";
import { targetOf } from "./pull_writes.ts";
import { ALL, digestOf, recordOf } from "./records.ts";
import { reasonToKeep, type Route, routeByPull, writtenOn } from "./route.ts";
import { type Edit, entryOf, type FileChange } from "./snapshot.ts";
import { blobsToUpload, treePieces } from "./tree_pieces.ts";
import { hasFollowUp, upsertPullRequest } from "./upsert_pull.ts";
import { withdraw, WITHDRAWAL_REASON } from "./withdraw.ts";

/** Makes the commits, through the API or with git, and gives their ids. */
export interface BranchWriter<E extends FileChange> {
  /** Without a tip, the repo is empty. */
  append(branch: string, tip: string | undefined, edits: E[]): Promise<string>;
  startAfresh(branch: string, edits: E[], hasOpenPull: boolean): Promise<string>;
  /** Deletes a branch that it has just made. */
  takeBack?(branch: string): Promise<void>;
}

export interface Proposal<E extends FileChange = Edit> {
  heads: Heads;
  edits: E[];
  message: string;
  /** Absent for a push. */
  branch?: string;
  pull: PullRequestSpec;
  /** Propose it even if a pull request with the same edits was closed. */
  again?: boolean;
  /** A new branch whose pull request GitHub refuses is deleted again. */
  cleansUp?: boolean;
  /** Where no edits need not mean that nothing is wanted: why to keep this pull request, which changes these paths. */
  reasonToKeep?(pull: BranchPull, paths: string[]): string | undefined;
}

/** What it takes to bring a repo in line with a proposal. */
export interface Decision {
  /**
   * `none`: there are no edits. `current`: the pull request has them. `declined`: it had them, and a person closed it.
   * `close`: there are no edits, and our pull request is still open. Only the last four write.
   */
  action: "none" | "current" | "declined" | "blocked" | "push" | "open" | "update" | "close";
  pull?: BranchPull;
  /** Why it is blocked, or why a pull request that is no longer needed is closed or kept. */
  reason?: string;
  /** The paths that the open pull request will no longer change. */
  dropped?: string[];
  /** About how many writes it takes. */
  writes: number;
  /** Makes them, and gives the pull request's address if there is one. */
  send(): Promise<string | undefined>;
}

const ATTEMPTS = 3;
const NO_WRITES = { writes: 0, send: () => Promise.resolve(undefined) };

export function touchesWorkflows(edits: Array<{ path: string }>): boolean {
  return edits.some(({ path }) => isAtOrBelow(path, ".github/workflows"));
}

/** Looks at the branch and its pull request, and decides. Nothing is written before `send`. */
export async function propose<E extends FileChange>(
  snapshots: ApiSnapshots,
  proposal: Proposal<E>,
  writer: BranchWriter<E>,
): Promise<Decision> {
  if (proposal.edits.length === 0) return await decideOnStale(snapshots.lookups, proposal);
  const route = await findRoute(snapshots, proposal);
  if (route.kind === "blocked") return { action: "blocked", reason: route.reason, ...NO_WRITES };
  if (route.kind === "declined") return { action: "declined", pull: route.pull, ...NO_WRITES };
  const pull = route.kind === "push" ? undefined : route.pull;
  const writes = writesNeeded(proposal, route);
  if (writes === 0) return { action: "current", pull, ...NO_WRITES };
  if (pull && !pull.isOurs) return { action: "blocked", reason: describeForeign(pull), ...NO_WRITES };
  return {
    action: route.kind === "push" ? "push" : pull ? "update" : "open",
    pull,
    dropped: route.kind === "afresh" ? route.dropped : undefined,
    writes,
    send: () => send(snapshots.lookups, writer, proposal, route),
  };
}

/** Sends a plan. If that fails and someone has pushed to its base meanwhile, it sends what `replan` makes of that. */
export async function sendOnLatestBase<Plan extends { baseTip?: string }, Sent>(
  plan: Plan,
  sendPlan: (plan: Plan) => Promise<Sent>,
  replan: () => Promise<Plan | undefined>,
  baseOf: (plan: Plan) => string | undefined = ({ baseTip }) => baseTip,
): Promise<Sent> {
  for (let attempt = 1;; attempt++) {
    try {
      return await sendPlan(plan);
    } catch (error) {
      const next = attempt < ATTEMPTS ? await replan().catch(() => undefined) : undefined;
      if (!next || baseOf(next) === baseOf(plan)) throw error;
      plan = next;
    }
  }
}

async function findRoute<E extends FileChange>(
  snapshots: ApiSnapshots,
  { heads, edits, branch, again }: Proposal<E>,
): Promise<Route<E>> {
  if (!branch || !heads.baseTip) return { kind: "push" };
  if (heads.collidingBranch) throw branchCollision(branch, heads.collidingBranch);
  if (!heads.branchTip) return { kind: "afresh" };
  const entriesAt = async (commit: string, paths: string[]) => {
    const snapshot = snapshots.at(heads.repo, commit);
    return new Map(await Promise.all(paths.map(async (path) => [path, await entryOf(snapshot, path)] as const)));
  };
  const [found, edited] = await Promise.all([
    readBranch(snapshots.lookups, heads, branch),
    entriesAt(heads.branchTip, edits.map(({ path }) => path)),
  ]);
  const written = writtenOn(found);
  const others = [...written.keys()].filter((path) => path !== ALL && !edited.has(path));
  const [there, onBase] = await Promise.all([entriesAt(heads.branchTip, others), entriesAt(heads.baseTip, others)]);
  const withdrawn = others.filter((path) =>
    recordOf(there.get(path)) === written.get(path) && recordOf(onBase.get(path)) !== written.get(path)
  );
  return routeByPull(edits, {
    ...found,
    base: heads.base,
    tip: heads.branchTip,
    onBranch: new Map([...edited, ...there]),
    withdrawn,
    again,
  });
}

/** A pull request that is still open although nothing is to change must not merge unseen. */
async function decideOnStale(lookups: Lookups, proposal: Proposal<FileChange>): Promise<Decision> {
  const { heads, branch } = proposal;
  // Most repos have no open one, and this question costs less than one about the branch's commits.
  const isOpen = branch && heads.branchTip &&
    (await readBranchPulls(lookups, heads.repo, branch)).current?.state === "OPEN";
  const found = isOpen ? await readBranch(lookups, heads, branch) : undefined;
  if (found?.pull?.state !== "OPEN") return { action: "none", ...NO_WRITES };
  const { pull } = found;
  const reason = reasonToKeep(pull, found, heads.base) ?? proposal.reasonToKeep?.(pull, [...writtenOn(found).keys()]);
  if (reason === undefined) {
    // Its commits were read at this tip, which may be older than the pull request's head.
    const target = { ...targetOf(heads.repo, branch!, pull), head: heads.branchTip! };
    const send = () => withdraw(lookups.github, target).then(() => pull.url);
    return { action: "close", pull, reason: WITHDRAWAL_REASON, writes: 2, send };
  }
  if (!pull.autoMergeRequest || !pull.isOurs) return { action: "none", pull, reason, ...NO_WRITES };
  throw new UserError(
    `nothing is to change, but ${pull.url} is open and will merge by itself`,
    "Close it, unless it is meant.",
  );
}

export function blockedBranch(branch: string, reason: string): UserError {
  return new UserError(
    `${branch} is left as it is: ${reason}`,
    "Merge its pull request, delete the branch, or name another.",
  );
}

type OpenRoute<E extends FileChange> = Exclude<Route<E>, { kind: "blocked" | "declined" }>;

function writesNeeded(proposal: Proposal<FileChange>, route: OpenRoute<FileChange>): number {
  const edits = route.kind === "on-top" ? route.edits : proposal.edits;
  const commit = edits.length === 0
    ? 0
    : !canBeSigned(edits)
    ? blobsToUpload(edits).size + treePieces(edits).length + 2
    : route.kind === "afresh"
    ? 2 + Number(!!route.pull)
    : 1;
  if (route.kind === "push") return commit;
  if (!route.pull) return commit + (hasFollowUp(proposal.pull) ? 3 : 1);
  const merge = Number(proposal.pull.merge === "now" && (route.kind === "afresh" || route.isAllOurs));
  return commit + merge +
    Number(withoutPassingMarks(route.pull.body) !== route.pull.body || !!rewritten(proposal, route.pull));
}

async function send<E extends FileChange>(
  lookups: Lookups,
  writer: BranchWriter<E>,
  proposal: Proposal<E>,
  route: OpenRoute<E>,
): Promise<string | undefined> {
  const { heads: { repo, base, baseTip, branchTip }, edits, branch = "" } = proposal;
  const known = route.kind === "push" ? undefined : route.pull;
  const { limits } = lookups.github;
  // A question may have stood for a long time, and a commit on the branch of an ended pull request goes nowhere.
  async function readAgain(): Promise<BranchPull | undefined> {
    if (!known) return undefined;
    const { state, title, body } = await readPullState(lookups.github, targetOf(repo, branch, known));
    if (state !== "OPEN") throw new UserError(`${known.url} has just been ${state.toLowerCase()}`, "Run it again.");
    return { ...known, title, body };
  }
  await limits.awaitWrites();
  let open = await readAgain();
  const { sleeps } = limits;
  const needed = route.kind === "push" ? WRITE_CONTENTS : PROPOSE;
  lookups.github.checkBeforeChange(touchesWorkflows(edits) ? unionOf([needed, CHANGE_WORKFLOWS]) : needed);
  // Only a branch that is all ours may be merged without a person.
  let mayMerge: string | undefined;
  try {
    if (route.kind === "push") return void await writer.append(base, baseTip, edits);
    if (route.kind === "afresh") mayMerge = await writer.startAfresh(branch, edits, !!route.pull);
    else if (route.edits.length > 0) await writer.append(branch, branchTip, route.edits);
    else if (route.isAllOurs) mayMerge = branchTip;
  } catch (error) {
    throw explained(error, proposal, route, lookups.github.holder);
  }
  if (limits.sleeps !== sleeps) open = await readAgain();
  const spec = { ...proposal.pull, body: ourPart(digestOf(proposal.edits), proposal.pull.body) };
  try {
    const rewrite = ({ title, body }: PullText) =>
      known && rewritten(proposal, { title, body, isTitleOurs: known.isTitleOurs && title === known.title });
    const upsert = { repo, base, branch, open, mayMerge, rewrite };
    return await upsertPullRequest(lookups.github, spec, upsert);
  } catch (error) {
    const isRefused = proposal.cleansUp && error instanceof GitHubError && !error.isUncertain;
    if (isRefused && (await readBranchPulls(lookups, repo, branch)).current?.state !== "OPEN") {
      await writer.takeBack?.(branch);
    }
    throw error;
  }
}

/** Our part of a description follows the edits. What people wrote around it stays, and so does a title of theirs. */
function rewritten(
  proposal: Proposal<FileChange>,
  { title, body, isTitleOurs }: Pick<BranchPull, "title" | "body" | "isTitleOurs">,
): PullText | undefined {
  const found = digestIn(body);
  if (!found || found === digestOf(proposal.edits)) return undefined;
  return {
    body: body.replace(OUR_PART, () => ourPart(digestOf(proposal.edits), proposal.pull.body)),
    title: isTitleOurs || /^(chore: sync|Dep Updates) /.test(title) ? proposal.pull.title : title,
  };
}

function explained(
  error: unknown,
  { edits, heads }: Proposal<FileChange>,
  route: Route<FileChange>,
  holder: Holder,
): unknown {
  if (!(error instanceof GitHubError)) return error;
  if (/protected branch|rule violation|through a pull request/i.test(error.message)) {
    return new UserError(
      error.message,
      route.kind === "push"
        ? `${heads.base} is protected. Deliver by pull request.`
        : "A rule covers our branch. Exempt it, or name another.",
    );
  }
  const mayBeWorkflows = touchesWorkflows(edits) &&
    (error.status === 404 || /workflow|not accessible/i.test(error.message));
  // The API's refusal is the same for either.
  const advice = mayBeWorkflows && adviceOn(unionOf([WRITE_CONTENTS, CHANGE_WORKFLOWS]), holder);
  return advice ? new UserError(error.message, advice) : error;
}
