import { type Fleet, listFleet } from "../fleet/fleet.ts";
import { type Connection, PAGE_INFO, readBatched, readLists } from "../github/batch.ts";
import type { GitHub } from "../github/client.ts";
import type { Repo } from "../github/repo.ts";
import type { Context } from "../ui/context.ts";
import { UserError } from "../ui/errors.ts";
import type { Pull } from "./pull.ts";
import type { PullAddress } from "./pull_url.ts";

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

export type RepoName = Pick<Repo, "owner" | "name" | "defaultBranch">;

export interface ScannedRepo extends RepoName {
  /** Oldest first. */
  pulls: Pull[];
  error?: string;
}

export interface Scan {
  repos: ScannedRepo[];
  /** Selected, but past `--repo-limit`. */
  beyondLimit: RepoName[];
}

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

/** The open pull requests of the selected repos. It lists and does not search, since the search index can lag by hours. */
export async function scanPulls(fleet: Fleet, context: Context): Promise<Scan> {
  fleet.github.requireLogin();
  const active = (await listFleet(fleet, context)).repos.filter(({ archived }) => !archived);
  const repos = fleet.selection.select(active);
  using progress = context.ui.progress(repos.length);
  const lists = await readLists(fleet.github, repos, {
    batchSize: 50,
    pageSize: 40,
    fragments: PULL_FRAGMENT,
    field: ({ owner, name }, variable, page) =>
      `repository(owner: ${variable("String!", owner)}, name: ${variable("String!", name)}) {
        pullRequests(states: OPEN, orderBy: { field: CREATED_AT, direction: ASC }, ${page}) { nodes { ...pull } ${PAGE_INFO} }
      }`,
    list: (data: { pullRequests: Connection<PullNode> }) => data.pullRequests,
  }, (count) => progress.advance(count));
  return {
    repos: repos.map(({ owner, name, defaultBranch }, index) => {
      const { nodes = [], error } = lists[index]!;
      return { owner, name, defaultBranch, error, pulls: nodes.map((node) => toPull(node, owner, name)) };
    }),
    beyondLimit: fleet.selection.beyondLimit(active),
  };
}

export interface AddressedPull {
  pull: Pull;
  repo: RepoName;
  ownerKind: "organization" | "user";
}

interface AddressedNode {
  name: string;
  owner: NonNullable<ActorNode>;
  defaultBranchRef: { name: string } | null;
  pullRequest: PullNode | null;
}

/** The pull requests at these addresses. One that is not there is an error, so a mistyped list changes nothing. */
export async function findPulls(github: GitHub, addresses: PullAddress[]): Promise<AddressedPull[]> {
  github.requireLogin();
  const found = await readBatched<PullAddress, AddressedNode>(github, addresses, {
    batchSize: 50,
    fragments: PULL_FRAGMENT,
    field: ({ owner, repo, number }, variable) =>
      `repository(owner: ${variable("String!", owner)}, name: ${variable("String!", repo)}) {
        name owner { __typename login } defaultBranchRef { name } pullRequest(number: ${
        variable("Int!", number)
      }) { ...pull }
      }`,
  });
  return found.map(({ data, errors }, index) => {
    const { owner, repo, number } = addresses[index]!;
    if (!data?.pullRequest) {
      throw new UserError(
        `cannot read ${owner}/${repo}#${number}: ${errors[0]?.message}`,
        "Check the URL and the token's access.",
      );
    }
    return {
      pull: toPull(data.pullRequest, data.owner.login, data.name),
      repo: { owner: data.owner.login, name: data.name, defaultBranch: data.defaultBranchRef?.name ?? "" },
      ownerKind: data.owner.__typename === "User" ? "user" : "organization",
    };
  });
}
