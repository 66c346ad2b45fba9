// What picks repos by their traits. The flags, the dotfile and a group's `match` are three spellings of it.
import type * as z from "zod";
import { byShape, listOf, mapOf, oneOf, refined, scalar } from "../config/schema.ts";
import { type SelectionFlags, VISIBILITIES } from "../config/selection_flags.ts";
import type { Repo } from "../github/repo.ts";
import { asUsage, ConfigError } from "../ui/errors.ts";
import { type Filter, inForce, labelOf, suggestAmong, valueFilter } from "./filters.ts";
import { parseLanguage, parseTopic } from "./names.ts";
import { ownName } from "./reference.ts";

export type Traits = Pick<Repo, "name" | "topics" | "language" | "teams" | "properties"> & { visibility: string };

/** A repo must pass each key and each property. Within a list, one match is enough. */
export interface Criteria {
  topics?: string[];
  languages?: string[];
  visibility?: string[];
  /** Slugs, in lower case. */
  teams?: string[];
  /** Where a policy changes teams or grants: the slugs whose grants count for `teams`. */
  grantees?: string[];
  properties?: Record<string, string[]>;
  /** What a repo without a value of its own has, by the property's name in lower case. `TraitReader` sets it. */
  propertyDefaults?: Map<string, string[]>;
}

export type CriterionKey = Exclude<keyof Criteria, "grantees" | "propertyDefaults">;

/** Criteria, and how to name each of their keys in a message. */
export interface LabelledCriteria {
  criteria: Criteria;
  label(key: CriterionKey): string;
}

const FLAGS: Record<CriterionKey, string> = {
  topics: "--topic",
  languages: "--language",
  visibility: "--visibility",
  teams: "--team",
  properties: "--property",
};
const CRITERION_KEYS = Object.keys(FLAGS) as CriterionKey[];

/** The keys that are written, each with the number of its entries. */
export function sizesOf(criteria: Criteria): Array<[CriterionKey, number]> {
  return CRITERION_KEYS.flatMap((key) => criteria[key] ? [[key, Object.keys(criteria[key]).length]] : []);
}

/** A team as `slug`, `org/slug` or `@org/slug`. */
export function parseTeam(text: string, hint = "Write several teams as [one, two]."): { owner?: string; name: string } {
  const [, owner, name] = /^@?(?:([\w.-]+)\/)?([\p{L}\p{N}_][\p{L}\p{N}_.:-]*)$/u.exec(text.trim()) ?? [];
  if (name) return { owner, name: name.toLowerCase() };
  throw new ConfigError(
    `"${text}" is not a team's slug`,
    text.includes(",") ? hint : "Write it as it is in the team's URL, such as core-team for Core Team.",
  );
}

/** Unlike `listOf`, it also tells an editor that one value needs no brackets. */
const oneOrMore = <T>(item: z.ZodType<T>) => byShape(item.transform((one) => [one]), listOf(item));

const propertyValues = refined(oneOrMore(scalar(String)).nullable(), (values) => {
  if (values?.length && !values.includes("")) return values;
  throw new ConfigError("has no value", "Give the value that a repo must have, or several as [one, two].");
});

/** As a file spells them. Its reader, which knows the owner, must take the organization off each team. */
export const criteriaShape = {
  topics: listOf(scalar(parseTopic)).optional(),
  languages: listOf(scalar(parseLanguage)).optional(),
  visibility: oneOrMore(oneOf(...VISIBILITIES)).optional(),
  teams: oneOrMore(scalar(parseTeam)).optional(),
  properties: mapOf(propertyValues).optional(),
};

export function criteriaOfFlags(flags: SelectionFlags, owner: string): LabelledCriteria {
  const read = <T>(key: CriterionKey, values: string[] | undefined, parse: (text: string, hint: string) => T) => {
    const hint = `Give one, and repeat ${FLAGS[key]} for repos that have any of several.`;
    return asUsage(FLAGS[key], () => values?.map((text) => parse(text, hint)));
  };
  const pairs = read("properties", flags.property, parseProperty);
  const byName = pairs && Map.groupBy(pairs, ({ name }) => name.toLowerCase());
  return {
    label: (key) => FLAGS[key],
    criteria: {
      topics: read("topics", flags.topic, parseTopic),
      languages: read("languages", flags.language, parseLanguage),
      visibility: flags.visibility,
      teams: read("teams", flags.team, (text, hint) => ownName(parseTeam(text, hint), owner, undefined)),
      properties: byName &&
        Object.fromEntries(byName.values().map((all) => [all[0]!.name, all.map(({ value }) => value)])),
    },
  };
}

/** A name has no "=". A value may have any number, and commas too. */
function parseProperty(text: string): { name: string; value: string } {
  const [name, value] = /^([^=]*)=(.*)$/s.exec(text)?.slice(1).map((side) => side.trim()) ?? [];
  if (name && value) return { name, value };
  throw new ConfigError(
    name ? `"${text}" has no value` : `"${text}" is not NAME=VALUE`,
    "Write it as in tier=1. If a part comes from a variable, check that it is set.",
  );
}

/** Any short value is a few edits from any other, so for those all are listed. */
export function suggestValue(typed: string[], present: string[], plural: string): string {
  return suggestAmong(typed.filter(({ length }) => length > 3), present, plural);
}

/** An empty list gives no filter. */
export function criteriaFilters({ criteria, label }: LabelledCriteria): Filter<Traits>[] {
  const { topics, languages, visibility, teams = [], grantees = teams, properties = {} } = criteria;
  const filter = (key: CriterionKey, wanted: string[] = [], plural: string, valuesOf: (traits: Traits) => string[]) =>
    valueFilter(labelOf(label(key), wanted), wanted, plural, valuesOf);
  return inForce<Traits>(
    filter("topics", topics, "topics", (traits) => traits.topics),
    filter("languages", languages, "languages", ({ language }) => language ? [language] : []),
    filter("visibility", visibility, "visibilities", (traits) => [traits.visibility]),
    teams.length > 0 && {
      label: labelOf(label("teams"), teams),
      keeps: (traits) => !!traits.teams?.some((slug) => grantees.includes(slug.toLowerCase())),
      // The team exists, and the repos' other teams were not read, so there is nothing to suggest.
      advice: () => "Grant the team a repo, or choose another team.",
    },
    ...Object.entries(properties).map(([name, wanted]): Filter<Traits> | false => {
      const valuesOf = (traits: Traits) =>
        traits.properties?.get(name.toLowerCase()) ?? criteria.propertyDefaults?.get(name.toLowerCase()) ?? [];
      const [written, plural] = [wanted.map((value) => `${name}=${value}`), `values of ${name}`];
      const found = valueFilter(labelOf(label("properties"), written), wanted, plural, valuesOf);
      return found && { ...found, advice: (all) => suggestValue(wanted, all.flatMap(valuesOf), plural) };
    }),
  );
}
