// Watches over a child process: collects its output, and ends it with all that it started.

export interface Supervision {
  /** It leads its own session, so one signal reaches all of its helpers. */
  isolated: boolean;
  /** It is ended after this long without output. */
  timeoutMs?: number;
  signal?: AbortSignal;
  /** Also wait for the output of what it left running in the background. */
  waitsForBackground?: boolean;
}

export interface Ending {
  code: number;
  stdout: Uint8Array;
  stderr: Uint8Array;
  timedOut: boolean;
}

const WINDOWS = Deno.build.os === "windows";
/** How long a process gets to remove its lock files before it is killed. */
const GRACE_MS = 2000;
/** How long output may trail the exit: a daemon that the process started can hold the pipes open for good. */
const DRAIN_MS = 1000;

/** On Windows a detached process would open a console window for each of its helpers. */
export function isolation(isolated: boolean): { detached: boolean } {
  return { detached: isolated && !WINDOWS };
}

export async function supervise(child: Deno.ChildProcess, options: Supervision): Promise<Ending> {
  const { isolated, timeoutMs, signal, waitsForBackground } = options;
  const ended = Promise.withResolvers<void>();
  let targets: number[] | undefined;
  let killer: ReturnType<typeof setTimeout> | undefined;
  const end = (): void => {
    targets ??= isolated && !WINDOWS ? [-child.pid] : processTree(child.pid);
    terminate(targets, "SIGTERM");
    killer ??= setTimeout(() => terminate(targets!, "SIGKILL"), GRACE_MS);
    ended.resolve();
  };
  let timedOut = false;
  let lastOutput = performance.now();
  const watchdog = timeoutMs === undefined ? undefined : setInterval(() => {
    if (timedOut || performance.now() - lastOutput < timeoutMs) return;
    timedOut = true;
    end();
  }, timeoutMs / 10);
  signal?.addEventListener("abort", end);

  const readers = [child.stdout.getReader(), child.stderr.getReader()];
  const output = Promise.all(readers.map((reader) => readAll(reader, () => lastOutput = performance.now())));
  const { code } = await child.status;
  if (waitsForBackground) await Promise.race([output, ended.promise]);
  clearInterval(watchdog);
  clearTimeout(killer);
  signal?.removeEventListener("abort", end);
  if (targets && !WINDOWS) terminate(targets, "SIGKILL");

  // Two idle checks in a row, so that a busy event loop is never mistaken for the end of the output.
  let idleSince: number | undefined;
  const drain = setInterval(() => {
    if (idleSince === lastOutput) readers.forEach((reader) => reader.cancel().catch(() => {}));
    idleSince = lastOutput;
  }, DRAIN_MS);
  const [stdout, stderr] = await output as [Uint8Array, Uint8Array];
  clearInterval(drain);
  return { code, stdout, stderr, timedOut };
}

/** A process and its descendants. Windows' `taskkill` finds those by itself. */
function processTree(root: number): number[] {
  const tree = new Set([root]);
  try {
    const listing = WINDOWS ? undefined : new Deno.Command("ps", { args: ["-A", "-o", "pid=", "-o", "ppid="] });
    const rows = new TextDecoder().decode(listing?.outputSync().stdout).matchAll(/(\d+) +(\d+)/g);
    const children = Map.groupBy(rows, ([, , parent]) => Number(parent));
    for (const pid of tree) for (const [, child] of children.get(pid) ?? []) tree.add(Number(child));
  } catch {
    // Small containers have no `ps`.
  }
  return [...tree];
}

function terminate(pids: number[], signal: Deno.Signal): void {
  for (const pid of pids) {
    try {
      if (WINDOWS) new Deno.Command("taskkill", { args: ["/T", "/F", "/PID", String(pid)] }).outputSync();
      else Deno.kill(pid, signal);
    } catch {
      // It has ended already.
    }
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
