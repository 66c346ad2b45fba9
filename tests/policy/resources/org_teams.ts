import * as fc from "fast-check";

const one = fc.constantFrom;
const fields = fc.record({
  description: one("", "Ours", "007"),
  notification_setting: one("notifications_enabled", "notifications_disabled"),
}, { requiredKeys: [] });
const people = one({}, { members: [] }, { members: ["@Ann", "olga"] }, { maintainers: ["ann"] });
const team = fc.tuple(fields, people).map((parts) => Object.assign({}, ...parts));

// The other resources count on red, blue and ops.
export const entry = fc.tuple(team, team, team, fc.nat(3)).map(([first, second, third, shape]) => ({
  red: first,
  blue: {},
  ops: {},
  ...[
    {},
    { top: { ...second, privacy: "closed", parent: null }, "Sub Team": { ...third, privacy: "closed", parent: "top" } },
    { top: { ...second, privacy: "closed", parent: "sub-team" }, "sub-team": { privacy: "closed", parent: null } },
    { hidden: { ...third, privacy: "secret" } },
  ][shape],
}));

export function held({ teams }) {
  return Object.fromEntries(teams.map(({ slug, name = slug, description, parent, ...rest }) => [slug, {
    ...{ name, description: description || "", parent: parent?.slug, privacy: rest.privacy ?? "closed" },
    notifies: rest.notification_setting !== "notifications_disabled",
  }]));
}

export const job = { org: { teams: { fresh: { description: "New" } } } };
export function furnish() {}

const TEAMS = "/orgs/{org}/teams";
const is = (slug, more = {}) => ({ id: 1, value: { slug, name: slug, privacy: "closed", parent: null, ...more } });

export const table = [
  [{ a: { privacy: "closed" } }, { a: is("a", { description: "kept" }) }, [], []],
  [{ a: { parent: "b" }, b: {} }, {}, ["add a", "add b"], [
    [`POST ${TEAMS}`, { name: "b", privacy: "closed" }],
    [`POST ${TEAMS}`, { name: "a", privacy: "closed" }],
  ]],
  [{ next: { aliases: ["old"] } }, { next: is("old") }, ["update next"], [[`PATCH ${TEAMS}/old`, { name: "next" }]]],
  [{ a: { parent: null }, b: {} }, { a: is("a", { parent: "b" }), b: is("b") }, ["update a removes_access"], [
    [`PATCH ${TEAMS}/a`, { parent_team_id: null }],
  ]],
  [{}, { top: is("top"), sub: is("sub", { parent: "top" }) }, [
    "remove top weakens removes_access cannot_be_undone",
    "remove sub weakens removes_access cannot_be_undone",
  ], [[`DELETE ${TEAMS}/sub`], [`DELETE ${TEAMS}/top`]]],
  [{ a: { description: "x" } }, { a: is("a", { leftAlone: "managed" }), b: is("b", { leftAlone: "managed" }) }, [], []],
  // GitHub would refuse these.
  [{ a: { parent: "b" }, b: {} }, { b: is("b", { privacy: "secret" }) }, [], []],
  [{ "a--b": {} }, {}, [], []],
];
