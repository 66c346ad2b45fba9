import { dirname, join, resolve } from "node:path";
import type { Context } from "../ui/context.ts";
import { UserError } from "../ui/errors.ts";
import { pause } from "../ui/time.ts";
import { entriesAt, entryAt, textAt } from "./files.ts";

export const STATE_FOLDER = ".ghorgsync.d";
/** The names that `scratchPath` gives. Whatever else lies in the scratch space is not ours. */
const SCRATCH_NAME = /^[\da-f]{8}$/;

/** For a path where we write and delete. A link could lead anywhere, and a repo that we run in may have brought it. */
export function refuseLink(cwd: string, path: string): void {
  if (!entryAt(resolve(cwd, path))?.isSymlink) return;
  throw new UserError(`${path} is a symbolic link, and nothing is written through one`, "Remove the link.");
}

/** Replaces a file of the state folder in one step, so it needs no lock. Only its owner may read it. */
export function storeState(cwd: string, name: string, text: string): void {
  const folder = dirname(join(STATE_FOLDER, name));
  for (const path of [STATE_FOLDER, folder]) refuseLink(cwd, path);
  Deno.mkdirSync(join(cwd, folder), { recursive: true });
  ignoreInGit(join(cwd, STATE_FOLDER));
  const draft = join(cwd, STATE_FOLDER, `${name}.${crypto.randomUUID().slice(0, 8)}`);
  Deno.writeTextFileSync(draft, text, { mode: 0o600 });
  Deno.renameSync(draft, join(cwd, STATE_FOLDER, name));
}

export function ignoreInGit(folder: string): void {
  const ignoreFile = join(folder, ".gitignore");
  if (!entryAt(ignoreFile)?.isSymlink && !textAt(ignoreFile)) Deno.writeTextFileSync(ignoreFile, "*\n");
}

/** The right to change the working folder, and scratch space on the same disk. */
export class StateFolder implements Disposable {
  readonly #lock: Deno.FsFile;
  readonly #scratch: string;

  private constructor(lock: Deno.FsFile, scratch: string) {
    this.#lock = lock;
    this.#scratch = scratch;
  }

  /** Waits for any other run here. The system drops the lock when its holder dies, so none is ever stale. */
  static async lock({ cwd, ui, signal }: Context, folder = STATE_FOLDER): Promise<StateFolder> {
    refuseLink(cwd, folder);
    const isLinked = entryAt(resolve(cwd, folder, "tmp"))?.isSymlink;
    const scratch = resolve(cwd, folder, isLinked ? "scratch" : "tmp");
    for (const path of [scratch, join(folder, "lock")]) refuseLink(cwd, path);
    if (isLinked) ui.warn(`${join(folder, "tmp")} is a symbolic link, so it is left alone and not used`);
    Deno.mkdirSync(scratch, { recursive: true });
    const lock = Deno.openSync(resolve(cwd, folder, "lock"), { create: true, write: true });
    if (!lock.tryLockSync(true)) {
      ui.note("Waiting for another ghorgsync in this folder to finish...");
      while (!lock.tryLockSync(true)) await pause(100, signal);
    }
    ignoreInGit(resolve(cwd, folder));
    const state = new StateFolder(lock, scratch);
    state.#emptyScratch();
    return state;
  }

  /** A path that does not exist yet, and is deleted when the run ends. */
  scratchPath(): string {
    return join(this.#scratch, crypto.randomUUID().slice(0, 8));
  }

  [Symbol.dispose](): void {
    this.#emptyScratch();
    this.#lock.close();
  }

  #emptyScratch(): void {
    for (const { name, isFile } of entriesAt(this.#scratch)) {
      if (isFile || !SCRATCH_NAME.test(name)) continue;
      try {
        Deno.removeSync(join(this.#scratch, name), { recursive: true });
      } catch {
        // A git that outlived a killed run may still be writing there. The next run tries again.
      }
    }
  }
}
