// Runs under both Node and Deno.
import { spawn } from "node:child_process";
import process from "node:process";
import { LAUNCHER_VARIABLE } from "../src/cli/launcher_variable.ts";
import { permissionFlags } from "./permissions.ts";
import { wideningFor } from "./widening.ts";

const PASSED_ON: NodeJS.Signals[] = process.platform === "win32"
  ? ["SIGINT", "SIGBREAK"]
  : ["SIGINT", "SIGTERM", "SIGHUP"];

/** Starts the program under its permissions, passes signals on to it, and ends as it ends. */
export function launch(deno: string, entry: string[]): void {
  const args = process.argv.slice(2);
  const flags = ["--quiet", ...permissionFlags(wideningFor(args, process.env))];
  const env = {
    ...process.env,
    DENO_NO_UPDATE_CHECK: "1",
    DENO_NO_PACKAGE_JSON: "1",
    [LAUNCHER_VARIABLE]: String(process.pid),
  };
  const child = spawn(deno, ["run", ...flags, ...entry, ...args], { stdio: "inherit", env });

  // On Windows the console has told the program already, and `kill` would end it on the spot.
  // Under Deno, `child.kill` would report the signal as the cause of the exit, whatever the exit code is.
  const handlers = PASSED_ON.map((signal) =>
    [signal, () => process.platform !== "win32" && process.kill(child.pid!, signal)] as const
  );
  for (const [signal, handler] of handlers) process.on(signal, handler);
  child.on("error", (error) => {
    console.error(`error: cannot start ${deno}: ${error.message}. Install ghorgsync again.`);
    process.exit(1);
  });
  child.on("exit", (code, signal) => {
    for (const [name, handler] of handlers) process.off(name, handler);
    if (signal) process.kill(process.pid, signal);
    process.exit(code ?? 1);
  });
}
