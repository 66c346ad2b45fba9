import type { Context } from "../ui/context.ts";
import { pause } from "../ui/time.ts";
import {
  baseEnvironment,
  type ConfigOverride,
  type Credential,
  credentialSettings,
  withConfig,
} from "./environment.ts";
import { GitError, gitFailure, gitTimeout } from "./errors.ts";
import { type Exit, runGit } from "./process.ts";

export interface GitOptions {
  timeoutMs: number;
  credential(): Promise<Credential | undefined>;
  config?: ConfigOverride[];
}

export interface Call {
  /** Exit codes that are answers, besides 0. */
  answers?: number[];
  input?: string | Uint8Array;
  isBinary?: boolean;
  config?: ConfigOverride[];
}

const TRANSFER_ATTEMPTS = 3;
const ALWAYS: ConfigOverride[] = [
  ["submodule.recurse", "false"],
  ["credential.interactive", "false"],
  // A small fetch would be unpacked in silence, and a slow one then taken for hung.
  ["fetch.unpackLimit", "1"],
  // Only Windows reads this. A temporary folder's longer name must not fail a clone there.
  ["core.longpaths", "true"],
];

/** The way to git. The method says what a command may do, which decides how it is run and how it is stopped. */
export class Git {
  readonly #env = baseEnvironment(Deno.env.toObject());

  constructor(readonly options: GitOptions, readonly context: Context) {}

  /** For the bare repositories that we make ourselves, which the user's config may otherwise forbid. */
  get bare(): Git {
    return new Git({ ...this.options, config: [["safe.bareRepository", "all"]] }, this.context);
  }

  /** A command that changes nothing, not even the index. */
  read(dir: string, args: string[], call: Call = {}): Promise<Exit> {
    return this.#run(dir, args, call, { isolated: false, stoppable: true });
  }

  /** A change on disk. Ctrl-C lets it finish. It has the token, for partial clones and LFS. */
  async change(dir: string, args: string[], call: Call = {}): Promise<Exit> {
    return this.#run(dir, args, call, {
      isolated: true,
      stoppable: false,
      credential: await this.options.credential(),
    });
  }

  /** A download, which is safe to stop and to repeat. `args` is asked for again at each attempt. */
  async transfer(dir: string, args: () => string[], call: Call = {}): Promise<Exit> {
    for (let attempt = 1;; attempt++) {
      const credential = await this.options.credential();
      try {
        return await this.#run(dir, args(), call, { isolated: true, stoppable: true, credential });
      } catch (error) {
        if (!(error instanceof GitError)) throw error;
        if (error.cause === "access" && credential) {
          // A token may list a repo that only the user's own git credentials can read.
          return await this.#run(dir, args(), call, { isolated: true, stoppable: true }).catch(() =>
            Promise.reject(error)
          );
        }
        if (attempt === TRANSFER_ATTEMPTS || (error.cause !== "network" && error.cause !== "ref-lock")) throw error;
        await pause(200 * attempt, this.context.signal);
      }
    }
  }

  async #run(
    dir: string,
    args: string[],
    { answers = [], input, isBinary, config = [] }: Call,
    { isolated, stoppable, credential }: { isolated: boolean; stoppable: boolean; credential?: Credential },
  ): Promise<Exit> {
    const { ui, signal } = this.context;
    const { timeoutMs } = this.options;
    signal.throwIfAborted();
    const env = withConfig(this.#env, [...ALWAYS, ...this.options.config ?? [], ...config], credential);
    // Before 2.34, git passes settings on to a submodule only if they came from its command line.
    const passedOn = args[0] === "submodule"
      ? credentialSettings(credential).flatMap((setting) => ["-c", setting.join("=")])
      : [];
    const launch = { args: ["-C", dir, "--no-optional-locks", ...passedOn, ...args], env, input, isBinary, timeoutMs };
    const exit = await runGit(launch, isolated, stoppable ? signal : undefined);
    ui.debug(`git -C ${dir} ${args.join(" ")} -> exit ${exit.code}`);
    ui.trace(exit.stdout);
    ui.trace(exit.stderr);
    if (exit.code === 0 || (answers.includes(exit.code) && !exit.timedOut)) return exit;
    signal.throwIfAborted();
    throw exit.timedOut ? gitTimeout(args[0]!, timeoutMs) : gitFailure(args[0]!, exit.code, exit.stderr);
  }
}

/** The records of output written with `-z`. */
export function records(output: string): string[] {
  return output.split("\0").slice(0, -1);
}

export function lines(output: string): string[] {
  return output.split("\n").slice(0, -1);
}
