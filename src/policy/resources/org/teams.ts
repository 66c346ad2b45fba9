import { ConfigError, UserError } from "../../../ui/errors.ts";
import { namesInBrief } from "../../../ui/text.ts";
import { cannotBeUndone } from "../../model/change.ts";
import { defineCollection, type ItemContext } from "../collection/collection.ts";
import { addition, changedFields } from "../collection/items.ts";
import { members } from "./members.ts";
import { adaptTeams } from "./teams/adapt.ts";
import { teamFaults } from "./teams/faults.ts";
import { isManaged, managersOf } from "./teams/managers.ts";
import { readMembersOf, readTeams } from "./teams/read.ts";
import { followRenames } from "./teams/renames.ts";
import { teamRequests, teamStage } from "./teams/requests.ts";
import { isEnterpriseTeam, slugFromName } from "./teams/slug.ts";
import {
  ancestorsOf,
  declaredTeams,
  type LiveTeam,
  loadTeams,
  MEMBERS_KEY,
  membershipKey,
  ownFields,
  type Team,
  TEAMS_KEY,
  teamsEntry,
  teamsSchema,
} from "./teams/team.ts";

/** Why GitHub would refuse to write these fields. */
function refusal(after: Team, { key, all, comparison }: ItemContext<LiveTeam>): string | undefined {
  if (!comparison) return undefined;
  if (isEnterpriseTeam(key)) return `the enterprise has given this organization no team ${key}`;
  if (after.name && slugFromName(after.name) !== key) {
    return `it cannot be told which slug GitHub makes of "${after.name}". Name the team on GitHub, and use its slug.`;
  }
  const declared = declaredTeams(comparison.desired);
  const planned = (slug: string): Team => ({ ...all.get(slug)?.value, ...declared.get(slug) });
  const secret = after.parent && [key, after.parent].find((slug) => planned(slug).privacy === "secret");
  if (secret) {
    return `the team ${key} cannot be in ${after.parent}, since ${secret} is secret. Give it privacy: closed.`;
  }
  if (after.privacy !== "secret") return undefined;

  const { authoritative, removals } = comparison.desired;
  const isGoneByThen = (slug: string) =>
    !declared.has(slug) && teamStage({ action: "update", after }) === "last" && !comparison.noDelete &&
    (authoritative.includes(TEAMS_KEY) || removals?.[TEAMS_KEY]?.includes(slug));
  const other = (after.parent !== null && planned(key).parent) ||
    all.keys().find((slug) => planned(slug).parent === key && !isGoneByThen(slug));
  return other ? `the team ${key} cannot be secret while it is nested with ${other}` : undefined;
}

