// repo-updater's config file.
import { dirname, resolve } from "node:path";
import * as z from "zod";
import { entryAt } from "../../config/files.ts";
import { Part } from "../../config/part.ts";
import { listOf, readSettings, text } from "../../config/schema.ts";
import { readBounded } from "../../config/text_file.ts";
import { depsConfigFolder } from "../../config/user_folders.ts";
import { editText } from "../../merge/encoding.ts";
import { mergeText } from "../../merge/merge.ts";
import type { Context } from "../../ui/context.ts";

const LOCAL = "repo-updater.config.json";

const settings = z.object({ $schema: text.optional(), repos: listOf(text).default([]), browser: text.optional() });

export interface DepsConfig {
  file: string;
  repos: string[];
  browser?: string;
}

/** Where there is none, `file` is where a new one goes. */
export function readConfig(named: string | undefined, context: Context): DepsConfig {
  const { cwd, env, ui } = context;
  const own = resolve(cwd, depsConfigFolder(env.toObject()), "config.json");
  const file = named ?? [LOCAL, own].find((path) => isThere(resolve(cwd, path)));
  if (file === undefined) return { file: mayLook(own) ? own : LOCAL, repos: [] };
  const { repos, browser } = readSettings(Part.read(context, file).file, settings, (message) => ui.warn(message));
  return { file, browser, repos: repos.map((path) => resolve(cwd, dirname(file), path)) };
}

export function saveBrowser(cwd: string, config: DepsConfig, browser: string): void {
  const file = resolve(cwd, config.file);
  const bytes = editText(
    entryAt(file) ? readBounded(cwd, config.file) : new Uint8Array(),
    (old) => mergeText("json", old, `${JSON.stringify({ browser }, null, 2)}\n`),
  );
  Deno.mkdirSync(dirname(file), { recursive: true });
  Deno.writeFileSync(file, bytes);
}

/** A binary may not look outside the working folder. */
function mayLook(path: string): boolean {
  return Deno.permissions.querySync({ name: "read", path }).state === "granted";
}

function isThere(path: string): boolean {
  return mayLook(path) && !!entryAt(path);
}
