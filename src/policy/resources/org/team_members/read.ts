// Who is in which team. The lists come with the teams; this adds what only the organization knows of each person.
import pMap from "p-map";
import * as z from "zod";
import { LOOKUPS_AT_ONCE } from "../../../../fleet/fleet.ts";
import { GitHubError } from "../../../../github/errors.ts";
import type { ReadFailure } from "../../../model/change.ts";
import type { Current, Desired } from "../../../model/state.ts";
import { orReadFailure, type PolicyContext } from "../../../read/context.ts";
import type { Directory } from "../../../read/directory.ts";
import type { ItemReading, Items } from "../../collection/collection.ts";
import { findUsers, type FoundUser } from "../members/accounts.ts";
import { type LiveMember, readMembers, readOwners } from "../members/read.ts";
import { MEMBERSHIP } from "../teams/managers.ts";
import { readTeams } from "../teams/read.ts";
import { underNewSlugs } from "../teams/renames.ts";
import {
  declaredTeams,
  liveTeams,
  MEMBERS_KEY,
  membershipKey,
  splitMembership,
  type TeamRole,
  TEAMS_KEY,
} from "../teams/team.ts";

export type Membership = { role: TeamRole };

export type LiveMembership = Membership & {
  /** GitHub's list of a team's invitations has no roles, so `role` is then known only to `import` and `undo`. */
  isInvited?: boolean;
  /** An owner of the organization, who shows as a maintainer whatever they were added as. */
  isOwner?: boolean;
  /** Set for a declared login that is neither in the organization nor invited. Its item counts as absent. */
  outsider?: Outsider;
};

type Outsider = FoundUser & {
  /** The id of one that stands in the way of a new invitation. */
  failedInvitation?: number;
};

const membership = z.object({ role: z.enum(["member", "maintainer"]) });

function liveMembers({ items }: Current): Items<LiveMember> | undefined {
  return items.members as Items<LiveMember> | undefined;
}

export async function readMemberships(
  policyContext: PolicyContext,
  reading: ItemReading<Membership>,
): Promise<Items<LiveMembership>> {
  const { current, declared, whole, needs } = reading;
  if (!needs.items[TEAMS_KEY]) {
    current.items[TEAMS_KEY] = await readTeams(policyContext, { ...reading, declared: new Map() });
  }
  const items: Items<LiveMembership> = new Map();
  for (const [slug, { value: { members = {} } }] of liveTeams(current) ?? []) {
    for (const [login, role] of Object.entries(members)) {
      items.set(membershipKey(slug, login), {
        value: role === "invited" ? { role: "member", isInvited: true } : { role },
      });
    }
  }

  const maintainers = [...items].filter(([, { value }]) => value.role === "maintainer");
  const plain = new Set(
    [...declared].flatMap(([key, { role }]) => role === "member" ? splitMembership(key).login : []),
  );
  if (
    liveMembers(current) || maintainers.some(([key]) => whole === "declared" || plain.has(splitMembership(key).login))
  ) {
    const owners = await ownersOf(policyContext, current);
    for (const [key, { value }] of maintainers) value.isOwner = owners.has(splitMembership(key).login);
  }

  const { rest, owner } = policyContext;
  const invited = [...items].filter(([key, { value }]) =>
    value.isInvited && (whole === "all" || whole && declared.has(key))
  );
  await pMap(invited, async ([key, { value }]) => {
    const { slug: item, login: username } = splitMembership(key);
    try {
      value.role = (await rest.get(MEMBERSHIP, { org: owner.name, item, username }, membership)).role;
    } catch (error) {
      if (!(error instanceof GitHubError && error.status === 404)) throw error;
    }
  }, { concurrency: LOOKUPS_AT_ONCE });
  return items;
}

async function ownersOf(policyContext: PolicyContext, current: Current): Promise<Set<string>> {
  const known = liveMembers(current);
  if (known) return new Set(known.keys().filter((login) => known.get(login)!.value.role === "admin"));
  return new Set(await readOwners(policyContext));
}

/** Keeps to the teams whose people the policy manages, and looks up those who are to be added. */
export async function adaptMemberships(
  written: Map<string, Membership>,
  directory: Directory,
  gaps: ReadFailure[],
  target: { desired: Desired; current: Current },
): Promise<Map<string, Membership>> {
  const { desired, current } = target;
  const teams = liveTeams(current);
  // The gap in the teams says why.
  if (!teams) delete current.items[MEMBERS_KEY];
  if (!teams || !current.items[MEMBERS_KEY]) return written;

  const renamed = underNewSlugs(directory, MEMBERS_KEY, written, target);
  const wanted = declaredTeams(desired);
  const isOurs = ([key]: [string, unknown]): boolean => {
    const { slug } = splitMembership(key);
    return !teams.get(slug)?.value.isManaged && (!!desired.removals || !!wanted.get(slug)?.listsMembers);
  };
  const declared = new Map([...renamed].filter(isOurs));
  const live = current.items[MEMBERS_KEY] = new Map([...current.items[MEMBERS_KEY]].filter(isOurs));

  const inTeams = new Set(live.keys().map((key) => splitMembership(key).login));
  const additions = [...declared.keys()].filter((key) => !inTeams.has(splitMembership(key).login));
  const failure = additions.length > 0 && await orReadFailure(gaps, [MEMBERS_KEY], async () => {
    const logins = new Set(additions.map((key) => splitMembership(key).login));
    const outsiders = await outsidersAmong(directory.policyContext, [...logins], current);
    for (const key of additions) {
      const outsider = outsiders.get(splitMembership(key).login);
      if (outsider) live.set(key, { isExpired: true, value: { role: "member", outsider } });
    }
  });
  if (failure) delete current.items[MEMBERS_KEY];
  return declared;
}

async function outsidersAmong(
  policyContext: PolicyContext,
  logins: string[],
  current: Current,
): Promise<Map<string, Outsider>> {
  const people = liveMembers(current) ??
    await readMembers(policyContext, {
      current,
      declared: new Map(),
      needs: { settings: [], items: {} },
    });
  const outsiders = logins.filter((login) => !people.has(login) || people.get(login)!.isExpired);
  const unseen = outsiders.filter((login) => !people.get(login)?.value.account);
  const found = new Map((await findUsers(policyContext, unseen)).map((account, index) => [unseen[index], account]));
  return new Map(outsiders.map((login) => {
    const { invitationId, value } = people.get(login) ?? {};
    return [login, { ...found.get(login) ?? value!.account, ...invitationId && { failedInvitation: invitationId } }];
  }));
}
