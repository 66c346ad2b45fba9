import { resolve } from "node:path";
import { UserError } from "../ui/errors.ts";
import { entryAt } from "./files.ts";

const ATTEMPTS = Deno.build.os === "windows" ? 8 : 1;

/** Renames a folder, never onto anything. */
export async function moveFolder(cwd: string, from: string, to: string): Promise<void> {
  for (let attempt = 1;; attempt++) {
    if (entryAt(resolve(cwd, to))) throw new UserError(`${to} already exists`, "Move it away and run again.");
    try {
      return await Deno.rename(resolve(cwd, from), resolve(cwd, to));
    } catch (error) {
      if (attempt === ATTEMPTS) throw error;
      // On Windows a virus scanner or an indexer holds new files open for a moment, which forbids the rename.
      await new Promise((resolve) => setTimeout(resolve, 25 * 2 ** attempt));
    }
  }
}
