// The pull requests from a branch, and which of them are ours.
import { type Connection, nodesOf } from "../github/batch.ts";
import type { GitHub } from "../github/client.ts";
import { Lookups } from "../github/lookups.ts";
import type { RepoAddress } from "../github/repo.ts";
import { equalsIgnoringCase } from "../ui/text.ts";
import { hasMark } from "./marks.ts";

export interface BranchPull {
  id: string;
  number: number;
  url: string;
  state: "OPEN" | "CLOSED" | "MERGED";
  title: string;
  body: string;
  headRefOid: string;
  baseRefName: string;
  /** It has our mark, or the caller opened it. A branch's name alone proves nothing. */
  isOurs: boolean;
  author?: { login: string } | null;
  autoMergeRequest?: object | null;
  closedAt?: string | null;
  mergeable?: string;
  /** It is the first line of a commit of ours. */
  isTitleOurs?: boolean;
}

export interface BranchPulls {
  /** The open one, whatever its base, or else the latest. */
  current?: BranchPull;
  /** The same among ours. */
  own?: BranchPull;
  /** Someone else's that is open. */
  foreign?: BranchPull;
  /** The latest ten, newest first. */
  all: BranchPull[];
}

interface PullNode extends Omit<BranchPull, "isOurs"> {
  viewerDidAuthor: boolean;
  isCrossRepository: boolean;
  headRepositoryOwner: { login: string } | null;
}

/** A fork's branch of the same name is another branch, unless the fork is `headOwner`'s. */
export async function readBranchPulls(
  lookups: Lookups,
  repo: RepoAddress,
  branch: string,
  headOwner?: string,
): Promise<BranchPulls> {
  const { pullRequests } = await lookups.ask<{ pullRequests: Connection<PullNode> }>(repo, (variable) => {
    const name = variable("String!", branch);
    return `pullRequests(first: 10, headRefName: ${name}, orderBy: { field: CREATED_AT, direction: DESC }) { nodes {
      id number url state title body headRefOid baseRefName closedAt mergeable autoMergeRequest { enabledAt }
      viewerDidAuthor author { login } isCrossRepository headRepositoryOwner { login } } }`;
  });
  const pulls = nodesOf(pullRequests).filter((pull) =>
    headOwner ? equalsIgnoringCase(pull.headRepositoryOwner?.login ?? "", headOwner) : !pull.isCrossRepository
  ).map((pull): BranchPull => ({ ...pull, isOurs: pull.viewerDidAuthor || hasMark(pull.body) }));
  const openOrLatest = (list: BranchPull[]) => list.find(({ state }) => state === "OPEN") ?? list[0];
  return {
    all: pulls,
    current: openOrLatest(pulls),
    own: openOrLatest(pulls.filter(({ isOurs }) => isOurs)),
    foreign: pulls.find(({ state, isOurs }) => state === "OPEN" && !isOurs),
  };
}

export type PullText = Pick<BranchPull, "title" | "body">;

export interface PullState extends PullText, Pick<BranchPull, "state" | "headRefOid" | "autoMergeRequest"> {
  isInMergeQueue: boolean;
  comments: Pick<Connection<{ body: string }>, "nodes">;
}

/** One pull request as it is now, with its latest comments. */
export async function readPullState(
  github: GitHub,
  { owner, repo, number }: { owner: string; repo: string; number: number },
): Promise<PullState> {
  const { pullRequest } = await new Lookups(github).ask<{ pullRequest: PullState }>(
    { owner, name: repo },
    (variable) =>
      `pullRequest(number: ${variable("Int!", number)}) {
        state headRefOid title body isInMergeQueue autoMergeRequest { enabledAt }
        comments(last: 10) { nodes { body } }
      }`,
  );
  return pullRequest;
}

export function describeForeign({ url, author }: BranchPull): string {
  return `${url} is by ${author?.login ?? "someone else"}, and has no mark of ours`;
}
