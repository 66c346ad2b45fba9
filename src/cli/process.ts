import type { Origin } from "../ui/context.ts";
import type { Streams } from "../ui/terminal.ts";
import { interruption } from "./interruption.ts";

/** All that a command takes from its process. A test passes its own. */
export interface Process extends Origin {
  streams: Streams;
  /** Starts to listen for Ctrl-C. */
  interruption(): AbortSignal;
}

export function thisProcess(): Process {
  // Read at the first TLS connection. Deno's default leaves out the certificates that a company installs.
  if (!Deno.env.has("DENO_TLS_CA_STORE")) Deno.env.set("DENO_TLS_CA_STORE", "mozilla,system");
  const { env, stdin, stdout, stderr } = Deno;
  return {
    // A folder that has been deleted has no path, and `--help` must work there all the same.
    get cwd() {
      return Deno.cwd();
    },
    env,
    streams: { stdin, stdout, stderr, columns },
    interruption,
  };
}

function columns(): number {
  try {
    return Deno.consoleSize().columns || 80;
  } catch {
    return 80;
  }
}
