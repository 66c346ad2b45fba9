// The packages and versions in free text. Two texts that differ in nothing else look alike, and are other changes.
import type { PullDetail } from "../pull.ts";
import { changesMajor, goesDown } from "./bump.ts";
import { cellsOf, ownLines, plain, splitWords, withoutComments } from "./markdown.ts";
import { endOfVersion } from "./phrases.ts";
import {
  BREAKS,
  BUMP_VERB,
  CHANGE_VERB,
  CHANNELS,
  COUNTERS,
  DEPENDENCY_NOUN,
  FILLERS,
  isDependencyWord,
  isUpdateWord,
  KINDS,
  MANIFEST,
  PLACES,
  PROSE,
  singular,
  UNDO_VERB,
} from "./vocabulary.ts";

type Described = Pick<PullDetail, "repo" | "title" | "body"> & { files: string[] };

/** How likely it is that the words of a change name packages. */
type Topic = "dependencies" | "some update" | "other";

interface Token {
  text: string;
  kind: "version" | "verb" | "filler" | "break" | "name";
}

/** A version that something is moved to. */
interface Target {
  names: string[];
  from?: string;
  to: string;
  /** Whether the sentence says that it moves, and does not just have a version in it. */
  isExplicit: boolean;
  verb: string;
}

interface Mentions {
  targets: Target[];
  /** Names that must be the same on both sides, although no version goes with them. */
  packages: string[];
  /** Words that may be names. One side may have more of them, but not others in their place. */
  titleWords: string[];
  bodyWords: string[];
  /** Whether the title takes out or back what it names. */
  isRemoval?: boolean;
}

