import * as z from "zod";
import { byShape, fields, flag, mapOf } from "../../config/schema.ts";
import { need } from "../../github/permissions.ts";
import { REPO } from "../../github/repo.ts";
import type { List } from "../../github/sections.ts";
import { UserError } from "../../ui/errors.ts";
import { cannotBeUndone, type Change, type Item } from "../model/change.ts";
import { type Fault, refusedIf } from "../model/fault.ts";
import { defineCollection } from "./collection/collection.ts";
import { addition, addressOfRepo, changedFields, inList, keyed, mapValues, oneByOne } from "./collection/items.ts";
import {
  type Grant,
  grantName,
  grantRemoval,
  grantRequest,
  grantRisks,
  isBuiltInRole,
  malformedName,
  misspeltRole,
  roleSchema,
} from "./grants.ts";
import { loginKey } from "./logins.ts";
import { findUsers } from "./org/members/accounts.ts";
import type { ApiRequest, RequestContext } from "./resource.ts";

/** With `keeps_role`, the permission is only for someone who has none yet. */
export type Collaborator = Grant & { keeps_role?: boolean };

type CollaboratorChange = Change<Partial<Collaborator>, Grant>;

interface Edge {
  permission: string;
  node: { login: string };
  permissionSources?: Array<{ permission: string; roleName: string | null; source: { __typename: string } }> | null;
}

const DIRECT: List = {
  name: "collaborators",
  arguments: "affiliation: DIRECT",
  node: "permission node { login } permissionSources { permission roleName source { __typename } }",
  pageSize: 50,
  hasEdges: true,
};
const INVITATIONS = `${REPO}/invitations`;
const INVITATION_NAMES: Record<string, string> = { pull: "read", push: "write" };

const invitation = z.object({
  id: z.number(),
  invitee: z.object({ login: z.string() }).nullable(),
  permissions: z.string(),
  expired: z.boolean().optional(),
});

/** An edge's own permission is the highest from any source. */
function directRole({ permission, permissionSources }: Edge): string {
  const direct = permissionSources?.filter(({ source }) => source.__typename === "Repository") ?? [];
  // An organization's owner shows an admin grant on the repo besides the real one.
  const grant = direct.find((one) => one.permission !== "ADMIN") ?? direct[0];
  return grantName(grant?.roleName ?? grant?.permission ?? permission);
}

/** An invitation shows, and can be changed to, only the base of a custom role. */
function hidesRole({ permission }: Grant, have?: Item<Grant>): boolean {
  return have?.invitationId !== undefined && !have.isExpired && !isBuiltInRole(permission);
}

/** A personal repo has an owner, who is listed as its admin, and one role for all others. */
function personalFaults(login: string, { permission }: Grant, owner: string): Fault[] {
  if (login === owner.toLowerCase()) {
    return refusedIf(permission !== "admin", [login], "a repo's owner cannot be its collaborator", "Remove it.");
  }
  const cause = `${login} would get push, not ${permission}: a personal account's repos have no other role`;
  return refusedIf(permission !== "push", [login], cause, "Write push, or remove it.");
}

function requestFor(change: CollaboratorChange): Omit<ApiRequest, "changes"> {
  const { action, invitationId, after: { permission = "" } = {}, live } = change;
  if (invitationId !== undefined) {
    return inList(action, INVITATIONS, invitationId, { permissions: INVITATION_NAMES[permission] ?? permission });
  }
  // GitHub answers a new invitation with the expired one for as long as that exists.
  const clears = live?.isExpired && { route: `DELETE ${INVITATIONS}/{item}`, at: { item: live.invitationId } };
  return { ...grantRequest(`${REPO}/collaborators/{item}`, change), ...clears && { clears } };
}

