// "Bump NAME from A to B", read so that no part of a version is left behind.
import { type Bump, bumpBetween } from "./bump.ts";

export interface DependencyUpdate {
  name: string;
  from: string;
  to: string;
  /** Undefined if the versions do not tell. */
  bump?: Bump;
}

/** What a phrase says, and the text on either side of it. */
export interface Phrase {
  name: string;
  from?: string;
  to: string;
  before: string;
  after: string;
}

/** Text that moves something to a version. */
export const NAMES_TARGET = /(?:\bto|→|->) [~^=<>![( ]{0,4}v?\d/i;

const START =
  /\b(?:bump|update|upgrade)[sd]? (\S{1,300}) (?:requirement |dependency set |in \/\S{0,300} )?(from|to) (?=\S)/i;
const BOUND = /^(?:[\d~^=<>!|*,&\\]|[v[(]\d)/;
const OPERATOR = /^[~^=<>!|&\\]+$/;

export function update(name: string, from: string, to: string): DependencyUpdate {
  return { name, from, to, bump: bumpBetween(from, to) };
}

/** Where the version or requirement that starts at `words[start]` ends: `>= 1.2, < 2 || ^3` is one. */
export function endOfVersion(words: string[], start: number): number {
  let end = start + 1;
  for (; end < words.length; end++) {
    const [previous, word] = [words[end - 1]!, words[end]!];
    const joins = /^(?:-|or|and)$/.test(word) && BOUND.test(words[end + 1] ?? "");
    if (previous.endsWith(".") || !(OPERATOR.test(previous) || BOUND.test(word) || joins)) break;
  }
  return end;
}

/** The first update that a plain line tells of. */
export function readPhrase(line: string): Phrase | undefined {
  const start = START.exec(line);
  if (!start) return undefined;
  const words = line.slice(start.index + start[0].length).split(" ");
  const at = start[2]!.toLowerCase() === "to" ? 0 : words.findIndex((word) => word.toLowerCase() === "to") + 1;
  if ((at === 0 && start[2]!.toLowerCase() === "from") || !words[at]) return undefined;
  const end = endOfVersion(words, at);
  const to = words.slice(at, end).join(" ");
  const mark = /[.,]$/.test(to) ? to.slice(-1) : "";
  return {
    name: start[1]!,
    from: at > 0 ? words.slice(0, at - 1).join(" ") : undefined,
    to: to.slice(0, to.length - mark.length),
    before: line.slice(0, start.index),
    after: [mark, ...words.slice(end)].join(" ").trimEnd(),
  };
}
