import { PermissionError } from "../../../../github/errors.ts";
import type { List } from "../../../../github/sections.ts";
import type { PolicyContext } from "../../../read/context.ts";
import type { ItemReading, Items } from "../../collection/collection.ts";
import { loginKey } from "../../logins.ts";
import { READ_MEMBERS, requireOwnersView } from "../members/read.ts";
import { readTeamLists, readTeamsWithLists } from "./lists.ts";
import { type LiveTeam, MEMBERS_KEY, splitMembership, type Team, type TeamRole } from "./team.ts";

interface MemberEdge {
  role: string;
  node: { login: string };
}

interface TeamNode {
  databaseId: number;
  slug: string;
  name: string;
  description: string | null;
  privacy: string;
  notificationSetting: string;
  parentTeam: { slug: string } | null;
  members?: MemberEdge[];
  invitations?: Array<{ invitee: { login: string } | null }>;
}

/** Unless asked for the immediate ones, GitHub adds the members of all child teams. */
const MEMBERS: List = {
  name: "members",
  arguments: "membership: IMMEDIATE",
  node: "role node { login }",
  pageSize: 100,
  hasEdges: true,
};
const INVITATIONS: List = { name: "invitations", node: "invitee { login }", pageSize: 100 };

export async function readTeams(policyContext: PolicyContext, reading: ItemReading<Team>): Promise<Items<LiveTeam>> {
  const { current, declared, whole, needs } = reading;
  const advice = policyContext.github.lacks(READ_MEMBERS);
  if (advice) throw new PermissionError("the token may not see every team", advice, 403);
  const listed = new Set([
    ...[...declared].flatMap(([slug, { listsMembers, aliases = [] }]) => listsMembers ? [slug, ...aliases] : []),
    ...needs.items[MEMBERS_KEY]?.keys().map((key) => splitMembership(key).slug) ?? [],
  ]);
  const withMembers = !!needs.items[MEMBERS_KEY] && (!!whole || listed.size > 0);
  const nodes = await readTeamsWithLists<TeamNode>(policyContext, {
    fields: "databaseId name description privacy notificationSetting parentTeam { slug }",
    lists: withMembers ? [MEMBERS, INVITATIONS] : [],
    wants: (slug) => !!whole || listed.has(slug.toLowerCase()),
  });
  // Anyone else is given a list without the secret teams, and no error. The read of the members proves the same.
  if (!current.items.members) await requireOwnersView(policyContext);
  return new Map(nodes.map((node) => [node.slug.toLowerCase(), { id: node.databaseId, value: teamFrom(node) }]));
}

function teamFrom({ slug, name, description, privacy, notificationSetting, parentTeam, ...lists }: TeamNode): LiveTeam {
  const invited = lists.invitations?.flatMap(({ invitee }) => invitee ? [[loginKey(invitee.login), "invited"]] : []);
  return {
    slug: slug.toLowerCase(),
    name: name.trim(),
    description: description?.trim() ?? "",
    privacy: privacy === "SECRET" ? "secret" : "closed",
    notification_setting: notificationSetting.toLowerCase() as Team["notification_setting"],
    parent: parentTeam?.slug.toLowerCase() ?? null,
    members: lists.members && { ...Object.fromEntries(invited ?? []), ...rolesOf(lists.members) },
  };
}

function rolesOf(edges: MemberEdge[]): Record<string, TeamRole> {
  return Object.fromEntries(edges.map(({ role, node }) => [loginKey(node.login), role.toLowerCase() as TeamRole]));
}

export async function readMembersOf(policyContext: PolicyContext, slug: string): Promise<Record<string, TeamRole>> {
  return rolesOf((await readTeamLists<MemberEdge>(policyContext, MEMBERS, [{ slug }])).get(slug)!);
}
