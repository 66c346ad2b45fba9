// A commit of ours says in its message what it wrote. That tells it from a person's, with no state kept anywhere.
import type { Edit, Entry } from "./snapshot.ts";

const TRAILER = /^Ghorgsync-File: (\S+) (.+)$/gm;

/** By path. */
export type Records = Map<string, string>;

export function recordOf(entry: Entry | undefined): string {
  return entry ? `${entry.mode.slice(3)}:${entry.oid.slice(0, 12)}` : "deleted";
}

export function recordsOf(edits: Edit[]): Records {
  return new Map(edits.map(({ path, after }) => [path, recordOf(after)]));
}

export function withTrailers(message: string, edits: Edit[]): string {
  return `${message.trim()}\n\n${
    [...recordsOf(edits)].map(([path, record]) => `Ghorgsync-File: ${record} ${path}`).join("\n")
  }`;
}

export function recordsIn(message: string): Records {
  return new Map(message.replaceAll("\r", "").matchAll(TRAILER).map(([, record, path]) => [path!, record!]));
}

export function sameRecords(a: Records, b: Records): boolean {
  return a.size === b.size && [...a].every(([path, record]) => b.get(path) === record);
}
