// All of an organization's teams, each with some of its lists, in few GraphQL requests.
import { type Connection, nodesOf, PAGE_INFO, readLists, type Variable } from "../../../../github/batch.ts";
import { GitHubError } from "../../../../github/errors.ts";
import { type List, listField } from "../../../../github/sections.ts";
import type { PolicyContext } from "../../../read/context.ts";

const PAGE_SIZE = 100;
const TEAMS_AT_ONCE = 25;

type WithLists = { slug: string } & Record<string, unknown>;

export interface TeamQuery {
  fields: string;
  lists: List[];
  /** Whether a team's lists are needed. They are left out of the others. */
  wants?(slug: string): boolean;
}

function inOrganization({ owner }: PolicyContext, variable: Variable, field: string): string {
  return `organization(login: ${variable("String!", owner.name)}) { ${field} }`;
}

/** Each list is in its team as an array, by its name. Only those that are longer than a page cost further requests. */
export async function readTeamsWithLists<Node>(policyContext: PolicyContext, query: TeamQuery): Promise<Node[]> {
  const { fields, lists, wants = () => true } = query;
  const node = [fields, ...lists.map((list) => listField(list, `first: ${list.pageSize}`))].join(" ");
  const [all] = await readLists<null, { teams: Connection<WithLists> }, WithLists>(policyContext.github, [null], {
    kind: "teams",
    batchSize: 1,
    pageSize: PAGE_SIZE,
    field: (_, variable, page) =>
      inOrganization(policyContext, variable, `teams(${page}) { nodes { slug ${node} } ${PAGE_INFO} }`),
    list: ({ teams }) => teams,
  });
  const teams = nodesOrFailure(all!);
  for (const list of lists) {
    const pages = new Map(teams.map((team) => [team, team[list.name] as Connection<unknown> | null]));
    const long = teams.filter((team) => wants(team.slug) && pages.get(team)?.pageInfo.hasNextPage);
    const starts = long.map((team) => ({ slug: team.slug, after: pages.get(team)!.pageInfo.endCursor }));
    const rests = await readTeamLists(policyContext, list, starts);
    for (const [team, page] of pages) {
      team[list.name] = wants(team.slug) ? [...nodesOf(page), ...rests.get(team.slug) ?? []] : undefined;
    }
  }
  return teams as Node[];
}

/** One list of each of these teams, to its end. */
export async function readTeamLists<Node>(
  policyContext: PolicyContext,
  list: List,
  teams: Array<{ slug: string; after?: string | null }>,
): Promise<Map<string, Node[]>> {
  type Data = { team: Record<string, Connection<Node>> | null };
  const found = await readLists<typeof teams[number], Data, Node>(policyContext.github, teams, {
    kind: `team ${list.name}`,
    batchSize: TEAMS_AT_ONCE,
    pageSize: list.pageSize,
    startsAfter: ({ after }) => after,
    field: ({ slug }, variable, page) =>
      inOrganization(policyContext, variable, `team(slug: ${variable("String!", slug)}) { ${listField(list, page)} }`),
    list: ({ team }) => team?.[list.name],
  });
  return new Map(teams.map(({ slug }, index) => [slug, nodesOrFailure(found[index]!)]));
}

function nodesOrFailure<Node>({ nodes, error }: { nodes?: Node[]; error?: string }): Node[] {
  if (!nodes) throw new GitHubError(error!, undefined, 400);
  return nodes;
}
