// The one way that edits reach a repo.
import { createHash } from "node:crypto";
import { isAtOrBelow } from "../config/repo_path.ts";
import type { GitHub } from "../github/client.ts";
import { GitHubError } from "../github/errors.ts";
import type { Lookups } from "../github/lookups.ts";
import { UserError } from "../ui/errors.ts";
import type { ApiSnapshots } from "./api_snapshots.ts";
import { canBeSigned, Committer } from "./commit.ts";
import { type Heads, type OwnPull, readBranch, readOwnPull } from "./heads.ts";
import { hasFollowUp, PullKeeper, UNFINISHED } from "./pull.ts";
import type { PullRequestSpec } from "./pull_spec.ts";
import { ALL, recordOf, withTrailers } from "./records.ts";
import { type Route, routeByPull, writtenOn } from "./route.ts";
import { type Edit, entryOf, type FileChange } from "./snapshot.ts";

/** Makes the commits, through the API or with git, and gives their ids. */
export interface BranchWriter<E extends FileChange> {
  append(branch: string, tip: string, edits: E[]): Promise<string>;
  startAfresh(branch: string, edits: E[], hasOpenPull: boolean): Promise<string>;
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
}

export const WORKFLOW_HINT = 'A workflow file needs the "workflow" scope, or the Workflows permission.';
const OUR_PART = /<!-- ghorgsync (\w+) -->[^]*<!-- \/ghorgsync -->/;

export function touchesWorkflows(edits: Array<{ path: string }>): boolean {
  return edits.some(({ path }) => isAtOrBelow(path, ".github/workflows"));
}

export async function findRoute<E extends FileChange>(
  snapshots: ApiSnapshots,
  { heads, edits, branch, again }: Proposal<E>,
): Promise<Route<E>> {
  if (!branch || !heads.baseTip) return { kind: "push" };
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

/** A pull request that is still open although nothing is to change. It is never closed for that, but it must not merge unseen. */
export async function stalePullRequest(
  lookups: Lookups,
  heads: Heads,
  branch: string | undefined,
): Promise<OwnPull | undefined> {
  const pull = branch && heads.branchTip ? await readOwnPull(lookups, heads.repo, branch) : undefined;
  if (pull?.state !== "OPEN") return undefined;
  if (pull.autoMergeRequest) {
    throw new UserError(
      `nothing is to change, but ${pull.url} is open and will merge by itself`,
      "Close it, unless it is meant.",
    );
  }
  return pull;
}

export function blockedBranch(branch: string, reason: string): UserError {
  return new UserError(
    `${branch} is left as it is: ${reason}`,
    "Merge or close its pull request, or name another branch.",
  );
}

/** About how many writes it takes. None means that all is as it should be. */
export function writesNeeded(proposal: Proposal<FileChange>, route: Route<FileChange>): number {
  if (route.kind === "blocked" || route.kind === "declined") return 0;
  const edits = route.kind === "on-top" ? route.edits : proposal.edits;
  const commit = edits.length === 0
    ? 0
    : !canBeSigned(edits)
    ? 3
    : route.kind === "afresh"
    ? 2 + Number(!!route.pull)
    : 1;
  if (route.kind === "push") return commit;
  if (!route.pull) return commit + (hasFollowUp(proposal.pull) ? 3 : 1);
  const merge = Number(proposal.pull.merge === "now" && (route.kind === "afresh" || route.isAllOurs));
  return commit + merge + Number(route.pull.body.includes(UNFINISHED) || !!rewritten(proposal, route.pull));
}

/** Gives the pull request's address, if there is one. */
export async function publish(github: GitHub, proposal: Proposal, route: Route): Promise<string | undefined> {
  const committer = new Committer(github, proposal.heads, proposal.message);
  if (proposal.heads.baseTip) return await publishWith(github, committer, proposal, route);
  return void await committer.begin(proposal.edits).catch((error) => Promise.reject(explained(error, proposal, route)));
}

/** The same for a repo that is not empty, by any means of committing. */
export async function publishWith<E extends FileChange>(
  github: GitHub,
  committer: BranchWriter<E>,
  proposal: Proposal<E>,
  route: Route<E>,
): Promise<string | undefined> {
  const { heads, edits, branch } = proposal;
  const { base, baseTip, branchTip } = heads;
  // Only a branch that is all ours may be merged without a person.
  let mayMerge: string | undefined;
  try {
    if (route.kind === "push") return void await committer.append(base, baseTip!, edits);
    if (route.kind === "afresh") mayMerge = await committer.startAfresh(branch!, edits, !!route.pull);
    else if (route.kind !== "on-top") return undefined;
    else if (route.edits.length > 0) await committer.append(branch!, branchTip!, route.edits);
    else if (route.isAllOurs) mayMerge = branchTip;
  } catch (error) {
    throw explained(error, proposal, route);
  }
  const keeper = new PullKeeper(github, { repo: heads.repo, base, branch: branch! });
  return (await keeper.ensure(
    { ...proposal.pull, body: ourPart(proposal) },
    route.pull,
    mayMerge,
    route.pull && rewritten(proposal, route.pull),
  )).url;
}

function digest({ edits }: Proposal<FileChange>): string {
  return createHash("sha1").update(withTrailers("", edits)).digest("hex").slice(0, 12);
}

function ourPart(proposal: Proposal<FileChange>): string {
  return `<!-- ghorgsync ${digest(proposal)} -->\n${proposal.pull.body}\n<!-- /ghorgsync -->`;
}

/** Our part of a description follows the edits. What people wrote around it stays, and so does a title of theirs. */
function rewritten(
  proposal: Proposal<FileChange>,
  { title, body, isTitleOurs }: OwnPull,
): Partial<OwnPull> | undefined {
  const found = OUR_PART.exec(body)?.[1];
  if (!found || found === digest(proposal)) return undefined;
  return {
    body: body.replace(OUR_PART, () => ourPart(proposal)),
    title: isTitleOurs || /^(chore: sync|Dep Updates) /.test(title) ? proposal.pull.title : title,
  };
}

function explained(error: unknown, { edits, heads }: Proposal<FileChange>, route: Route<FileChange>): unknown {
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
  return mayBeWorkflows ? new UserError(error.message, WORKFLOW_HINT) : error;
}
