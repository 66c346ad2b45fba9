import type { Part } from "../../../config/part.ts";
import { namesInBrief } from "../../../ui/text.ts";
import { cannotBeUndone, type Change, readFailure } from "../../model/change.ts";
import { type Collection, defineCollection, type Fact } from "../collection/collection.ts";
import { addition, changedFields, oneByOne } from "../collection/items.ts";
import type { Comparison } from "../resource.ts";
import { members } from "./members.ts";
import { INVITATIONS } from "./members/read.ts";
import { INVITATION_CAP } from "./members/safeguards.ts";
import { adaptMemberships, type LiveMembership, type Membership, readMemberships } from "./team_members/read.ts";
import { isManaged, managersOf, MEMBERSHIP } from "./teams/managers.ts";
import { slugOf } from "./teams/slug.ts";
import { liveTeams, MEMBERS_KEY, membershipKey, splitMembership, type TeamEntries, TEAMS_KEY } from "./teams/team.ts";

type MembershipChange = Change<Partial<Membership>, LiveMembership>;

function loadMemberships(entries: TeamEntries, list: Part): Map<string, Membership> | undefined {
  const listing = Object.entries(entries).filter(([, entry]) => entry?.members || entry?.maintainers);
  const memberships = new Map<string, Membership>();
  for (const [written, entry] of listing) {
    const { members = [], maintainers = [] } = entry!;
    const twice = members.findIndex((login) => maintainers.includes(login));
    if (twice >= 0) {
      throw list.at(written).at("members").at(twice).error(
        `${members[twice]} is among the maintainers too`,
        "Keep one of the two. A maintainer is a member as well.",
      );
    }
    for (const login of maintainers) memberships.set(membershipKey(slugOf(written), login), { role: "maintainer" });
    for (const login of members) memberships.set(membershipKey(slugOf(written), login), { role: "member" });
  }
  return listing.length > 0 ? memberships : undefined;
}

/** Whether the same plan does this to an item of a collection that comes earlier. */
function isPlanned(comparison: Comparison | undefined, action: Change["action"], kind: string, key: string): boolean {
  return !!comparison?.found.changes.some((one) => one.key === key && one.kind === kind && one.action === action);
}

function screenMemberships(changes: MembershipChange[], comparison: Comparison): MembershipChange[] {
  const { desired, current, found } = comparison;
  const teams = liveTeams(current);
  const missing = Map.groupBy(
    [...current.items[MEMBERS_KEY]!].flatMap(([key, { value }]) => {
      const { outsider } = value as LiveMembership;
      return outsider && !outsider.id ? [splitMembership(key)] : [];
    }),
    ({ slug }) => slug,
  );
  function whyHeldBack({ action, key, live }: MembershipChange): string | undefined {
    const { slug, login } = splitMembership(key);
    if (action === "remove" && !desired.removals && missing.has(slug)) {
      // GitHub does not tell what became of a login, so anyone who is not declared may be that person.
      const logins = namesInBrief(missing.get(slug)!.map(({ login }) => login), false);
      return `not removed from the team ${slug}, since ${logins} may have a new login`;
    }
    if (action !== "add") return undefined;
    if (teams && !teams.has(slug) && !isPlanned(comparison, "add", TEAMS_KEY, slug)) {
      return `not added to the team ${slug}, which does not exist`;
    }
    const hasLeft = desired.removals && live?.value.outsider && !isPlanned(comparison, "add", members.key, login);
    return hasLeft ? `not put back into the team ${slug}, having left the organization` : undefined;
  }
  const byReason = Map.groupBy(changes, whyHeldBack);
  for (const [reason, held] of byReason) {
    if (reason) {
      found.notes.push(`${reason}: ${namesInBrief(held.map(({ key }) => splitMembership(key).login), false)}`);
    }
  }
  return byReason.get(undefined) ?? [];
}

function membershipsEntry(facts: Fact[]): ReturnType<Collection["toEntry"]> {
  const teams: Record<string, Record<string, string[]>> = Object.create(null);
  for (const { key, value } of facts.toSorted((a, b) => a.key < b.key ? -1 : 1)) {
    const { slug, login } = splitMembership(key);
    ((teams[slug] ??= {})[`${value.role}s`] ??= []).push(login);
  }
  return { ...teams };
}

export const teamMembers = defineCollection<Membership, LiveMembership>()({
  key: MEMBERS_KEY,
  orgKey: MEMBERS_KEY,
  within: TEAMS_KEY,
  noun: "team member",
  permissions: members.permissions,
  manual: "The `members` and `maintainers` of a team, by login. A pending invitation counts. " +
    "The people of a team that has neither list are not managed.",

  load: (entries: TeamEntries, { list }) => loadMemberships(entries, list),
  fetch: readMemberships,
  adapt: (declared, _, { directory }, gaps, target) => adaptMemberships(declared, directory, gaps, target),

  add(want, { key, all, comparison }) {
    const { slug, login } = splitMembership(key);
    const outsider = all.get(key)?.value.outsider;
    if (outsider?.failure) return { gap: readFailure(`${MEMBERS_KEY} ${key}`, outsider.failure) };
    if (outsider && !outsider.id) {
      return {
        error: `${login}, in the team ${slug}, does not exist: no person has that login. ` +
          "It may be misspelt, renamed or deleted. Correct it, or remove it.",
      };
    }
    if (!outsider || isPlanned(comparison, "add", members.key, login)) return addition(want);
    return {
      after: want,
      details: [`role: ${want.role} (this invites them to the organization)`],
      risks: [cannotBeUndone("they stay in the organization, or invited to it")],
    };
  },
  update(want, { value: { role, isInvited, isOwner } }, { key, comparison }) {
    if (!isOwner) return isInvited ? undefined : changedFields(want, { role });
    // GitHub shows an owner as a maintainer. Their own role shows once they are demoted, so it is then written anyway.
    const isDemoted = isPlanned(comparison, "update", members.key, splitMembership(key).login);
    return isDemoted ? changedFields(want, { role: want.role === "member" ? "maintainer" : "member" }) : undefined;
  },
  // The role is no part of what is approved, since it reads differently once the same run has changed who is an owner.
  remove: ({ value: { isInvited } }) => ({ before: undefined, details: isInvited ? ["they were only invited"] : [] }),
  screen: screenMemberships,
  risks: ({ action }) => action === "remove" ? [{ kind: "removes_access" }] : [],

  requests: oneByOne(({ key, after, live }) => {
    const { slug, login } = splitMembership(key);
    const failed = live?.value.outsider?.failedInvitation;
    return {
      route: `${after ? "PUT" : "DELETE"} ${MEMBERSHIP}`,
      at: { item: slug, username: login },
      body: after,
      cap: live?.value.outsider && INVITATION_CAP,
      ...failed && { clears: { route: `DELETE ${INVITATIONS}/{item}`, at: { item: failed } } },
      dependsOn: after && [{ kind: TEAMS_KEY, key: slug }, { kind: members.key, key: login }],
    };
  }),

  toSpec: ({ role }) => ({ role }),
  async toFacts(live, { policyContext }) {
    const slugs = new Set(live.keys().map((key) => splitMembership(key).slug));
    const managers = await managersOf(policyContext, [...slugs]);
    return [...live].flatMap(([key, { value: { role } }]) =>
      isManaged(managers, splitMembership(key).slug) ? [] : [{ key, value: { role } }]
    );
  },
  toEntry: membershipsEntry,
});