export const orgTeams = defineCollection<Team, LiveTeam>()({
  key: TEAMS_KEY,
  orgKey: "teams",
  noun: "team",
  permissions: members.permissions,
  manual: "A slug or a name to `name`, `description`, `privacy`, `notification_setting`, `parent` (null for none), " +
    "`aliases`, `members`, `maintainers` and `repos`. A team with an alias for its slug is renamed.",
  maxRemovedShare: 1 / 4,

  schema: teamsSchema,
  load: (entries, { list }) => loadTeams(entries, list),
  faults: (_, situation) => teamFaults(situation),

  declares: (declared) => [...declared].map(([name, { aliases }]) => ({ type: "Team", name, aliases })),
  async resolve(declared, directory) {
    const names = new Set([...declared].flatMap(([slug, { aliases = [] }]) => [slug, ...aliases]));
    for (const { parent } of declared.values()) if (parent && !names.has(parent)) await directory.idOf("Team", parent);
    return declared;
  },
  fetch: readTeams,
  adapt: (declared, _, { directory }, gaps, target) => adaptTeams(declared, directory, gaps, target),

  add(want, context) {
    const { key, comparison } = context;
    const others = comparison ? declaredTeams(comparison.desired) : new Map<string, Team>();
    // GitHub would make it secret, and then refuse to nest it.
    const isNested = want.parent || others.values().some(({ parent }) => parent === key);
    const after: Team = { name: key, ...isNested && { privacy: "closed" }, ...ownFields(want) };
    const error = refusal(after, context);
    const { name, parent } = after;
    return error
      ? { error }
      : addition(after, { ...after, name: name === key ? undefined : name, parent: parent ?? undefined });
  },
  update(want, { value }, context) {
    const { key, comparison } = context;
    if (value.leftAlone) return void comparison?.found.notes.push(value.leftAlone);
    const delta = changedFields<Team>({
      ...value.slug !== key && { name: key },
      ...value.losesParent && !comparison?.noDelete && { parent: null },
      ...ownFields(want),
    }, value);
    const error = delta && refusal(delta.after, context);
    return error ? { error } : delta;
  },
  remove({ value }, { key, all }) {
    const staying = new Set(value.holds);
    const below = [...all].filter(([slug, { value: { slug: present } }]) =>
      !staying.has(present) && ancestorsOf(slug, (one) => all.get(one)?.value.parent).includes(key)
    ).map(([slug]) => slug);
    const children = below.length > 0 ? `, and its child teams go with it: ${namesInBrief(below, false)}` : "";
    return { before: ownFields(value), weakens: [`rules and reviews that name it lose it${children}`] };
  },
  spared: ({ value }) => value.leftAlone,
  review(_, changes) {
    const named = changes.filter(({ action, live }) => action === "remove" && live!.value.isNamed).map(({ key }) =>
      key
    );
    if (named.length === 0) return Promise.resolve();
    throw new ConfigError(
      `a grant, a rule or a reviewer names a team that is to be deleted: ${namesInBrief(named, false)}`,
      "Teams are authoritative. Declare it under org.teams, or stop naming it.",
    );
  },
  risks({ action, before }) {
    if (action !== "remove") {
      return before?.parent ? [{ kind: "removes_access", detail: `that of ${before.parent}` }] : [];
    }
    return [
      { kind: "removes_access" },
      cannotBeUndone("its grants, and its place in rules and reviews, do not come back"),
    ];
  },

  async complete(policyContext, _, { value }, { action }) {
    if (action !== "remove") return value;
    if (!value.holds) return { ...value, members: await readMembersOf(policyContext, value.slug) };
    throw new UserError(
      `held back, since GitHub would delete ${namesInBrief(value.holds, false)} too`,
      "Fix that first.",
    );
  },
  stage: teamStage,
  requests: teamRequests,

  toSpec: ownFields,
  alsoRecords: ({ action, key, live }) =>
    Object.entries(action === "remove" && live?.value.members || {}).map(([login, role]) => (
      { kind: MEMBERS_KEY, key: membershipKey(key, login), before: { role } }
    )),
  follow: followRenames,
  locate: ({ id }, live) => id === undefined ? undefined : live.keys().find((slug) => live.get(slug)!.id === id),
  restore(spec, have, live, reversal) {
    if (!have) return { key: reversal.key, value: spec };
    const key = spec.name === have.value.name ? have.value.slug : slugFromName(spec.name!);
    if (key === have.value.slug) return { key, value: spec };
    return live.has(key) ? undefined : { key, value: { ...spec, aliases: [have.value.slug] } };
  },

  async toFacts(live, { policyContext }) {
    const managers = await managersOf(policyContext, [...live.keys()]);
    return [...live].map(([key, { value: { name = key, description, parent, members: people, ...rest } }]) => ({
      key,
      value: {
        // A slug can be older than GitHub's present rules.
        name: name !== key && [key, ""].includes(slugFromName(name)) ? name : undefined,
        description: description || undefined,
        ...ownFields(rest),
        parent: parent ?? undefined,
        listsMembers: !!people && !isManaged(managers, key),
      },
    }));
  },
  toEntry: teamsEntry,
});
