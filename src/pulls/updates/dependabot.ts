import type { PullDetail } from "../pull.ts";
import { bumpBetween, BUMPS, largestBump, withoutOperator } from "./bump.ts";
import { isCutShort, ownLines, plain, tableRows } from "./markdown.ts";
import { type DependencyUpdate, NAMES_TARGET, type Phrase, readPhrase, update } from "./phrases.ts";

type Claim = Pick<DependencyUpdate, "name"> & Partial<DependencyUpdate>;

/** What some text tells. All but `updates` must be borne out by updates that are read elsewhere. */
interface Reading {
  updates?: DependencyUpdate[];
  /** Packages that are named without both of their versions, or outside the template. */
  named?: Claim[];
  /** A title counts packages. A body counts one package twice if it has two versions. */
  packageCount?: number;
  updateCount?: number;
  isUnread?: boolean;
}

/** A full stop, a folder or group, or a tag such as `[security]`: nothing that could belong to the version. */
const HARMLESS_TAIL = /^(?:$|\.(?: |$)| (?:in|across) | \*\*This | [[(][a-z#]| - autoclosed| [^\p{ASCII}]+$)/iu;
const SENTENCE = /^(?:Bumps|Updates|Updated|Removes|Pinned) /;
/** A repo's own prefix can take the verb's place: "deps: a from 1.0 to 1.1". */
const WITHOUT_VERB = /(?<!\S)\S+ (?:requirement )?(?:from|to) (?=[^a-z]|v\d)/i;
const TWO_VERSIONS = /\d\S{0,80} (?:to|→|->|\|) [~^=<>![( ]{0,4}v?\d/;

/** The title, the body and the commits each tell of the update. Any of them can understate it, so all count. */
export function readDependabot(
  { title, body, commits }: Pick<PullDetail, "title" | "body" | "commits">,
): DependencyUpdate[] | undefined {
  const messages = commits.map(({ message }) => ownLines(message));
  const inCommits = messages.flatMap((lines) => readBody(lines.slice(1)));
  const readings = [
    readTitle(plain(title)),
    ...readBody(ownLines(body)),
    ...inCommits,
    ...messages.map(([subject]) => readTitle(subject!)),
  ];
  const updates = readings.flatMap((reading) => reading.updates ?? []);
  const byName = Map.groupBy(updates, ({ name }) => name.toLowerCase());
  const targets = new Set(updates.flatMap(({ name, to }) => [keyOf({ name }), keyOf({ name, to })]));
  const distinct = new Set(updates.map(keyOf));
  const isBorneOut = ({ named = [], packageCount = 0, updateCount = 0, isUnread }: Reading): boolean =>
    !isUnread && packageCount <= byName.size && updateCount <= distinct.size &&
    named.every((claim) => targets.has(keyOf(claim)) || distinct.has(keyOf(claim)));
  if (!readings.every(isBorneOut)) return undefined;

  // Packages are counted by name, so the count does not show that another directory's update of one was cut off.
  const mayHideUpdate = / across \d+ directories/.test(title) && isCutShort(body);
  if (mayHideUpdate && !inCommits.some((reading) => reading.updates?.length)) return undefined;

  for (const entry of commits.flatMap(({ message }) => message.split(/^- dependency-name: /m).slice(1))) {
    const named = byName.get(unquoted(entry.split("\n")[0]!).toLowerCase());
    if (!named) return undefined;
    applyMetadata(entry, named);
  }
  return updates;
}

function keyOf({ name, from = "", to = "" }: Claim): string {
  return `${name.toLowerCase()} ${withoutOperator(to)} ${from}`;
}

function unquoted(scalar: string): string {
  return scalar.trim().replace(/^["']|["']$/g, "");
}

/** A commit's list of dependencies can only make an update larger. */
function applyMetadata(entry: string, named: DependencyUpdate[]): void {
  const declared = BUMPS.find((bump) => entry.includes(`update-type: version-update:semver-${bump}`));
  const version = withoutOperator(unquoted(/^ {2}dependency-version: (.*)/m.exec(entry)?.[1] ?? ""));
  const isTold = named.some(({ to }) => withoutOperator(to) === version);
  for (const found of named) {
    const resolved = isTold ? undefined : bumpBetween(withoutOperator(found.from), version);
    found.bump = largestBump([found.bump, declared ?? "patch", resolved ?? "patch"]);
  }
}

function readTitle(title: string): Reading {
  const phrase = readPhrase(title);
  if (phrase) return fromPhrase(phrase);
  const list = /\b(?:bump|update requirements for) (.*)/i.exec(title)?.[1]?.split(/ (?:in|across) | [[(]/)[0] ?? "";
  const others = /^\S+ and (\d+) others?$/.exec(list)?.[1];
  const bare = readPhrase(title.replace(WITHOUT_VERB, "bump $&"));
  const { updates = [], named = [], isUnread } = bare ? fromPhrase(bare) : {};
  return {
    packageCount: others ? Number(others) + 1 : countIn(title),
    named: [...updates, ...named, ...namesIn(/ and /.test(list) ? list : "")],
    isUnread: isUnread ?? (NAMES_TARGET.test(title) || / from \S*\d/.test(title)),
  };
}

function readBody(lines: string[]): Reading[] {
  const rows = tableRows(lines, ["Package"], TWO_VERSIONS);
  let spread = "";
  const sentences = lines.filter((line) => !line.startsWith("|")).map((line): Reading => {
    // "Bumps NAME across 2 directories:" is followed by one line for each.
    spread = /^Bumps (\S+) across /.exec(line)?.[1] ?? spread;
    const [, from, to] = /^- \/[^:]*: ([^→]+) → (.+)/.exec(line) ?? [];
    if (spread && from && to) return { updates: [update(spread, from, to)] };
    return SENTENCE.test(line) || TWO_VERSIONS.test(line) ? readSentence(line) : {};
  });
  const updates = rows?.map(({ Package = "", From = "", To = "" }) => update(Package, From, To));
  return [...sentences, { updates, isUnread: !rows }];
}

function readSentence(line: string): Reading {
  const pin = /^Pinned (\S+) at (\S*[^\s.])\.?$/.exec(line);
  if (pin) return { named: [{ name: pin[1]!, to: pin[2] }] };
  if (/^(?:Removes|Pinned) /.test(line)) return { isUnread: true };
  const [, name, to, ancestors] = /^Bumps (\S+) to (\S+) and updates ancestor dependenc\w+ (.*)/.exec(line) ?? [];
  if (name) return { named: [{ name, to }, ...namesIn(ancestors!)] };
  const phrase = readPhrase(line);
  if (phrase) return fromPhrase(phrase);
  const list = /^Updates the requirements on (.*) to permit /.exec(line)?.[1] ??
    /^Bumps the [^:]*: (.*)/.exec(line)?.[1] ?? /^Bumps (.*)\. These dependencies /.exec(line)?.[1];
  return {
    updateCount: countIn(line),
    named: namesIn(list ?? ""),
    isUnread: NAMES_TARGET.test(line) || TWO_VERSIONS.test(line) || /^\S+ \S+ (?:from|to)\b/.test(line),
  };
}

function fromPhrase({ name, from, to, before, after }: Phrase): Reading {
  const whole = HARMLESS_TAIL.test(after) ? to : to + after;
  const isUnread = NAMES_TARGET.test(before) || NAMES_TARGET.test(after);
  return from === undefined
    ? { named: [{ name, to: whole }], isUnread }
    : { updates: [update(name, from, whole)], packageCount: countIn(after), isUnread };
}

function countIn(text: string): number {
  return Number(/ with (\d+) updates?\b/.exec(text)?.[1] ?? 0);
}

/** The names in "a, b and c. More text". */
function namesIn(list: string): Array<{ name: string }> {
  const names = list.split(/\.(?: |$)/)[0]!.split(/, |(?:^| )and /);
  return names.filter((name) => /^\S+$/.test(name)).map((name) => ({ name }));
}
