import { mapOf, oneOf } from "../../../config/schema.ts";
import { need } from "../../../github/permissions.ts";
import { ORGANIZATION } from "../../../github/repo.ts";
import { cannotBeUndone, type Change, readFailure, type Risk } from "../../model/change.ts";
import { defineCollection } from "../collection/collection.ts";
import { mapValues, oneByOne } from "../collection/items.ts";
import { byLogin, loginKey } from "../logins.ts";
import { INVITATIONS, type LiveMember, type Member, READ_MEMBERS, readMembers, ROLES } from "./members/read.ts";
import { INVITATION_CAP, requireAnotherOwner, screenMembers, takesAnOwner } from "./members/safeguards.ts";

const MEMBERSHIP = `${ORGANIZATION}/memberships/{item}`;

function weakeningOf({ role }: Member): string[] {
  return role === "admin" ? ["a new owner controls the organization and every repo"] : [];
}

function memberRisks({ action, before, after, invitationId }: Change<Partial<Member>, LiveMember>): Risk[] {
  if (after?.role === "admin") return [{ kind: "new_admin" }];
  if (action === "add" || invitationId !== undefined) return [];
  if (action === "update") return [{ kind: "removes_access", detail: "admin to member" }];
  return [
    { kind: "removes_access", detail: before?.role },
    cannotBeUndone("they lose their teams, direct grants and private forks, and may have to accept an invitation"),
  ];
}

export const members = defineCollection<Member, LiveMember>()({
  key: "members",
  orgKey: "members",
  noun: "member",
  permissions: { plan: READ_MEMBERS, apply: need({ members: "write" }, "admin:org") },
  manual: "Login to `admin` (an owner) or `member`. A pending invitation counts. A failed one is sent again.",

  schema: mapOf(oneOf(...ROLES)).nullish(),
  load: (roles, { list }) => mapValues(byLogin(list, roles), (role) => ({ role })),
  fetch: readMembers,

  keyOf: loginKey,
  add(want, { key, all }) {
    const { invitationId, value: { account } = {} } = all.get(key) ?? {};
    if (account?.failure) return { gap: readFailure(`members ${key}`, account.failure) };
    if (account && account.id === undefined) {
      return {
        error: `member ${key} does not exist: no person has that login. ` +
          "It may be misspelt, renamed or deleted, or be an organization's. Correct it, or remove it.",
      };
    }
    if (want.account_id !== undefined && want.account_id !== account?.id) {
      return { error: `member ${key} is not invited back, since someone else has that login now` };
    }
    const remark = invitationId === undefined ? "" : " (in place of a failed invitation)";
    return { after: { role: want.role }, details: [`role: ${want.role}${remark}`], weakens: weakeningOf(want) };
  },
  update(want, { value: { role }, invitationId }) {
    if (want.role === role) return undefined;
    const details = [`role: ${role} -> ${want.role}${invitationId === undefined ? "" : " (invited)"}`];
    return { before: { role }, after: { role: want.role }, details, weakens: weakeningOf(want) };
  },
  remove: ({ value: { role }, invitationId }) => ({
    before: { role },
    details: invitationId === undefined ? [] : ["the invitation is cancelled"],
  }),
  screen: screenMembers,
  risks: memberRisks,

  // A removal takes teams and grants with it, so whatever else changes those comes before.
  stage: ({ action }) => action === "remove" ? "last" : "first",
  requests: oneByOne((change) => {
    const { action, key, after, live } = change;
    const request = {
      route: `${action === "remove" ? "DELETE" : "PUT"} ${MEMBERSHIP}`,
      at: { item: key },
      body: after,
    };
    if (takesAnOwner(change)) {
      return {
        ...request,
        turn: "late",
        async finish(body, { directory }) {
          await requireAnotherOwner(directory.policyContext, key);
          return body;
        },
      };
    }
    if (action !== "add") return request;
    const failed = live?.invitationId;
    return {
      ...request,
      cap: INVITATION_CAP,
      ...failed && { clears: { route: `DELETE ${INVITATIONS}/{item}`, at: { item: failed } } },
    };
  }),
  whyNotTaken: ({ invitationId }) =>
    invitationId === undefined
      ? "An enterprise team or an identity provider may decide this membership: change it there."
      : "Cancel the invitation on GitHub, and apply again.",

  toSpec: ({ role }) => ({ role }),
  locate: ({ id }, live) => id === undefined ? undefined : live.entries().find(([, item]) => item.id === id)?.[0],
  restore: (spec, have, live, { key, id }) =>
    have
      ? { key: live.entries().find(([, item]) => item === have)![0], value: spec }
      : { key, value: { ...spec, account_id: id as number | undefined } },
  toEntry: (facts) => Object.fromEntries(facts.map(({ key, value }) => [key, value.role])),
});
