// The entries are those of org_teams.ts.
import { invitedRole, inviteesOf, roleIn } from "../../sandbox/teams.ts";

export function held(account) {
  return Object.fromEntries(account.teams.flatMap((team) =>
    [
      ...inviteesOf(account, team).map(({ login }) => [login, invitedRole(team, login)]),
      ...(team.members ?? []).map((login) => [login, roleIn(account, team, login)]),
    ].map(([login, role]) => [`${team.slug}/${login}`, role])
  ));
}

export const job = { org: { teams: { crew: { members: ["tom"] } } } };
export function furnish({ account }) {
  account.addTeam("crew");
  account.members.push("tom");
}

const ONE = "/orgs/{org}/teams/a/memberships/{username}";
const [MEMBER, MAINTAINER] = [{ role: "member" }, { role: "maintainer" }];
const is = (value, more = {}) => ({ value: { ...value, ...more } });
const outside = (outsider) => ({ ...is(MEMBER, { outsider }), isExpired: true });

export const table = [
  [{ "a/ann": MAINTAINER }, { "a/ann": is(MEMBER, { isInvited: true }) }, [], []],
  [{ "a/ann": MEMBER }, { "a/ann": is(MAINTAINER, { isOwner: true }) }, [], []],
  [{ "a/ann": MEMBER }, { "a/ann": is(MAINTAINER) }, ["update a/ann"], [[`PUT ${ONE}`, MEMBER]]],
  [{ "a/bob": MAINTAINER }, { "a/ann": is(MEMBER) }, ["add a/bob", "remove a/ann removes_access"], [
    [`PUT ${ONE}`, MAINTAINER],
    [`DELETE ${ONE}`],
  ]],
  [{ "a/ann": MEMBER }, { "a/ann": outside({ id: 1 }) }, ["add a/ann cannot_be_undone"], [[`PUT ${ONE}`, MEMBER]]],
  // The one who is not declared may be the missing login's holder.
  [{ "a/old": MEMBER }, { "a/old": outside({}), "a/new": is(MEMBER) }, [], []],
];
