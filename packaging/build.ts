import { cpSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { UserError } from "../src/ui/errors.ts";
import { thirdPartyNotices } from "./notices.ts";

export const PROJECT: string = fileURLToPath(new URL("../", import.meta.url));
export const BUNDLE: string = join(PROJECT, "dist", "app");
export const NOTICES = "THIRD-PARTY-NOTICES.txt";

/** Gives its standard output. */
export async function deno(...args: string[]): Promise<string> {
  const command = new Deno.Command(Deno.execPath(), { args, cwd: PROJECT, stderr: "inherit" });
  const { success, stdout } = await command.output();
  if (!success) throw new UserError(`deno ${args[0]} failed`, "Its own output above says why.");
  return new TextDecoder().decode(stdout);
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
  deferBuiltIns(folder);
  const launcher = join(folder, "ghorgsync.js");
  Deno.writeTextFileSync(launcher, `#!/usr/bin/env node\n${Deno.readTextFileSync(launcher)}`);
  cpSync(join(PROJECT, "LICENSE"), join(folder, "LICENSE"));
  const graph = JSON.parse(await deno("info", "--json", "--frozen", "main.ts"));
  Deno.writeTextFileSync(join(folder, NOTICES), thirdPartyNotices(graph));
}

// Each of these modules takes 15 to 40 ms to load, and most runs use none of them.
const LAZY_IMPORTS: Array<[RegExp, string]> = [
  [/import\{createRequire as (\w+)\} from "node:module";/g, "var $1=()=>(id)=>process.getBuiltinModule(id);"],
  [
    /import ([\w$]+) from"(node:(?:fs|child_process))";/g,
    'var $1=new Proxy({},{get:(_,key)=>process.getBuiltinModule("$2")[key]});',
  ],
  [
    /import\{(create\w+|timingSafeEqual) as ([\w$]+)\}from"node:crypto";/g,
    'function $2(...args){return process.getBuiltinModule("node:crypto").$1(...args)}',
  ],
  [/import\{subtle as ([\w$]+)\}from"node:crypto";/g, "var $1=globalThis.crypto.subtle;"],
];

function deferBuiltIns(folder: string): void {
  for (const { name } of [...Deno.readDirSync(folder)].filter(({ name }) => name.includes("-"))) {
    const file = join(folder, name);
    const text = LAZY_IMPORTS.reduce((code, [eager, lazy]) => code.replace(eager, lazy), Deno.readTextFileSync(file));
    Deno.writeTextFileSync(file, text);
  }
}
