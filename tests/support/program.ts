import { resolve } from "node:path";
import { PROJECT } from "../../packaging/build.ts";
import { permissionFlags } from "../../packaging/permissions.ts";
import { decoded } from "./git.ts";

export { PROJECT };

const info = new Deno.Command(Deno.execPath(), { args: ["info", "--json"], cwd: PROJECT }).outputSync();

/** With these the program finds its dependencies although its home folder is a new one. */
export const DENO_ENVIRONMENT = {
  DENO_DIR: JSON.parse(decoded(info).stdout).denoDir,
  DENO_NO_UPDATE_CHECK: "1",
  ...Object.fromEntries(Object.entries(Deno.env.toObject()).filter(([name]) => /^npm_config_registry$/i.test(name))),
};

export function underDeno(entry: string, flags = permissionFlags()): string[] {
  return [Deno.execPath(), "run", "--quiet", entry.endsWith(".js") ? "--no-config" : "--cached-only", ...flags, entry];
}

/** The source, unless this variable names the bundle's main.js or a binary. */
export const ENTRY = resolve(PROJECT, Deno.env.get("GHORGSYNC_TEST_PROGRAM") ?? "main.ts");

/** The command line that starts the program, under the permissions that it ships with. */
export const PROGRAM = /\.[jt]s$/.test(ENTRY) ? underDeno(ENTRY) : [ENTRY];

export function isInstalled(program: string): boolean {
  try {
    return new Deno.Command(program, { args: ["--version"] }).outputSync().success;
  } catch {
    return false;
  }
}

export function isAlive(pid) {
  const { stdout } = new Deno.Command("ps", { args: ["-o", "stat=", "-p", pid.trim()] }).outputSync();
  return /^[^Z]/.test(new TextDecoder().decode(stdout).trim());
}
