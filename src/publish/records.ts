// A commit of ours says in its message what it wrote. That tells it from a person's, with no state kept anywhere.
import { createHash } from "node:crypto";
import type { FileChange, FileEntry } from "./snapshot.ts";

const TRAILER = /^Ghorgsync-File: (\S+) (.+)$/gm;

/** More than this, or a name that no line can hold, and one record stands for them all. */
const MAX_RECORDS = 200;
export const ALL = "/";
/** The last line of an empty repo's first commit, if the rest of the files are to follow. */
export const TO_BE_CONTINUED = "Ghorgsync-Continued: true";

/** By path. */
export type Records = Map<string, string>;

export function recordOf(entry: FileEntry | undefined): string {
  return entry ? `${entry.mode.slice(3)}:${entry.oid.slice(0, 12)}` : "deleted";
}

export function recordsOf(edits: FileChange[]): Records {
  const records = edits.map(({ path, after }) => [path, recordOf(after)] as const);
  if (records.length <= MAX_RECORDS && records.every(([path]) => /^\S(.*\S)?$/.test(path))) return new Map(records);
  return new Map([[
    ALL,
    `${records.length}:${createHash("sha1").update(JSON.stringify(records)).digest("hex").slice(0, 12)}`,
  ]]);
}

export function withTrailers(message: string, edits: FileChange[]): string {
  const [, ...paragraphs] = message.trim().split(/\n\s*\n/);
  // git takes only the last paragraph for trailers, so ours join a sign-off or a co-author.
  const endsInTrailers = paragraphs.at(-1)?.split("\n").every((line) => /^[\w-]+: /.test(line));
  const trailers = [...recordsOf(edits)].map(([path, record]) => `Ghorgsync-File: ${record} ${path}`);
  return `${message.trim()}${endsInTrailers ? "\n" : "\n\n"}${trailers.join("\n")}`;
}

export function withoutTrailers(message: string): string {
  return message.replaceAll("\r", "").replace(TRAILER, "").trim();
}

/** What a pull request's description holds to tell which edits it describes. */
export function digestOf(edits: FileChange[]): string {
  return createHash("sha1").update(withTrailers("", edits)).digest("hex").slice(0, 12);
}

export function recordsIn(message: string): Records {
  return new Map(message.replaceAll("\r", "").matchAll(TRAILER).map(([, record, path]) => [path!, record!]));
}

export function sameRecords(a: Records, b: Records): boolean {
  return a.size === b.size && [...a].every(([path, record]) => b.get(path) === record);
}

export function countOf(records: Records): number {
  return records.has(ALL) ? parseInt(records.get(ALL)!) : records.size;
}
