import { type Fault, faultIf } from "../../../model/fault.ts";
import type { Desired } from "../../../model/state.ts";
import type { ItemSituation } from "../../collection/collection.ts";
import { members } from "../members.ts";
import { ancestorsOf, declaredTeams, type LiveTeam, MEMBERS_KEY, splitMembership, TEAMS_KEY } from "./team.ts";

export function teamFaults({ desired }: ItemSituation<LiveTeam>): Fault[] {
  const teams = declaredTeams(desired);
  const claims = [...teams].flatMap(([slug, { aliases = [] }]) =>
    [...new Set([slug, ...aliases])].map((name) => ({ name, slug }))
  );
  const owners = Map.groupBy(claims, ({ name }) => name);
  const slugFor = (name?: string | null) => name && (owners.get(name)?.[0]?.slug ?? name);
  const parentOf = (slug: string) => slugFor(teams.get(slug)?.parent);
  const nested = new Set([...teams.keys()].flatMap((slug) => parentOf(slug) ? [slug, parentOf(slug)] : []));
  const isExact = desired.authoritative.includes(TEAMS_KEY);

  return [
    ...[...owners].flatMap(([name, [first, second]]) =>
      faultIf(
        second,
        [second?.slug ?? name],
        `the teams ${first!.slug} and ${second?.slug} both claim "${name}", as a slug or an alias`,
        "Remove that alias.",
      )
    ),
    ...[...teams].flatMap(([slug, { privacy }]) => {
      const above = ancestorsOf(slug, parentOf);
      return [
        ...faultIf(
          above.includes(slug),
          [slug, "parent"],
          `the team ${slug} is its own ancestor: ${[slug, ...above].join(" in ")}`,
          "Remove one `parent`.",
        ),
        ...faultIf(
          privacy === "secret" && nested.has(slug),
          [slug, "privacy"],
          `the team ${slug} is secret, and GitHub nests no secret team`,
          "Write `privacy: closed`.",
        ),
        ...faultIf(
          isExact && above[0] && !teams.has(above[0]),
          [slug, "parent"],
          `the parent of ${slug}, ${above[0]}, is not declared, and teams are authoritative`,
          "Declare it too.",
        ),
      ];
    }),
    ...outsiderFaults(desired),
  ];
}

/** One apply would invite such a person through the team, and the next would remove them. */
function outsiderFaults({ items, authoritative }: Desired): Fault[] {
  if (!authoritative.includes(members.key)) return [];
  return [...items[MEMBERS_KEY] ?? []].flatMap(([key, { role }]) => {
    const { slug, login } = splitMembership(key);
    return faultIf(
      !items[members.key]!.has(login),
      [slug, `${role}s`, login],
      `${login} is in the team ${slug}, but not among the members, which are authoritative`,
      `Add ${login} to the members, or take them out of the team.`,
    );
  });
}
