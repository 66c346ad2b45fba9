// Settles what follows for each team from the others: new slugs, teams to leave alone, and what a deletion would take.
import type { ReadFailure } from "../../../model/change.ts";
import type { Current, Desired } from "../../../model/state.ts";
import { orReadFailure } from "../../../read/context.ts";
import type { Directory } from "../../../read/directory.ts";
import type { Items } from "../../collection/collection.ts";
import { changedFields, mapValues } from "../../collection/items.ts";
import { enterpriseTeams, isManaged, managersOf } from "./managers.ts";
import { learnRenames, newSlug, underNewSlugs } from "./renames.ts";
import { isEnterpriseTeam } from "./slug.ts";
import {
  ancestorsOf,
  type LiveTeam,
  liveTeams,
  MEMBERS_KEY,
  membershipKey,
  ownFields,
  splitMembership,
  type Team,
  TEAMS_KEY,
} from "./team.ts";

export async function adaptTeams(
  written: Map<string, Team>,
  directory: Directory,
  gaps: ReadFailure[],
  target: { desired: Desired; current: Current },
): Promise<Map<string, Team>> {
  const { desired, current } = target;
  if (!liveTeams(current)) return written;
  learnRenames(directory, written, liveTeams(current)!);
  underNewSlugs(directory, TEAMS_KEY, written, target);
  const live = liveTeams(current)!;
  for (const { value } of live.values()) value.parent &&= newSlug(directory, value.parent);
  const declared = mapValues(
    written,
    (team) => team.parent ? { ...team, parent: newSlug(directory, team.parent) } : team,
  );

  for (const [slug, { aliases = [] }] of declared) {
    for (const { value } of aliases.flatMap((alias) => alias !== slug && live.get(alias) || [])) {
      value.leftAlone = `the team ${value.slug} is kept: it cannot be renamed, since ${slug} is taken`;
    }
  }
  const isOwned = (slug: string) =>
    desired.authoritative.includes(TEAMS_KEY) || desired.removals?.[TEAMS_KEY]?.includes(slug);
  const doomed = new Set(live.keys().filter((slug) => !declared.has(slug) && isOwned(slug)));
  const touched = new Set([...doomed, ...withOtherMembers(directory, desired, live)]);
  for (const [slug, want] of declared) {
    const have = live.get(slug)?.value;
    if (have && (have.slug !== slug || doomed.has(have.parent!) || changedFields(ownFields(want), have))) {
      touched.add(slug);
    }
  }

  const failure = await orReadFailure(gaps, [TEAMS_KEY], () => markManaged(directory, declared, live, touched, doomed));
  if (failure) delete current.items[TEAMS_KEY];
  else markDeletions(declared, live, doomed);
  for (const slug of desired.removals ? [] : doomed) live.get(slug)!.value.isNamed = directory.isNamedTeam(slug);
  return declared;
}

/** The teams whose members may have to change. */
function withOtherMembers(directory: Directory, desired: Desired, live: Items<LiveTeam>): string[] {
  const { items, authoritative, removals } = desired;
  const wanted = new Set<string>();
  const slugs = (removals?.[MEMBERS_KEY] ?? []).map((key) => newSlug(directory, splitMembership(key).slug));
  for (const [key, { role }] of items[MEMBERS_KEY] ?? []) {
    const { slug: given, login } = splitMembership(key);
    const slug = newSlug(directory, given);
    wanted.add(membershipKey(slug, login));
    if (![role, "invited"].includes(live.get(slug)?.value.members?.[login])) slugs.push(slug);
  }
  if (!authoritative.includes(MEMBERS_KEY)) return slugs;
  const hasOthers = (slug: string) =>
    Object.keys(live.get(slug)!.value.members ?? {}).some((login) => !wanted.has(membershipKey(slug, login)));
  return [...slugs, ...live.keys().filter(hasOthers)];
}

async function markManaged(
  { policyContext }: Directory,
  declared: Map<string, Team>,
  live: Items<LiveTeam>,
  touched: Set<string>,
  doomed: Set<string>,
): Promise<void> {
  // GraphQL need not list an enterprise's teams among the organization's.
  for (const slug of declared.keys().filter(isEnterpriseTeam)) {
    if (!live.has(slug) && (await enterpriseTeams(policyContext)).includes(slug)) live.set(slug, { value: { slug } });
    touched.add(slug);
  }
  const teams = [...touched].flatMap((slug) => live.get(slug)?.value ?? []);
  const managers = await managersOf(policyContext, teams.map(({ slug }) => slug));
  for (const team of teams.filter(({ slug }) => managers.has(slug))) {
    team.isManaged = isManaged(managers, team.slug);
    if (team.isManaged) {
      team.leftAlone = `the team ${team.slug} is left alone, since ${managers.get(team.slug)} manages it`;
    } else if (doomed.has(team.slug)) {
      // GitHub itself refuses to change the people of such a team, but not to delete it.
      team.leftAlone =
        `the team ${team.slug} is kept, since the token may not ask whether an identity provider manages it`;
    }
  }
}

/** GitHub deletes a team with all below it. Those that are to stay move out, and if one cannot, its parents stay too. */
function markDeletions(declared: Map<string, Team>, live: Items<LiveTeam>, undeclared: Set<string>): void {
  const teamAt = (slug: string) => live.get(slug)?.value;
  const above = (slug: string) => ancestorsOf(slug, (one) => teamAt(one)?.parent);
  const goes = (slug?: string | null) => !!slug && undeclared.has(slug) && !teamAt(slug)!.leftAlone;
  for (const [slug, { value }] of live) {
    const canMove = declared.has(slug) && !value.leftAlone && declared.get(slug)!.parent !== value.parent;
    if (goes(slug) || canMove) continue;
    for (const parent of above(slug)) {
      if (!goes(parent)) break;
      teamAt(parent)!.leftAlone = `the team ${parent} is kept, since GitHub would delete ${value.slug} with it`;
    }
  }
  for (const [slug, { value }] of live) {
    if (goes(slug)) continue;
    value.losesParent = goes(value.parent);
    for (const parent of above(slug).filter(goes)) (teamAt(parent)!.holds ??= []).push(value.slug);
  }
}
