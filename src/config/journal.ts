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

  keep(key: string, value: T): void {
    try {
      storeState(this.#name(key), JSON.stringify({ version: 1, keptAt: Date.now(), value }));
    } catch {
      // A folder that cannot be written to is no reason to refuse the work.
    }
  }

  drop(key: string): void {
    const path = join(STATE_FOLDER, this.#name(key));
    if (entryAt(path) && !entryAt(STATE_FOLDER)?.isSymlink) Deno.removeSync(path);
  }

  get(key: string): T | undefined {
    return this.#read(this.#name(key));
  }

  all(): T[] {
    const names = entriesAt(STATE_FOLDER).map(({ name }) => name).sort();
    return names.filter((name) => name.startsWith(`${this.kind}-`) && name.endsWith(".json"))
      .flatMap((name) => this.#read(name) ?? []);
  }

  #name(key: string): string {
    return `${this.kind}-${createHash("sha1").update(key).digest("hex").slice(0, 16)}.json`;
  }

  #read(name: string): T | undefined {
    const stored = z.object({ version: z.literal(1), keptAt: z.number(), value: this.schema });
    try {
      const { keptAt, value } = stored.parse(JSON.parse(textAt(join(STATE_FOLDER, name)) ?? "null"));
      return Date.now() - keptAt < KEEP_MS ? value : undefined;
    } catch {
      return undefined;
    }
  }
}
