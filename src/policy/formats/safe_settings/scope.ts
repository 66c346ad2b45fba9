// Which repos safe-settings manages, and which of them a suborg or an entry is for.
import type { Part } from "../../../config/part.ts";
import { compileGlob, compileRegex, type Matcher } from "../../../config/pattern.ts";
import { scalar, text } from "../../../config/schema.ts";
import { criteriaFilters, parseTeam, type Traits } from "../../../fleet/criteria.ts";
import { passes } from "../../../fleet/filters.ts";
import { matchesAny, type NamePattern } from "../../../fleet/names.ts";
import { ConfigError, type Warn } from "../../../ui/errors.ts";
import type { Match } from "../../model/policy.ts";
import { ifGiven, itemsOf, warnOfOtherKeys } from "../settings_app/keys.ts";

export const SUBORG_KEYS = ["suborgrepos", "suborgteams", "suborgproperties"];
export const RESTRICTED_BY_DEFAULT = ["admin", ".github", "safe-settings"];

export interface Suborg {
  document: Part;
  /** One is enough. */
  matches: Match[];
}

function globIn(item: Part): NamePattern {
  const written = item.parse(text);
  if (/^[\w.-]+$/.test(written)) return written.toLowerCase();
  if (!/^[\w.*?[\]-]+$/.test(written)) {
    throw item.error(`the pattern "${written}" is not supported`, "List names, or globs with *, ? and [].");
  }
  const matches = item.locating(() => compileGlob(written));
  // As in a shell, a wildcard does not take a leading dot.
  return (name) => matches(name) && (written.startsWith(".") || !name.startsWith("."));
}

/** Older versions took regular expressions in `restrictedRepos`, where newer ones take globs. */
function restrictionsIn(list: Part, warn: Warn): NamePattern[] {
  return itemsOf(list).map((item) => {
    const written = item.parse(text);
    if (/^\^|\$$|\\|^\.\*./.test(written)) {
      warn(`${item.where}: "${written}" is read as a regular expression, as older versions of safe-settings read it`);
      return item.locating(() => compileRegex(written));
    }
    if (!written.includes(".*")) return globIn(item);
    throw item.error(
      `"${written}" may be a glob or a regular expression`,
      "Write api* for the one, or ^api for the other.",
    );
  });
}

/** Whether `restrictedRepos` leaves a repo in. */
export function managedBy(restricted: Part | undefined, warn: Warn): Matcher {
  const allBut = (patterns: NamePattern[]): Matcher => {
    const isListed = matchesAny(patterns);
    return (name) => !isListed(name);
  };
  if (!restricted) return allBut(RESTRICTED_BY_DEFAULT);
  if (Array.isArray(restricted.value)) return allBut(restrictionsIn(restricted, warn));
  restricted.allowOnly("include", "exclude");
  const [include, exclude] = [ifGiven(restricted.at("include")), restricted.at("exclude")];
  if (!include) return allBut(restrictionsIn(exclude, warn));
  if (itemsOf(exclude).length > 0) warn(`${exclude.where}: safe-settings ignores "exclude" beside "include"`);
  return matchesAny(restrictionsIn(include, warn));
}

/** Gives the test of whether an entry's `include` and `exclude` leave a repo in. */
export function entryFilter(): (entry: Part, repo: string | undefined) => boolean {
  const matchers = new Map<string, Matcher>();
  const matcherOf = (list: Part | undefined): Matcher | undefined =>
    list && matchers.getOrInsertComputed(JSON.stringify(list.value), () => matchesAny(itemsOf(list).map(globIn)));
  return (entry, repo) => {
    const [include, exclude] = ["include", "exclude"].map((key) => matcherOf(ifGiven(entry.at(key))));
    return repo === undefined || include?.(repo) !== false && !exclude?.(repo);
  };
}

export function readSuborg(document: Part, warn: Warn): Suborg {
  const repos = itemsOf(document.at("suborgrepos")).map(globIn);
  const teams = itemsOf(document.at("suborgteams")).map((item) => item.parse(scalar(parseTeam)).name);
  const properties = itemsOf(document.at("suborgproperties")).map((item): Match => {
    const [first] = item.entries();
    if (!first) throw item.error("it names no property", "Write NAME: VALUE.");
    warnOfOtherKeys(item, [first.key], warn);
    return { properties: { [first.key]: [first.parse(text)] } };
  });
  const matches = [...repos.length > 0 ? [{ repos }] : [], ...teams.length > 0 ? [{ teams }] : [], ...properties];
  if (matches.length === 0) warn(`${document.file.name} is for no repo: it has none of ${SUBORG_KEYS.join(", ")}`);
  return { document, matches };
}

/** A repo is in one suborg. Where globs overlap the first counts, and safe-settings refuses any other overlap. */
export function suborgOf(repo: Traits, suborgs: Suborg[], warn: Warn): Suborg | undefined {
  const takes = (criteria: Match): boolean =>
    criteria.repos ? matchesAny(criteria.repos)(repo.name) : passes(criteriaFilters({ criteria, label: String }))(repo);
  const found = suborgs.filter(({ matches }) => matches.some(takes));
  const names = (some: Suborg[]): string => some.map(({ document }) => document.file.name).join(" and ");
  const exact = found.filter(({ matches }) =>
    matches.some((match) => match.repos ? match.repos.includes(repo.name.toLowerCase()) : takes(match))
  );
  if (exact.length > 1) throw new ConfigError(`${repo.name} is in both ${names(exact)}`, "Keep it in one suborg.");
  if (found.length > 1) warn(`${names(found)} share some repos. Those get only the first.`);
  return found[0];
}
