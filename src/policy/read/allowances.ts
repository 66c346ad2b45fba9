// The lists of users, teams and apps in classic protection rules.
import { type Connection, type Found, type Listed, PAGE_INFO, readBatched, readLists } from "../../github/batch.ts";
import type { GitHub } from "../../github/client.ts";

const ALLOWANCE_FIELDS = [
  "pushAllowances",
  "bypassPullRequestAllowances",
  "bypassForcePushAllowances",
  "reviewDismissalAllowances",
] as const;
export type AllowanceField = typeof ALLOWANCE_FIELDS[number];

/** It has no `name` if the token may not see who it is. Its type may then be "Hidden". */
export interface ActorNode {
  __typename: string;
  id?: string;
  databaseId?: number;
  name?: string;
}

const UNSEEN_ACTOR: ActorNode = { __typename: "Hidden" };

/** The `actor` field of a list's entry. Asking about a team without the scope for it would fail the whole request. */
export function actorField(github: GitHub, hasUsers = true): string {
  return `actor ${actorSelection(github, hasUsers)}`;
}

function actorSelection(github: GitHub, hasUsers = true): string {
  const names = { App: "slug", ...hasUsers && { User: "login" }, ...!lacksTeamScope(github) && { Team: "slug" } };
  const types = Object.entries(names).map(([type, name]) => `... on ${type} { id databaseId name: ${name} }`);
  return `{ __typename ${types.join(" ")} }`;
}

export type ActorLookup = { status: "found"; name: string } | { status: "gone" | "hidden" | "failed" };

/** The user, team or app that has this node id today. */
export async function readActor(github: GitHub, id: string): Promise<ActorLookup> {
  const [{ data, errors }] = await readBatched<string, ActorNode>(github, [id], {
    kind: "actors",
    batchSize: 1,
    field: (id, variable) => `node(id: ${variable("ID!", id)}) ${actorSelection(github)}`,
  }) as [Found<ActorNode>];
  if (data?.name) return { status: "found", name: data.name };
  if (data || errors[0]?.type === "FORBIDDEN") return { status: "hidden" };
  return { status: errors[0]?.type === "NOT_FOUND" ? "gone" : "failed" };
}

function lacksTeamScope(github: GitHub): boolean {
  return github.lacks({ permissions: {}, scopes: ["read:org"] }) !== undefined;
}

/** The size of each list, which costs no points. Only a list with entries then needs reading. */
export function allowanceCounts(): string {
  return ALLOWANCE_FIELDS.map((field) => `${field} { totalCount }`).join(" ");
}
export type AllowanceCounts = Record<AllowanceField, { totalCount: number }>;

export interface AllowanceList {
  ruleId: string;
  field: AllowanceField;
}

type Entry = { actor: ActorNode | null };

/** Each list to its end, a hundred lists in a request. */
export async function readAllowances(github: GitHub, lists: AllowanceList[]): Promise<Array<Listed<ActorNode>>> {
  const actor = actorField(github);
  return await readLists<AllowanceList, Partial<Record<AllowanceField, Connection<Entry>>>, ActorNode>(github, lists, {
    kind: "allowances",
    batchSize: 100,
    pageSize: 100,
    field: ({ ruleId, field }, variable, page) =>
      `node(id: ${variable("ID!", ruleId)}) { ... on BranchProtectionRule {
        ${field}(${page}) { nodes { ${actor} } ${PAGE_INFO} } } }`,
    // An entry that is refused is a null, and still counts.
    isHarmless: ({ type, path }) => type === "FORBIDDEN" && !!path?.includes("nodes"),
    list(data) {
      const [page] = Object.values(data);
      return page?.nodes && { ...page, nodes: page.nodes.map((entry) => entry?.actor ?? UNSEEN_ACTOR) };
    },
  });
}
