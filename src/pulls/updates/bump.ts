export const BUMPS = ["patch", "minor", "major"] as const;
export type Bump = typeof BUMPS[number];

interface Version {
  /** Empty for a bare version. */
  operator: string;
  numbers: number[];
  suffix: string;
}

const VERSION = /^(?:(\^|~[>=]?|>=?|={1,3}) ?)?v?(\d{1,9}(?:\.\d{1,14}){0,4})([-+][\w.+-]*|\.[A-Z][A-Za-z]+)?$/;
const DIGEST = /^[\da-f]{7,}$/;
/** The second half is Go's pseudo-version, which names a commit before a release. */
const PRE_RELEASE =
  /^[-.](?:(?:alpha|beta|rc|cr|m|milestone|pre|preview|dev|snapshot|next|canary|nightly)(?![a-z])|(?:0\.)?\d{14}-)/i;
const CALENDAR = /^(?:19|20)\d\d(?:\d\d){0,2}$/;

function parseVersion(text: string): Version | undefined {
  const [, operator = "", numbers, suffix = ""] = DIGEST.test(text) ? [] : VERSION.exec(text) ?? [];
  return numbers ? { operator, numbers: numbers.split(".").map(Number), suffix } : undefined;
}

/**
 * The size of a step between two versions, by the position that changes, as the bots count it.
 * A step up of no clear size counts as major: another operator, a suffix that goes, or a date within a year.
 * Undefined for all that is not plainly a step up: digests, ranges with several bounds, wildcards, a new suffix,
 * and downgrades.
 */
export function bumpBetween(from: string, to: string): Bump | undefined {
  const [before, after] = [parseVersion(from), parseVersion(to)];
  // If both read the same, what changed is something else, such as the digest behind a tag.
  if (!before || !after || from === to || (after.suffix && after.suffix !== before.suffix)) return undefined;
  const length = Math.max(before.numbers.length, after.numbers.length);
  const steps = Array.from({ length }, (_, at) => (after.numbers[at] ?? 0) - (before.numbers[at] ?? 0));
  const changed = steps.findIndex((step) => step !== 0);
  if (changed < 0 && PRE_RELEASE.test(before.suffix) && !after.suffix) return "major";
  const isAlike = keepsOperator(before, after) && keepsVariant(before, after);
  if (changed < 0 ? !isAlike : steps[changed]! < 0) return undefined;
  if (!isAlike || (changed > 0 && CALENDAR.test(String(before.numbers[0])))) return "major";
  return BUMPS[2 - Math.min(2, changed < 0 ? 2 : changed, freedPosition(before, after))];
}

/** Another operator admits other versions, whatever the numbers say. A pin only narrows. */
function keepsOperator(before: Version, after: Version): boolean {
  const isPin = /^[~^]$/.test(before.operator) && /^=*$/.test(after.operator) && after.numbers.length >= 3;
  return before.operator === after.operator || isPin;
}

/** A suffix such as `-alpine` or `-android` selects a build. Only a pre-release's may go. */
function keepsVariant(before: Version, after: Version): boolean {
  return PRE_RELEASE.test(before.suffix) ? after.suffix === "" : before.suffix === after.suffix;
}

/** A shorter version leaves a position free: the tag `v4` follows 4.1, and `~> 1.2` admits 1.9. */
function freedPosition(before: Version, { operator, numbers }: Version): number {
  if (numbers.length >= before.numbers.length) return Infinity;
  return operator.startsWith("~") ? numbers.length - 1 : numbers.length;
}

/** Whether the first number changes. This can be told of many versions that have no size. */
export function changesMajor(from: string, to: string): boolean {
  const [before, after] = [from, to].map((text) => DIGEST.test(text) ? undefined : /\d+/.exec(text)?.[0]);
  return before !== undefined && after !== undefined && before !== after;
}

/** Whether `to` is the older one. Digests and ranges have no order. */
export function goesDown(from: string, to: string): boolean {
  const [before, after] = [withoutOperator(from), withoutOperator(to)];
  const hasOrder = (text: string): boolean => /^\d[\w.+-]*$/.test(text) && (!DIGEST.test(text) || CALENDAR.test(text));
  if (!hasOrder(before) || !hasOrder(after) || abbreviates(after, before)) return false;
  return abbreviates(before, after)
    ? PRE_RELEASE.test(after.slice(before.length))
    : before.localeCompare(after, "en", { numeric: true }) > 0;
}

/** `2` stands for 2.1.0 and `1.23` for 1.23-alpine, in either case. */
export function abbreviates(short: string, version: string): boolean {
  return version.toLowerCase().startsWith(short.toLowerCase()) && !/\d/.test(version.charAt(short.length));
}

/** `^1.2` and `v1.2` as `1.2`. */
export function withoutOperator(version: string): string {
  return version.replace(/^[~^=>]{0,3} ?v?(?=\d)/, "");
}

/** The largest of some bumps. One that is unknown makes the whole unknown. */
export function largestBump(bumps: Array<Bump | undefined>): Bump | undefined {
  return bumps.includes(undefined) ? undefined : BUMPS.findLast((bump) => bumps.includes(bump));
}

export function exceeds(bump: Bump, limit: Bump): boolean {
  return BUMPS.indexOf(bump) > BUMPS.indexOf(limit);
}
