import { createHash } from "node:crypto";
import { join } from "node:path";
import * as z from "zod";
import { entriesAt, entryAt, textAt } from "./files.ts";
import { STATE_FOLDER, storeState } from "./state_folder.ts";

const KEEP_MS = 7 * 86_400_000;

/**
 * A journal for multi-step writes whose partial state GitHub does not reveal. An entry is kept from before the first
 * write until after the last, so that the next run in this folder can finish the work.
 */
export class Journal<T> {
  constructor(readonly kind: string, readonly schema: z.ZodType<T>) {}

  keep(cwd: string, key: string, value: T): void {
    try {
      storeState(cwd, this.#name(key), JSON.stringify({ version: 1, keptAt: Date.now(), value }));
    } catch {
      // A folder that cannot be written to is no reason to refuse the work.
    }
  }

  drop(cwd: string, key: string): void {
    const path = join(cwd, STATE_FOLDER, this.#name(key));
    if (entryAt(path) && !entryAt(join(cwd, STATE_FOLDER))?.isSymlink) Deno.removeSync(path);
  }

  get(cwd: string, key: string): T | undefined {
    return this.#read(cwd, this.#name(key));
  }

  all(cwd: string): T[] {
    const names = entriesAt(join(cwd, STATE_FOLDER)).map(({ name }) => name).sort();
    return names.filter((name) => name.startsWith(`${this.kind}-`) && name.endsWith(".json"))
      .flatMap((name) => this.#read(cwd, name) ?? []);
  }

  #name(key: string): string {
    return `${this.kind}-${createHash("sha1").update(key).digest("hex").slice(0, 16)}.json`;
  }

  #read(cwd: string, name: string): T | undefined {
    const stored = z.object({ version: z.literal(1), keptAt: z.number(), value: this.schema });
    try {
      const { keptAt, value } = stored.parse(JSON.parse(textAt(join(cwd, STATE_FOLDER, name)) ?? "null"));
      return Date.now() - keptAt < KEEP_MS ? value : undefined;
    } catch {
      return undefined;
    }
  }
}
