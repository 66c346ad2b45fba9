import { cpSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { UserError } from "../src/ui/errors.ts";

export const PROJECT: string = fileURLToPath(new URL("../", import.meta.url));
export const BUNDLE: string = join(PROJECT, "dist", "app");

export async function deno(...args: string[]): Promise<void> {
  const { success } = await new Deno.Command(Deno.execPath(), { args, cwd: PROJECT }).spawn().status;
  if (!success) throw new UserError(`deno ${args[0]} failed`);
}

/** The program and its dependencies as plain JavaScript, each feature in a file of its own, and the launcher. */
export async function bundle(folder: string = BUNDLE): Promise<void> {
  rmSync(folder, { recursive: true, force: true });
  await deno("bundle", "--quiet", "--frozen-lockfile", "--minify", "--code-splitting", "--outdir", folder, "main.ts");
  await deno(
    "bundle",
    "--quiet",
    "--frozen-lockfile",
    "--output",
    join(folder, "ghorgsync.js"),
    "packaging/installed.ts",
  );
  deferRequire(folder);
  const launcher = join(folder, "ghorgsync.js");
  Deno.writeTextFileSync(launcher, `#!/usr/bin/env node\n${Deno.readTextFileSync(launcher)}`);
  cpSync(join(PROJECT, "LICENSE"), join(folder, "LICENSE"));
}

/** The bundler imports `node:module` at the top of a file that every start loads, which nearly doubles a short one. */
function deferRequire(folder: string): void {
  const eager = /import\{createRequire as (\w+)\} from "node:module";/;
  const lazy = 'var $1=(url)=>(id)=>process.getBuiltinModule("node:module").createRequire(url)(id);';
  for (const { name } of [...Deno.readDirSync(folder)].filter(({ name }) => name.startsWith("chunk-"))) {
    const file = join(folder, name);
    Deno.writeTextFileSync(file, Deno.readTextFileSync(file).replace(eager, lazy));
  }
}
