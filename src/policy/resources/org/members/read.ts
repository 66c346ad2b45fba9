// Who belongs to the organization, or is invited to it.
import * as z from "zod";
import { isInstallation } from "../../../../github/account.ts";
import { type Connection, PAGE_INFO, readLists } from "../../../../github/batch.ts";
import { parseAnswer } from "../../../../github/client.ts";
import { GitHubError, PermissionError } from "../../../../github/errors.ts";
import { need } from "../../../../github/permissions.ts";
import { ORGANIZATION } from "../../../../github/repo.ts";
import type { Item } from "../../../model/change.ts";
import type { PolicyContext } from "../../../read/context.ts";
import type { ItemReading, Items } from "../../collection/collection.ts";
import { loginKey } from "../../logins.ts";
import { findUsers, type FoundUser } from "./accounts.ts";

export const ROLES = ["admin", "member"] as const;
type Role = typeof ROLES[number];

export type Member = {
  role: Role;
  /** Set by `undo`: whose login it was. Someone else may have taken it since. */
  account_id?: number;
};

export type LiveMember = {
  role: Role;
  /** The token is theirs. */
  isCaller?: boolean;
  /** Set for an invitation that is not the policy's to cancel: what it is. */
  foreignInvitation?: "email" | "scim";
  /** Set for a declared login that is neither a member nor invited. Its item counts as absent. */
  account?: FoundUser;
};

export const READ_MEMBERS = need({ members: "read" }, "admin:org");
export const INVITATIONS = `${ORGANIZATION}/invitations`;

const memberEdge = z.object({
  role: z.enum(["ADMIN", "MEMBER"]),
  node: z.object({ databaseId: z.number(), login: z.string(), isViewer: z.boolean().optional() }),
});
const invitation = z.object({
  id: z.number(),
  login: z.string().nullish(),
  role: z.string(),
  failed_at: z.string().nullish(),
  invitation_source: z.string().optional(),
});
type Invitation = z.output<typeof invitation>;

export async function readMembers(
  policyContext: PolicyContext,
  { declared }: ItemReading<Member>,
): Promise<Items<LiveMember>> {
  // Invitations come first, so that someone who accepts meanwhile is in one list at least.
  const invitations = await readInvitations(policyContext);
  const items: Items<LiveMember> = new Map();
  for (const one of invitations.toSorted((a, b) => Number(!!b.failed_at) - Number(!!a.failed_at))) {
    const key = one.login ? loginKey(one.login) : `#${one.id}`;
    // Billing and hiring managers are not members.
    if (!one.role.endsWith("_manager")) items.set(key, invited(one, declared.get(key)));
  }
  for (const { role, node } of await readMemberEdges(policyContext)) {
    const value = { role: role === "ADMIN" ? "admin" : "member", isCaller: node.isViewer } as const;
    items.set(loginKey(node.login), { id: node.databaseId, value });
  }

  const newcomers = [...declared.keys()].filter((key) => !items.has(key) || items.get(key)!.isExpired);
  for (const [index, account] of (await findUsers(policyContext, newcomers)).entries()) {
    const key = newcomers[index]!;
    items.set(key, { ...items.get(key), isExpired: true, value: { role: "member", account } });
  }
  return items;
}

/** REST lists each role apart and by page number, so it could miss someone while the members change. */
async function readMemberEdges({ github, owner }: PolicyContext): Promise<Array<z.output<typeof memberEdge>>> {
  const user = await isInstallation(github) ? "databaseId login" : "databaseId login isViewer";
  const [listed] = await readLists<string, { membersWithRole: Connection<unknown> }, unknown>(github, [owner.name], {
    kind: "members",
    batchSize: 1,
    pageSize: 100,
    field: (login, variable, page) =>
      `organization(login: ${variable("String!", login)}) {
        membersWithRole(${page}) { nodes: edges { role node { ${user} } } ${PAGE_INFO} }
      }`,
    list: ({ membersWithRole }) => membersWithRole,
  });
  if (!listed!.nodes) throw new GitHubError(listed!.error, undefined, 400);
  return parseAnswer(z.array(memberEdge), listed!.nodes);
}

function invited({ id, login, role, failed_at, invitation_source }: Invitation, want?: Member): Item<LiveMember> {
  const foreignInvitation = !login ? "email" : invitation_source === "scim" ? "scim" : undefined;
  // GitHub does not tell which role a former member gets back.
  const given = role === "reinstate" && want ? want.role : role === "admin" ? "admin" : "member";
  return {
    invitationId: id,
    isExpired: !!failed_at,
    isInherited: !!foreignInvitation,
    value: { role: given, ...foreignInvitation && { foreignInvitation } },
  };
}

/**
 * GitHub answers an outsider's list of members with the public ones, and no error. It does refuse them the invitations,
 * so this read also proves that the token sees every member.
 */
async function readInvitations(policyContext: PolicyContext): Promise<Invitation[]> {
  const { github, rest, owner } = policyContext;
  const advice = github.lacks(READ_MEMBERS);
  if (advice) throw new PermissionError("the token may not see every member and invitation", advice, 403);
  try {
    return await rest.list(INVITATIONS, { org: owner.name }, invitation);
  } catch (error) {
    if (!(error instanceof GitHubError) || error instanceof PermissionError || error.status !== 404) throw error;
    // Enterprise Server and managed users have no invitations.
    await requireOwnersView(policyContext);
    return [];
  }
}

/** Their logins, each as its `loginKey`. */
export async function readOwners({ rest, owner }: PolicyContext): Promise<string[]> {
  const user = z.object({ login: z.string() });
  const owners = await rest.list(`${ORGANIZATION}/members`, { org: owner.name, role: "admin" }, user);
  return owners.map(({ login }) => loginKey(login));
}

/** For a user's token. */
export async function isOwner({ rest, owner }: PolicyContext): Promise<boolean> {
  const membership = z.object({ state: z.string(), role: z.string() });
  const own = await rest.get("/user/memberships/orgs/{org}", { org: owner.name }, membership).catch((error) => {
    if (!(error instanceof GitHubError) || error instanceof PermissionError || error.status !== 404) throw error;
  });
  return own?.state === "active" && own.role === "admin";
}

export async function requireOwnersView(policyContext: PolicyContext): Promise<void> {
  const { github, owner } = policyContext;
  // This takes the same permission as the concealed members do.
  if (await isInstallation(github)) await github.get(`${ORGANIZATION}/teams`, { org: owner.name, per_page: 1 });
  else if (!await isOwner(policyContext)) {
    throw new PermissionError(
      "only an owner sees every member and invitation",
      "Use an owner's token, or an App.",
      403,
    );
  }
}
