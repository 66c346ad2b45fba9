// A list of repos, in whatever form a person got it. It is read whole, or refused at a line.
import { stripVTControlCharacters } from "node:util";
import { decodeText, readTextFile } from "../../config/text_file.ts";
import type { Context } from "../../ui/context.ts";
import { ConfigError, type Warn } from "../../ui/errors.ts";
import { formatBytes } from "../../ui/text.ts";
import { parseJsonList } from "./json.ts";
import type { ListedRepo } from "./record.ts";
import { isStdin } from "./stdin.ts";
import { parseTextList } from "./text.ts";

/** The REST API's JSON takes about 6 KiB for each repo. */
export const MAX_LIST_BYTES = 32 * 1024 * 1024;

export interface RepoList {
  /** Its name in messages. */
  file: string;
  repos: ListedRepo[];
}

export async function readRepoList(
  path: string,
  context: Context,
  warn = (message: string): void => context.ui.warn(message),
): Promise<RepoList> {
  const file = isStdin(path) ? "stdin" : path;
  const text = isStdin(path) ? await readStdin(context) : readTextFile(context.cwd, path, MAX_LIST_BYTES);
  return { file, repos: parseRepoList(text, file, warn) };
}

export function parseRepoList(written: string, file: string, warn: Warn): ListedRepo[] {
  // What comes along from a terminal or from Markdown.
  const text = stripVTControlCharacters(written).replaceAll("\u200b", "").replace(/^```\w*$/gm, "");
  const first = text.split("\n").find((line) => /^\s*[^\s#]/.test(line) && !/^\s*\/\/\s/.test(line)) ?? "";
  return /^\s*[[{]/.test(first) ? parseJsonList(text, file) : parseTextList(text, file, warn);
}

async function readStdin({ ui, signal }: Context): Promise<string> {
  const bytes = await ui.readInput(MAX_LIST_BYTES, signal);
  if (bytes.length > MAX_LIST_BYTES) {
    throw new ConfigError(`stdin is larger than ${formatBytes(MAX_LIST_BYTES)}`, "Pipe in the names alone.");
  }
  const text = decodeText(bytes);
  if (text === undefined) throw new ConfigError("stdin is not text", "Pipe in one repo on each line.");
  return text;
}
