// A team as a policy writes it, and as GitHub has it.
import type * as z from "zod";
import type { Part } from "../../../../config/part.ts";
import { fields, listOf, mapOf, matching, oneOf, scalar, text } from "../../../../config/schema.ts";
import { ConfigError } from "../../../../ui/errors.ts";
import type { Fields } from "../../../model/json.ts";
import type { Fact, Items } from "../../collection/collection.ts";
import { grantsSchema } from "../../grants.ts";
import { login } from "../../logins.ts";
import { isEnterpriseTeam, slugFromName, slugOf } from "./slug.ts";

export const TEAMS_KEY = "org_teams";
export const MEMBERS_KEY = "team_members";

export type Team = {
  name?: string;
  description?: string;
  privacy?: "closed" | "secret";
  notification_setting?: "notifications_enabled" | "notifications_disabled";
  /** A slug, or null for none. */
  parent?: string | null;
  aliases?: string[];
  /** It has `members` or `maintainers`, if only an empty list. */
  listsMembers?: boolean;
};

export type TeamRole = "member" | "maintainer";

export type LiveTeam = Team & {
  /** The present one. While a rename is planned, its key is already the new one. */
  slug: string;
  /** By login. Absent where they were not needed. */
  members?: Record<string, TeamRole | "invited">;
  /** Why it is neither changed nor deleted, as a note. */
  leftAlone?: string;
  /** By an identity provider or the enterprise. */
  isManaged?: boolean;
  /** Of a team that is to be deleted: the policy still grants it something, or names it in a rule. */
  isNamed?: boolean;
  /** Its parent is to be deleted. */
  losesParent?: boolean;
  /** Of a team that is to be deleted: those below it that are not. */
  holds?: string[];
};

const NO_SLUG = "Write the team's slug, as it is at the end of its URL.";

const teamReference = scalar((written) => {
  if (/^@[\w-]+\//.test(written)) throw new ConfigError(`"${written}" is a mention, and no team's slug`, NO_SLUG);
  if (slugOf(written)) return slugOf(written);
  throw new ConfigError(`it cannot be told which slug GitHub makes of "${written}"`, NO_SLUG);
});

const teamEntry = fields({
  name: matching(/^.{1,255}$/u, "a team's name", "Use 1 to 255 characters, on one line.").optional(),
  description: text.nullable().transform((found) => found ?? "").optional(),
  privacy: oneOf("closed", "secret").optional(),
  notification_setting: oneOf("notifications_enabled", "notifications_disabled").optional(),
  parent: teamReference.nullish(),
  aliases: listOf(teamReference).optional(),
  members: listOf(login).optional(),
  maintainers: listOf(login).optional(),
  repos: grantsSchema,
});

export type TeamEntry = z.output<typeof teamEntry>;
export type TeamEntries = Record<string, TeamEntry | null>;

export const teamsSchema = mapOf(teamEntry.nullable()).nullish();

export function loadTeams(entries: TeamEntries, list: Part): Map<string, Team> {
  const teams = new Map<string, Team>();
  for (const [written, entry] of Object.entries(entries)) {
    const place = list.at(written);
    const slug = place.parse(teamReference, written);
    if (teams.has(slug)) throw place.error(`two teams have the slug "${slug}"`, "Keep one of the two.");
    const { members, maintainers, repos: _, ...own } = entry ?? {};
    const isName = written.trim() !== slug && !isEnterpriseTeam(slug);
    const team = { ...isName && { name: written.trim() }, ...own };
    const given = team.name !== slug && slugFromName(team.name ?? "");
    if (given && given !== slug) {
      throw place.at("name").error(
        `GitHub gives a team of that name the slug "${given}", not "${slug}"`,
        `Write ${given} as its key, with \`aliases: [${slug}]\` if it is to be renamed.`,
      );
    }
    teams.set(slug, { ...team, ...(members || maintainers) && { listsMembers: true } });
  }
  return teams;
}

export function teamsEntry(facts: Fact[]): Fields {
  return Object.fromEntries(
    facts.map(({ key, value: { listsMembers, ...team } }) => [key, listsMembers ? { ...team, members: [] } : team]),
  );
}

/** What GitHub keeps of a team itself. */
export function ownFields({ name, description, privacy, notification_setting, parent }: Team): Team {
  const all = Object.entries({ name, description, privacy, notification_setting, parent });
  return Object.fromEntries(all.filter(([, value]) => value !== undefined));
}

export function declaredTeams({ items }: { items: Record<string, unknown> }): Map<string, Team> {
  return items[TEAMS_KEY] as Map<string, Team> | undefined ?? new Map();
}

/** Undefined if they were not read. */
export function liveTeams({ items }: { items: Record<string, unknown> }): Items<LiveTeam> | undefined {
  return items[TEAMS_KEY] as Items<LiveTeam> | undefined;
}

export function membershipKey(slug: string, login: string): string {
  return `${slug}/${login}`;
}

export function splitMembership(key: string): { slug: string; login: string } {
  const [slug = "", login = ""] = key.split("/");
  return { slug, login };
}

/** From the parent upwards. In a circle it ends with the team that closes it. */
export function ancestorsOf(slug: string, parentOf: (slug: string) => string | null | undefined): string[] {
  const found = new Set<string>();
  for (let above = parentOf(slug); above && !found.has(above); above = parentOf(above)) found.add(above);
  return [...found];
}