const DOTTED = /\d\.[\dx*]|^[~^=<>!]*v\d|^[~^=<>![]+\d/;
/** Differs between repos for the same change: a ticket, a date, a commit, a person, a link to a discussion or a run. */
const REFERENCE = /#\d|^@[\w-]+$|^\d{4}-\d\d-\d\d|^(?=[a-f]*\d)[\da-f]{7,64}$|\/(?:issues|pull|runs|commit|browse)\/\w/;
const TICKET = /^(?!CVE-)[A-Z]{2,10}-\d+$/;

/** Why the text of `other` is about another package or version than that of `source`, if it is. */
export function otherMention(source: Described, other: Described): string | undefined {
  const topic = topicOf([source, other]);
  const [wanted, found] = [readMentions(source, topic), readMentions(other, topic)];

  for (const listOf of [({ targets }: Mentions) => pairs(targets), ({ packages }: Mentions) => packages]) {
    const [extra, missing] = [lacking(listOf(found), listOf(wanted)), lacking(listOf(wanted), listOf(found))];
    if (extra) return `it names ${extra}`;
    if (missing) return `it does not name ${missing}`;
  }
  for (const part of ["titleWords", "bodyWords"] as const) {
    const [extra, missing] = [lacking(found[part], wanted[part]), lacking(wanted[part], found[part])];
    if (extra && missing) return `it names ${extra}, not ${missing}`;
  }
  if (wanted.isRemoval !== found.isRemoval) return "only one of the two is a removal, a revert or a downgrade";
  const down = lacking(pairs(found.targets.filter(isDown)), pairs(wanted.targets.filter(isDown)));
  if (down) return `there it is a downgrade: ${down}`;

  const isMajor = ({ from, to }: Target): boolean => from !== undefined && changesMajor(from, to);
  const major = found.targets.find(isMajor);
  return major && wanted.targets.some(({ from }) => from) && !wanted.targets.some(isMajor)
    ? `there it is a major update: ${[...major.names, major.from, "to", major.to].join(" ")}`
    : undefined;
}

function isDown({ verb, from = "", to }: Target): boolean {
  return verb.startsWith("downgrad") || goesDown(from, to);
}

function pairs(targets: Target[]): string[] {
  return targets.flatMap(({ names, to }) => names.length > 0 ? names.map((name) => `${name} ${to}`) : [to]);
}

/** The first few of `items` that are not in `others`. */
function lacking(items: string[], others: string[]): string {
  return [...new Set(items).difference(new Set(others))].slice(0, 3).join(", ");
}

function topicOf(pulls: Described[]): Topic {
  const tokens = pulls.flatMap(({ title }) => readTitle(title));
  const words = tokens.map(({ text }) => text);
  const files = pulls.flatMap((pull) => pull.files);
  const hasVersion = tokens.some(({ kind }) => kind === "version");
  if (hasVersion || words.some(isDependencyWord) || files.some((path) => MANIFEST.test(path))) {
    return "dependencies";
  }
  const isUpdate = words.some(isUpdateWord) || pulls.some(({ body }) => /\b(?:bump|upgrad|updat)/i.test(body));
  return isUpdate && !files.every((path) => PROSE.test(path)) ? "some update" : "other";
}

function readMentions({ repo, title, body }: Described, topic: Topic): Mentions {
  // A repo does not depend on itself, so its own name beside another is no package.
  const withoutRepo = (names: string[]): string[] => {
    const rest = names.filter((name) => name !== repo.toLowerCase());
    return rest.length > 0 ? rest : names;
  };
  const heading = readTitle(title);
  const titleNames = textsOf(heading, "name");
  const isUpdate = heading.some(({ text }) => isUpdateWord(text));
  const inTitle = targetsIn(heading, titleNames.length > 0 ? titleNames : kindsIn(heading), true);
  // The less a title says, the more of the body counts.
  const isVague = topic === "dependencies" && (inTitle.length === 0 || titleNames.length === 0);
  const told = new Set(isVague ? [] : inTitle.map(({ to }) => to));

  const readBody = (sentences: Token[][]): Target[] =>
    sentences.flatMap((tokens) => {
      const repeatsTitle = textsOf(tokens, "version").some((version) => told.has(version));
      return targetsIn(tokens, repeatsTitle ? [] : textsOf(tokens, "name"), isUpdate && told.size === 0);
    }).filter(({ names, to, isExplicit }) =>
      (isExplicit || isVague || topic === "some update") && (names.length > 0 || !told.has(to))
    );
  const visible = withoutComments(body);
  let sentences = sentencesIn(ownLines(visible));
  // What is folded away is mostly release notes, but it is all there is to go by if nothing else has a version.
  if (isVague && readBody(sentences).length === 0) sentences = sentencesIn(visible.split("\n").map(plain));
  const inBody = readBody(sentences);
  const targets = [...inTitle, ...inBody].map((found) => ({ ...found, names: withoutRepo(found.names) }));

  if (topic !== "dependencies") {
    // Here a name is more likely an ordinary noun, which can be plural or not.
    const nouns = (parts: Token[][]): string[] =>
      topic === "other" ? [] : withoutRepo(parts.flatMap(objectsIn)).map((name) => singular(name, false));
    return { targets, packages: [], titleWords: nouns([heading]), bodyWords: nouns(sentences) };
  }

  const versioned = new Set(targets.flatMap(({ names }) => names.length > 0 ? [...names, repo.toLowerCase()] : []));
  const unversioned = (names: string[]): string[] =>
    withoutRepo(names).filter((name) => !versioned.has(name)).map((name) => singular(name, true));
  const objects = objectsIn(heading);
  // What follows a title's version tells where or why.
  const lead = heading.slice(0, heading.findIndex(({ kind }) => kind === "version") + 1 || undefined);
  // "Update dependencies" leaves it to the body to say which, in any words.
  const isGeneric = isVague && (isUpdate || titleNames.length === 0) && objects.length === 0 &&
    inBody.every(({ names }) => names.length === 0);
  const namesIn = (tokens: Token[]): string[] => {
    if (tokens.length === 1 || tokens.some(({ text }) => DEPENDENCY_NOUN.test(text))) {
      return textsOf(tokens, "name");
    }
    return isVague || tokens.some(({ text }) => BUMP_VERB.test(text)) ? objectsIn(tokens) : [];
  };
  const mayNamePackage = isUpdate || heading.some(({ kind }) => kind === "verb" || kind === "version");
  return {
    targets,
    packages: unversioned(isGeneric ? textsOf(sentences.flat(), "name") : objects),
    titleWords: withoutRepo([...textsOf(lead, "name"), ...kindsIn(lead)]).filter((word) => !word.startsWith("/"))
      .map((word) => singular(word, mayNamePackage)),
    isRemoval: heading.some(({ text }) => UNDO_VERB.test(text) || (text === "downgrade" && inTitle.length === 0)),
    bodyWords: unversioned(sentences.flatMap(namesIn)),
  };
}

/** A conventional commit's type says nothing, but its scope can be a package: `chore(lodash): bump to 4.1`. */
function readTitle(title: string): Token[] {
  return tokenize(plain(title).replace(/^(?:build|ci|test|docs|style|perf)(?=[(!:])/i, ""), true);
}

function kindsIn(tokens: Token[]): string[] {
  return textsOf(tokens, "filler").filter((word) => KINDS.has(word));
}

function sentencesIn(lines: string[]): Token[][] {
  return lines
    // Scala Steward ends with its labels, such as `commit-count:1`.
    .filter((line) => !line.startsWith("labels: "))
    .flatMap((line) => line.startsWith("|") ? [cellsOf(line).join(" : ")] : line.split(/(?<=[.!?;]) /))
    .map((sentence) => tokenize(sentence, false));
}

function tokenize(sentence: string, isTitle: boolean): Token[] {
  const original = splitWords(sentence);
  const words = original.map((word) => word.toLowerCase());
  const tokens: Token[] = [];
  let hasVerb = false;

  const isVersion = (word: string, next: string, isReference: boolean): boolean => {
    const { text: previous = "", kind } = tokens.at(-1) ?? {};
    const isAtArrow = previous === "→" || next === "→";
    const isLedTo = isAtArrow || /^(?:to|from|version|ver|v)$/.test(previous);
    if (isReference) {
      const isTarget = isLedTo || (isTitle && kind === "name" && !word.includes("-"));
      return !/[#@/]/.test(word) && (isAtArrow || (isTarget && hasVerb));
    }
    if (kind === "version" && /^(?:rc|beta|alpha|m|sp)[.-]?\d/.test(word)) return true;
    if (/^[~^=<>!]+$/.test(word)) return /^v?\d/.test(next);
    if (CHANNELS.has(word) && previous === "to") return hasVerb && !/^v?\d/.test(next);
    if (/^\d+$/.test(word)) {
      // A number before a noun counts it: "ran 34 tests".
      const followsName = kind === "name" && !COUNTERS.has(previous) && (isTitle || kindOf(next) !== "name");
      return isLedTo || followsName || previous === ":";
    }
    return previous === "→" || (DOTTED.test(word) && !word.includes("/")) || (isLedTo && /\d/.test(word));
  };

  for (let at = 0; at < words.length; at++) {
    const word = words[at]!;
    const isReference = REFERENCE.test(word) || TICKET.test(original[at]!);
    if (isVersion(word, words[at + 1] ?? "", isReference)) {
      const end = endOfVersion(words, at);
      tokens.push({ kind: "version", text: words.slice(at, end).join(" ").replace(/^[~^]?v?(?=\d)/, "") });
      at = end - 1;
    } else {
      // A package can be called anything: "Update pin to 2.0".
      const isObject = isTitle && tokens.at(-1)?.kind === "verb" && /^(?:to|from)$/.test(words[at + 1] ?? "") &&
        (word === "a" || !FILLERS.has(word));
      tokens.push({ kind: isReference ? "break" : isObject ? "name" : kindOf(word), text: word });
    }
    hasVerb ||= tokens.at(-1)!.kind === "verb";
  }
  return tokens;
}

function kindOf(word: string): Token["kind"] {
  if (BUMP_VERB.test(word) || CHANGE_VERB.test(word)) return "verb";
  if (FILLERS.has(word) || KINDS.has(word) || /^[\d-]+$/.test(word)) return "filler";
  return BREAKS.has(word) || PLACES.has(word) || !/\p{L}/u.test(word) ? "break" : "name";
}

function textsOf(tokens: Token[], wanted: Token["kind"]): string[] {
  return tokens.filter(({ kind }) => kind === wanted).map(({ text }) => text);
}

/** The names that verbs act on, and those that follow a version: "Bump a and b to 2 and c". */
function objectsIn(tokens: Token[]): string[] {
  let isObject = false;
  return tokens.flatMap(({ kind, text }, at) => {
    if (kind === "verb" || (text === "and" && tokens[at - 1]?.kind === "version")) isObject = true;
    else if (kind === "break" || kind === "version") isObject = false;
    return isObject && kind === "name" ? [text] : [];
  });
}

/**
 * Each version with the names that lead up to it, or with `fallback` if the first has none: "Move to 2.0 of lodash".
 * With `takesPlaces`, one such as "for 2.0" counts if no other comes before it.
 */
function targetsIn(tokens: Token[], fallback: string[], takesPlaces: boolean): Target[] {
  const targets: Target[] = [];
  let names: string[] = [];
  let from: string | undefined;
  let [verb, lead, isPlace] = ["", "", false];
  const ahead = tokens.flatMap(({ kind }, at) => kind === "version" ? [at] : []).reverse();
  // "- lodash 4.17.21" has nothing to say but that.
  const isListItem = tokens.every(({ kind }) => kind !== "break");
  for (const [at, { kind, text }] of tokens.entries()) {
    const [previous = "", next = ""] = [tokens[at - 1]?.text, tokens[at + 1]?.text];
    if (kind === "version") ahead.pop();
    if (kind === "verb") {
      // What comes before the first verb is a prefix or the sentence's subject.
      if (!verb) names = [];
      [verb, lead, isPlace] = [text, "", false];
    } else if (kind === "break") {
      [lead, isPlace] = [text, PLACES.has(text) && names.length > 0];
      if (!verb && !/^(?:to|from|→|at)$/.test(text) && !isPlace) names = [];
    } else if (kind === "name") {
      if (!isPlace) names.push(text);
    } else if (kind === "version" && (!PLACES.has(previous) || (takesPlaces && targets.length === 0))) {
      // A name can stand before both versions: "Node 18 to Node 22", "to Node 22 from Node 18".
      const beforeNext = tokens[(ahead.at(-1) ?? 0) - 1];
      const isNamedAgain = beforeNext?.kind === "name" && (lead === "from" || beforeNext.text === previous);
      const isLeadingTo = /^(?:to|→|:)$/.test(next) && (ahead.at(-1) === at + 2 || (isNamedAgain && next !== ":"));
      const isTrailing = lead === "from" && previous === targets.at(-1)?.names.at(-1);
      if (previous === "from" || previous === "was" || isLeadingTo || isTrailing) {
        from = text;
        continue;
      }
      if (names.length === 0 && targets.length === 0) names = fallback;
      const isExplicit = verb !== "" || from !== undefined || /^(?:to|→)$/.test(previous) ||
        (isListItem && DOTTED.test(text));
      targets.push({ names, from, to: text, isExplicit, verb });
      [names, from] = [[], undefined];
    }
  }
  // "to 2.0 from 1.9"
  if (from && targets.length > 0) targets.at(-1)!.from ??= from;
  return targets;
}