/** Nobody is removed while a login that could not be added does not exist: they may be that person, renamed. */
function collaboratorRequests(changes: CollaboratorChange[], context: RequestContext): ApiRequest[] {
  const notAdded = new Set(changes.filter(({ action }) => action === "add").map(({ key }) => key));
  const settle = (key: string) => () => Promise.resolve(notAdded.delete(key));
  const finish: ApiRequest["finish"] = async (body, { directory }) => {
    const found = await findUsers(directory.policyContext, [...notAdded]);
    const missing = [...notAdded].find((_, index) => !found[index]!.id);
    if (!missing) return body;
    throw new UserError(`held back, since ${missing} was not found and may have a new login`, "Correct or remove it.");
  };
  return oneByOne((change: CollaboratorChange) => ({
    ...requestFor(change),
    ...change.action === "remove" ? { finish } : { settle: settle(change.key) },
  }))(changes, context);
}

export const collaborators = defineCollection<Collaborator, Grant>()({
  key: "collaborators",
  noun: "collaborator",
  isCore: true,
  permissions: {
    plan: need({ administration: "read", contents: "read" }, "admin:org"),
    apply: need({ administration: "write", contents: "read" }, "admin:org"),
  },
  manual:
    "Login to a role, as for `teams`. An open invitation counts. An expired one is deleted and sent again. With `{ permission: push, keeps_role: true }`, someone who has a role keeps it.",
  comesWithRepo: "its creator's own access",
  grantsAccess: true,

  schema: mapOf(
    byShape(
      roleSchema.transform((permission): Collaborator => ({ permission })),
      fields({ permission: roleSchema, keeps_role: flag.optional() }),
    ),
  ).nullish(),
  load: (roles, { list }) => keyed(list, Object.entries(roles).map(([name, grant]) => [loginKey(name), grant])),
  faults: (declared, { person }) =>
    [...declared].flatMap(([login, grant]) => [
      ...malformedName(login, "a login"),
      ...person ? personalFaults(login, grant, person) : misspeltRole(login, grant),
    ]),
  needsFormat2: ({ keeps_role }) => !!keeps_role,

  query: (_, owner) => ({
    list: owner.kind === "user" ? { ...DIRECT, node: "permission node { login }" } : DIRECT,
    lane: "access",
    items: (edges: Edge[], { repo }) =>
      edges.map((edge) => [
        edge.node.login.toLowerCase(),
        { value: { permission: directRole(edge) }, isInherited: edge.node.login === repo!.owner },
      ]),
  }),
  async fetch({ rest }, { repo }, accepted = new Map()) {
    const all = await rest.list(INVITATIONS, addressOfRepo(repo!), invitation);
    const invited = all.toSorted((a, b) => Number(!!b.expired) - Number(!!a.expired)).flatMap((
      { id, invitee, permissions, expired },
    ): Array<[string, Item<Grant>]> =>
      invitee
        ? [[invitee.login.toLowerCase(), {
          invitationId: id,
          isExpired: expired,
          value: { permission: grantName(permissions) },
        }]]
        : []
    );
    // Of several entries for one login, the last counts.
    return [...invited, ...accepted];
  },
  cost: { path: "/invitations" },
  async adapt(declared, live, { directory }) {
    const needsBases = [...declared].some(([login, want]) => hidesRole(want, live.get(login)));
    const bases = needsBases ? await directory.baseRoles() : undefined;
    return mapValues(declared, ({ keeps_role, ...want }, login) => {
      const have = live.get(login);
      if (keeps_role && have && !have.isExpired) return have.value;
      const base = hidesRole(want, have) && bases?.get(want.permission.toLowerCase());
      return base ? { permission: grantName(base) } : want;
    });
  },

  add(want, { key, all }) {
    const { after, details = [] } = addition(want);
    return {
      after,
      details: details.map((line) => all.has(key) ? `${line} (in place of an expired invitation)` : line),
    };
  },
  update: (want, have) => hidesRole(want, have) ? undefined : changedFields(want, have.value),
  remove: grantRemoval,
  risks: (change) => [
    ...grantRisks(change),
    ...change.action === "remove" && change.invitationId === undefined
      ? [cannotBeUndone("who is left without access is unassigned from issues, and may have to accept an invitation")]
      : [],
  ],
  requests: collaboratorRequests,

  toSpec: (have) => have,
  toEntry: (facts) =>
    Object.fromEntries(facts.map(({ key, value }) => [key, value.keeps_role ? value : value.permission])),
});
