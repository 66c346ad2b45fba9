// Who belongs to the organization, or is invited to it.
import * as z from "zod";
import { isInstallation, viewerLogin } from "../../../github/account.ts";
import { GitHubError, PermissionError } from "../../../github/errors.ts";
import { READ_TEAMS_IN_GRAPHQL } from "../../../github/needs.ts";
import { ORGANIZATION } from "../../../github/repo.ts";
import type { Item } from "../../model/change.ts";
import type { PolicyContext } from "../../read/context.ts";
import type { ItemReading, Items } from "../collection/collection.ts";
import { loginKey } from "../logins.ts";
import { findUsers, type FoundUser } from "./accounts.ts";

export const ROLES = ["admin", "member"] as const;
export type Role = typeof ROLES[number];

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

export const INVITATIONS = `${ORGANIZATION}/invitations`;

const user = z.object({ id: z.number(), login: z.string() });
const invitation = z.object({
  id: z.number(),
  login: z.string().nullish(),
  role: z.string(),
  failed_at: z.string().nullish(),
  invitation_source: z.string().optional(),
});
type Invitation = z.output<typeof invitation>;

export function withRole({ rest, owner }: PolicyContext, role: Role): Promise<Array<z.output<typeof user>>> {
  return rest.list(`${ORGANIZATION}/members`, { org: owner.name, role }, user);
}

export async function readMembers(
  policyContext: PolicyContext,
  { declared, whole }: ItemReading<Member>,
): Promise<Items<LiveMember>> {
  // Invitations come first, so that someone who accepts meanwhile is in one list at least.
  const invitations = await readInvitations(policyContext);
  const items: Items<LiveMember> = new Map();
  for (const one of invitations.toSorted((a, b) => Number(!!b.failed_at) - Number(!!a.failed_at))) {
    const key = one.login ? loginKey(one.login) : `#${one.id}`;
    // Billing and hiring managers are not members.
    if (!one.role.endsWith("_manager")) items.set(key, invited(one, declared.get(key)));
  }
  const lists = await Promise.all(ROLES.map((role) => withRole(policyContext, role)));
  for (const [index, role] of ROLES.entries()) {
    for (const { id, login } of lists[index]!) items.set(loginKey(login), { id, value: { role } });
  }

  const mayChange = whole
    ? whole === "declared"
    : items.entries().some(([key, { value }]) => value.role !== declared.get(key)?.role);
  if (mayChange && !await isInstallation(policyContext.github)) {
    const caller = items.get(loginKey(await viewerLogin(policyContext.github) ?? ""));
    if (caller) caller.value.isCaller = true;
  }

  const newcomers = [...declared.keys()].filter((key) => !items.has(key) || items.get(key)!.isExpired);
  for (const [index, account] of (await findUsers(policyContext, newcomers)).entries()) {
    const key = newcomers[index]!;
    items.set(key, { ...items.get(key), isExpired: true, value: { role: "member", account } });
  }
  return items;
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
  const advice = github.lacks(READ_TEAMS_IN_GRAPHQL);
  if (advice) throw new PermissionError("the token may see only the public members", advice, 403);
  try {
    return await rest.list(INVITATIONS, { org: owner.name }, invitation);
  } catch (error) {
    if (!(error instanceof GitHubError) || error instanceof PermissionError || error.status !== 404) throw error;
    // Enterprise Server and managed users have no invitations.
    await requireOwnersView(policyContext);
    return [];
  }
}

export async function requireOwnersView({ github, rest, owner }: PolicyContext): Promise<void> {
  const at = { org: owner.name };
  // This takes the same permission as the concealed members do.
  if (await isInstallation(github)) return void await github.get(`${ORGANIZATION}/teams`, { ...at, per_page: 1 });
  const membership = z.object({ state: z.string(), role: z.string() });
  const own = await rest.get("/user/memberships/orgs/{org}", at, membership).catch((error) => {
    if (!(error instanceof GitHubError) || error instanceof PermissionError || error.status !== 404) throw error;
  });
  if (own?.state === "active" && own.role === "admin") return;
  throw new PermissionError("only an owner sees every member and invitation", "Use an owner's token, or an App.", 403);
}
