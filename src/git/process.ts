import { UserError } from "../ui/errors.ts";

export interface Launch {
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

const WINDOWS = Deno.build.os === "windows";
/** How long git gets to remove its lock files before it is killed. */
const GRACE_MS = 2000;
/** How long output may trail the exit: a daemon that git started can hold the pipes open for good. */
const DRAIN_MS = 1000;
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

/**
 * Runs git. An `isolated` git leads its own session: it has no terminal to prompt on, its helpers can be ended with
 * it, and a kill aimed at us does not cut it off half way through a checkout. That costs more, so reads go without.
 */
export async function runGit(launch: Launch, isolated: boolean, signal?: AbortSignal): Promise<Exit> {
  const child = spawn(launch, isolated);
  let timedOut = false;
  let killer: ReturnType<typeof setTimeout> | undefined;
  const end = (): void => {
    terminate(child, isolated, "SIGTERM");
    killer ??= setTimeout(() => terminate(child, isolated, "SIGKILL"), GRACE_MS);
  };
  let lastOutput = performance.now();
  const watchdog = setInterval(() => {
    if (timedOut || performance.now() - lastOutput < launch.timeoutMs) return;
    timedOut = true;
    end();
  }, launch.timeoutMs / 10);
  signal?.addEventListener("abort", end);

  const readers = [child.stdout.getReader(), child.stderr.getReader()];
  const output = Promise.all(readers.map((reader) => readAll(reader, () => lastOutput = performance.now())));
  if (launch.input !== undefined) feed(child.stdin, launch.input);
  const { code } = await child.status;
  clearInterval(watchdog);
  clearTimeout(killer);
  signal?.removeEventListener("abort", end);
  if (killer !== undefined && isolated && !WINDOWS) terminate(child, isolated, "SIGKILL");

  // Two idle checks in a row, so that a busy event loop is never mistaken for the end of the output.
  let idleSince: number | undefined;
  const drain = setInterval(() => {
    if (idleSince === lastOutput) readers.forEach((reader) => reader.cancel().catch(() => {}));
    idleSince = lastOutput;
  }, DRAIN_MS);
  const [stdoutBytes, stderr] = await output as [Uint8Array, Uint8Array];
  clearInterval(drain);
  return {
    code,
    stdoutBytes,
    stdout: launch.isBinary ? "" : decoder.decode(stdoutBytes),
    stderr: decoder.decode(stderr),
    timedOut,
  };
}

function spawn({ args, env, input }: Launch, isolated: boolean): Deno.ChildProcess {
  try {
    return new Deno.Command("git", {
      args,
      env,
      clearEnv: true,
      stdin: input === undefined ? "null" : "piped",
      stdout: "piped",
      stderr: "piped",
      // On Windows a detached git would open a console window for each of its helpers.
      detached: isolated && !WINDOWS,
    }).spawn();
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
    throw new UserError("git is not installed, or not on PATH", "Install git 2.31 or newer.");
  }
}

function terminate(child: Deno.ChildProcess, isolated: boolean, signal: Deno.Signal): void {
  try {
    if (WINDOWS) new Deno.Command("taskkill", { args: ["/T", "/F", "/PID", String(child.pid)] }).outputSync();
    else if (isolated) Deno.kill(-child.pid, signal);
    else child.kill(signal);
  } catch {
    // It has ended already.
  }
}

async function readAll(reader: ReadableStreamDefaultReader<Uint8Array>, onOutput: () => void): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  for (let next = await reader.read(); !next.done; next = await reader.read()) {
    chunks.push(next.value);
    onOutput();
  }
  const whole = new Uint8Array(chunks.reduce((length, chunk) => length + chunk.length, 0));
  chunks.reduce((offset, chunk) => (whole.set(chunk, offset), offset + chunk.length), 0);
  return whole;
}

function feed(stdin: WritableStream<Uint8Array>, input: string | Uint8Array): void {
  // If git exits without reading, its exit code tells why.
  ReadableStream.from([typeof input === "string" ? new TextEncoder().encode(input) : input]).pipeTo(stdin).catch(
    () => {},
  );
}
