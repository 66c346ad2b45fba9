import { join, resolve } from "node:path";
import type { Terminal } from "../ui/terminal.ts";
import { pause } from "../ui/time.ts";
import { entriesAt, textAt } from "./files.ts";

export const STATE_FOLDER = ".ghorgsync.d";

/** Replaces a file of the state folder in one step, so it needs no lock. Only its owner may read it. */
export function storeState(name: string, text: string): void {
  Deno.mkdirSync(STATE_FOLDER, { recursive: true });
  ignoreInGit();
  const draft = join(STATE_FOLDER, `${name}.${crypto.randomUUID().slice(0, 8)}`);
  Deno.writeTextFileSync(draft, text, { mode: 0o600 });
  Deno.renameSync(draft, join(STATE_FOLDER, name));
}

export function ignoreInGit(folder = STATE_FOLDER): void {
  const ignoreFile = join(folder, ".gitignore");
  if (!textAt(ignoreFile)) Deno.writeTextFileSync(ignoreFile, "*\n");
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
  static async lock(ui: Terminal, signal: AbortSignal, folder = STATE_FOLDER): Promise<StateFolder> {
    const scratch = resolve(folder, "tmp");
    Deno.mkdirSync(scratch, { recursive: true });
    const lock = Deno.openSync(join(folder, "lock"), { create: true, write: true });
    if (!lock.tryLockSync(true)) {
      ui.note("Waiting for another ghorgsync in this folder to finish...");
      while (!lock.tryLockSync(true)) await pause(100, signal);
    }
    ignoreInGit(folder);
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
    for (const { name } of entriesAt(this.#scratch)) {
      try {
        Deno.removeSync(join(this.#scratch, name), { recursive: true });
      } catch {
        // A git that outlived a killed run may still be writing there. The next run tries again.
      }
    }
  }
}
