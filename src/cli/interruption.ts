import { ExitCode } from "../ui/errors.ts";
import { LAUNCHER_VARIABLE } from "./launcher_variable.ts";

const ECHO_MS = 500;
const LAUNCHER_CHECK_MS = 200;

/** Aborted by Ctrl-C, a termination signal, a closed terminal or a killed launcher. A second Ctrl-C leaves at once. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  let firstAt = Infinity;
  const onSignal = (): void => {
    // One Ctrl-C arrives twice under a launcher: from the terminal, and passed on.
    if (performance.now() - firstAt > ECHO_MS) Deno.exit(ExitCode.interrupted);
    firstAt = Math.min(firstAt, performance.now());
    abort();
  };
  const isWindows = Deno.build.os === "windows";
  Deno.addSignalListener("SIGHUP", !isWindows && isUnderNohup() ? () => {} : abort);
  for (const signal of ["SIGINT", isWindows ? "SIGBREAK" : "SIGTERM"] as const) {
    Deno.addSignalListener(signal, onSignal);
  }

  const launcher = Number(Deno.env.get(LAUNCHER_VARIABLE));
  // A ghorgsync that a hook or a user's command starts has another parent.
  Deno.env.delete(LAUNCHER_VARIABLE);
  if (launcher) Deno.unrefTimer(setInterval(() => Deno.ppid !== launcher && abort(), LAUNCHER_CHECK_MS));
  return controller.signal;
}

/** `nohup` has SIGHUP ignored, which any listener undoes. Deno cannot ask about that, but a child inherits it. */
function isUnderNohup(): boolean {
  if (Deno.stdout.isTerminal()) return false;
  try {
    return new Deno.Command("/bin/sh", { args: ["-c", "kill -HUP $$"] }).outputSync().success;
  } catch {
    return false;
  }
}
