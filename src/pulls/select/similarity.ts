import { distance } from "fastest-levenshtein";
import { equalsIgnoringCase } from "../../ui/text.ts";
import type { Pull, PullDetail } from "../pull.ts";
import { dependencyBot, hasOthersCommits, isBot } from "../updates/bots.ts";
import { bumpBetween, changesMajor, goesDown } from "../updates/bump.ts";
import { type DependencyUpdate, describeUpdates, readUpdates, updateLines } from "../updates/dependency_updates.ts";
import { otherMention } from "../updates/mentions.ts";

export interface PullWithFiles extends PullDetail {
  files: string[];
}

/** From 0 to 1. Exactly 0 is a refusal, which no threshold overrides. */
export interface Similarity {
  score: number;
  reason: string;
}

const COMPARED_LENGTH = 2000;

/** Only two bots may count as the same author. Anyone can copy a title. */
export function mayBeSimilar(source: Pull, other: Pull): boolean {
  return equalsIgnoringCase(source.author, other.author) || (isBot(source.author) && isBot(other.author));
}

/** Why `other` cannot be the same change as `source`, whatever its files are. */
export function refusal(source: PullDetail, other: PullDetail): string | undefined {
  if (!mayBeSimilar(source, other)) return `it is by ${other.author}`;
  if ((isBot(other.author) || dependencyBot(other)) && hasOthersCommits(other)) {
    return "someone else has added commits to it";
  }
  const [wanted, found] = [readUpdates(source), readUpdates(other)];
  if (wanted && found) {
    if (targets(wanted) !== targets(found)) return `it updates ${describeUpdates(found)}`;
    const lowered = new Set(wanted.filter(({ from, to }) => goesDown(from, to)).map(({ name }) => name.toLowerCase()));
    const down = found.filter(({ name, from, to }) => goesDown(from, to) && !lowered.has(name.toLowerCase()));
    if (down.length > 0) return `there it is a downgrade: ${describeUpdates(down)}`;
    // A step of no clear size is major only for --max-bump. Here the first number or the bot's own word must say so.
    const isMajor = (updates: DependencyUpdate[]): boolean =>
      updates.some(({ from, to, bump }) =>
        changesMajor(from, to) || (bump === "major" && bumpBetween(from, to) !== bump)
      );
    return isMajor(found) && !isMajor(wanted) ? `there it is a major update: ${describeUpdates(found)}` : undefined;
  }
  if (wanted || found) return found ? `it updates ${describeUpdates(found)}` : "it names no such update";
  // All pull requests of these bots read alike, so similar text proves nothing.
  const isTemplated = dependencyBot(source) || dependencyBot(other);
  const told = updateLines(source);
  const isSameText = told !== undefined && told === updateLines(other) && source.title === other.title;
  return isTemplated && !isSameText ? "its updates could not be read, and are not listed alike" : undefined;
}

export function similarity(source: PullWithFiles, other: PullWithFiles): Similarity {
  // What Dependabot and Renovate write is read whole. Anyone else can name a package anywhere.
  const isFreeText = !dependencyBot(source) || !dependencyBot(other);
  const refused = refusal(source, other) ?? (isFreeText ? otherMention(source, other) : undefined);
  if (refused) return { score: 0, reason: refused };
  const author = Number(equalsIgnoringCase(source.author, other.author));
  const updates = readUpdates(other);
  // A manifest is the same manifest in any folder. Its name keeps one ecosystem's `redis` apart from another's.
  const files = fileSimilarity(source.files, other.files, updates !== undefined);
  const rest = `files ${files.toFixed(2)}, ${author ? "same" : "other"} author`;
  if (updates) return { score: (2 + files + author) / 4, reason: `same update (${describeUpdates(updates)}), ${rest}` };

  const texts = { title: textSimilarity(source.title, other.title), body: textSimilarity(source.body, other.body) };
  const compared = Object.entries(texts).filter(([part]) =>
    part === "title" || source.body.trim() || other.body.trim()
  );
  const scores = [...compared.map(([, score]) => score), files, author];
  return {
    score: scores.reduce((sum, score) => sum + score) / scores.length,
    reason: `${compared.map(([part, score]) => `${part} ${score.toFixed(2)}`).join(", ")}, ${rest}`,
  };
}

function targets(updates: DependencyUpdate[]): string {
  const keys = updates.map(({ name, to }) => `${name.toLowerCase()}@${to.replace(/^[~^]?v?(?=\d)/, "")}`);
  return [...new Set(keys)].sort().join(" ");
}

function withoutVersions(text: string): string {
  return text.toLowerCase().replace(/https?:\/\/\S+|\b\d{4}-\d\d-\d\d\b|\bv?\d+(\.\d+)+\b|\b[\da-f]{7,40}\b|#\d+/g, "");
}

function textSimilarity(a: string, b: string): number {
  const [left, right] = [a, b].map((text) =>
    withoutVersions(text.slice(0, COMPARED_LENGTH)).replace(/\s+/g, " ").trim()
  ) as [string, string];
  return left === right ? 1 : 1 - distance(left, right) / Math.max(left.length, right.length);
}

function fileSimilarity(a: string[], b: string[], byName: boolean): number {
  const keyOf = (path: string): string => {
    if (!byName) return withoutVersions(path);
    return path.startsWith(".github/workflows/")
      ? "workflow"
      : path.replace(/^.*\//, "").replace(/^.+(?=\.\w+proj$)/, "").toLowerCase();
  };
  const [left, right] = [new Set(a.map(keyOf)), new Set(b.map(keyOf))];
  return left.intersection(right).size / Math.max(1, left.union(right).size);
}
