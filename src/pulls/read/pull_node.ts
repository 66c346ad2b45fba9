// A pull request as GraphQL gives it.
import type { Pull } from "../pull.ts";

export type ActorNode = { __typename: string; login: string } | null;

export interface PullNode {
  id: string;
  number: number;
  url: string;
  title: string;
  state: Pull["state"];
  author: ActorNode;
  isDraft: boolean;
  isCrossRepository: boolean;
  baseRefName: string;
  headRefName: string;
  headRefOid: string;
  headRepository: { nameWithOwner: string } | null;
  createdAt: string;
  updatedAt: string;
}

// Nothing here makes GitHub compute a merge, so a scan stays cheap.
export const PULL_FRAGMENT = `fragment pull on PullRequest {
  id number url title state isDraft isCrossRepository baseRefName headRefName headRefOid createdAt updatedAt
  author { __typename login } headRepository { nameWithOwner }
}`;

export function loginOf(actor: ActorNode): string {
  if (!actor) return "ghost";
  return actor.__typename === "Bot" && !actor.login.endsWith("[bot]") ? `${actor.login}[bot]` : actor.login;
}

export function toPull(node: PullNode, owner: string, repo: string): Pull {
  const { id, number, url, title, state, isDraft, createdAt, updatedAt } = node;
  return {
    ...{ id, owner, repo, number, url, title, state, isDraft, createdAt, updatedAt },
    author: loginOf(node.author),
    isFromFork: node.isCrossRepository,
    baseBranch: node.baseRefName,
    headBranch: node.headRefName,
    head: node.headRefOid,
    headRepo: node.headRepository?.nameWithOwner,
  };
}
