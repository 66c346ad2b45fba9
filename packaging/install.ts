import { homedir } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { bundle, deno } from "./build.ts";

/** Installs a copy, so the command outlives the checkout. The launcher has all permissions; the program does not. */
export async function install(options: { root?: string }): Promise<void> {
  const given = options.root ?? Deno.env.get("DENO_INSTALL_ROOT") ?? join(homedir(), ".deno");
  const named = resolve(Deno.env.get("INIT_CWD") ?? ".", given);
  const root = basename(named) === "bin" ? dirname(named) : named;
  const folder = join(root, "lib", "ghorgsync");
  await bundle(folder);
  const launcher = join(folder, "ghorgsync.js");
  await deno(
    "install",
    "--global",
    "--force",
    "--no-config",
    "--allow-all",
    "--root",
    root,
    "--name",
    "ghorgsync",
    launcher,
  );
}
