import { dirname } from "node:path";
import { entryAt } from "./files.ts";

export interface FileWrite {
  place: string;
  bytes: Uint8Array;
  /** Absent to keep what it has. */
  isExecutable?: boolean;
}

/** Writes all of the files or none. Each is made beside its place first, and then renamed into it. */
export function writeAll(writes: FileWrite[]): void {
  const draftOf = (place: string): string => `${place}.ghorgsync-new`;
  const undo: Array<() => void> = [];
  try {
    for (const { place, bytes, isExecutable } of writes) {
      let top = place;
      while (!entryAt(dirname(top))) top = dirname(top);
      undo.push(() => Deno.removeSync(top === place ? draftOf(place) : top, { recursive: true }));
      Deno.mkdirSync(dirname(place), { recursive: true });
      if (entryAt(draftOf(place))) Deno.removeSync(draftOf(place));
      Deno.writeFileSync(draftOf(place), bytes, { createNew: true });
      const mode = (entryAt(place) ?? entryAt(draftOf(place)))!.mode! & 0o777;
      if (Deno.build.os !== "windows") {
        Deno.chmodSync(
          draftOf(place),
          isExecutable === undefined ? mode : isExecutable ? mode | (mode & 0o444) >> 2 : mode & 0o666,
        );
      }
    }
    for (const { place } of writes) {
      const old = entryAt(place) && { mode: entryAt(place)!.mode ?? undefined, bytes: Deno.readFileSync(place) };
      Deno.renameSync(draftOf(place), place);
      undo.push(() => old ? Deno.writeFileSync(place, old.bytes, { mode: old.mode }) : Deno.removeSync(place));
    }
  } catch (error) {
    for (const step of undo.reverse()) {
      try {
        step();
      } catch { /* It was not made, or has been renamed. */ }
    }
    throw error;
  }
}
