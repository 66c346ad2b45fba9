import * as fc from "fast-check";

const role = fc.constantFrom("member", "admin");

// The other resources count on ann and olga.
export const entry = fc.record({ "@Mia": role, max: role, "007": role }, { requiredKeys: [] })
  .map((others) => ({ ann: "member", olga: "admin", ...others }));

export function prepare({ github, account }) {
  for (const login of ["max", "007"]) github.addAccount(login, "User");
  account.members.push("mia");
}

/** Someone who was removed comes back as an invitation. */
export function held({ members, owners, invitations }) {
  return Object.fromEntries([
    ...invitations.map(({ login, role }) => [login, role === "admin" ? "admin" : "member"]),
    ...members.map((login) => [login, "member"]),
    ...owners.map((login) => [login, "admin"]),
  ]);
}

export const job = { org: { members: { mia: "member" } } };
export function furnish({ github }) {
  github.addAccount("mia", "User");
}

const ONE = "/orgs/{org}/memberships";
const [MEMBER, ADMIN] = [{ role: "member" }, { role: "admin" }];
const is = (value, more = {}) => ({ value, ...more });
const unseen = (account, more = {}) => is({ ...MEMBER, account }, { isExpired: true, ...more });

export const table = [
  [{ ann: MEMBER }, { ann: is(MEMBER, { invitationId: 7 }) }, [], []],
  [{ ann: MEMBER }, { ann: unseen({ id: 1 }) }, ["add ann"], [[`PUT ${ONE}/ann`, MEMBER]]],
  [{ ann: ADMIN }, { ann: unseen({ id: 1 }) }, ["add ann weakens new_admin"], [[`PUT ${ONE}/ann`, ADMIN]]],
  [{ ann: ADMIN }, { ann: is(MEMBER, { invitationId: 7 }) }, ["update ann weakens new_admin"], [
    [`PUT ${ONE}/ann`, ADMIN],
  ]],
  // Whoever takes over is promoted first.
  [{ ann: MEMBER, bob: ADMIN }, { ann: is(ADMIN), bob: is(MEMBER) }, [
    "update ann removes_access",
    "update bob weakens new_admin",
  ], [[`PUT ${ONE}/bob`, ADMIN], [`PUT ${ONE}/ann`, MEMBER]]],
  [{}, { ann: is(MEMBER), bob: is(ADMIN, { invitationId: 7 }) }, [
    "remove ann removes_access cannot_be_undone",
    "remove bob",
  ], [[`DELETE ${ONE}/ann`], [`DELETE ${ONE}/bob`]]],
  // The last owner, the caller, and someone who may be the missing login's holder.
  [{ bob: ADMIN }, { ann: is(ADMIN), bob: is(ADMIN, { invitationId: 7 }) }, [], []],
  [{ ann: MEMBER, bob: ADMIN }, { ann: is({ ...ADMIN, isCaller: true }), bob: is(ADMIN) }, [], []],
  [{ old: MEMBER }, { old: unseen({}), new: is(MEMBER) }, [], []],
];
