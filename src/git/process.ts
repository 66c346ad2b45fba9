import { UserError } from "../ui/errors.ts";
import { isolation, supervise } from "./supervise.ts";

export interface Launch {
  cwd: string;
  args: string[];
  env: Record<string, string>;
  input?: string | Uint8Array;
  /** Its output is no text. */
  isBinary?: boolean;
  /** The process is ended after this long without output. */
  timeoutMs: number;
}

export interface Exit {
  code: number;
  stdout: string;
  stdoutBytes: Uint8Array;
  stderr: string;
  timedOut: boolean;
}

const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

/**
 * Runs git. An `isolated` git leads its own session: it has no terminal to prompt on, its helpers can be ended with
 * it, and a kill aimed at us does not cut it off half way through a checkout. That costs more, so reads go without.
 */
export async function runGit(launch: Launch, isolated: boolean, signal?: AbortSignal): Promise<Exit> {
  const child = spawn(launch, isolated);
  if (launch.input !== undefined) feed(child.stdin, launch.input);
  const { code, stdout, stderr, timedOut } = await supervise(child, { isolated, signal, timeoutMs: launch.timeoutMs });
  return {
    code,
    stdoutBytes: stdout,
    stdout: launch.isBinary ? "" : decoder.decode(stdout),
    stderr: decoder.decode(stderr),
    timedOut,
  };
}

function spawn({ cwd, args, env, input }: Launch, isolated: boolean): Deno.ChildProcess {
  try {
    return new Deno.Command("git", {
      cwd,
      args,
      env,
      clearEnv: true,
      stdin: input === undefined ? "null" : "piped",
      stdout: "piped",
      stderr: "piped",
      ...isolation(isolated),
    }).spawn();
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
    throw new UserError("git is not installed, or not on PATH", "Install git 2.31 or newer.");
  }
}

function feed(stdin: WritableStream<Uint8Array>, input: string | Uint8Array): void {
  // If git exits without reading, its exit code tells why.
  ReadableStream.from([typeof input === "string" ? new TextEncoder().encode(input) : input]).pipeTo(stdin).catch(
    () => {},
  );
}
