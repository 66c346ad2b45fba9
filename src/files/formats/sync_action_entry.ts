// One entry of a sync.yml's list of files.
import { existsSync } from "node:fs";
import { join, posix, resolve } from "node:path";
import { ignoredKeyWarning, isMapping } from "../../config/mapping.ts";
import type { Part } from "../../config/part.ts";
import { isInside, joinedPath, repoPath } from "../../config/repo_path.ts";
import { flag, listOf, text, verbatim } from "../../config/schema.ts";
import type { Warn } from "../../ui/errors.ts";
import { localFiles } from "../local_source.ts";
import type { FileRule, SourceFile } from "../model.ts";
import { coveredBy } from "../path_map.ts";
import { rendered, type Values } from "./sync_action_template.ts";

export interface EntryContext {
  root: string;
  warn: Warn;
  valuesOf(part: Part): unknown;
  /** What has been read, so that a source which stands under a thousand repos is held once. */
  sources: Map<string, { files: SourceFile[]; skipped: string[] }>;
}

const KEYS = ["source", "dest", "replace", "deleteOrphaned", "template", "exclude"];
const PATTERN = /[*?]/;

export function warnOfUnknownKeys(part: Part, known: string[], warn: Warn): void {
  for (const stray of part.entries().filter(({ key }) => !known.includes(key))) warn(ignoredKeyWarning(stray, known));
}

export function readEntries(list: Part, context: EntryContext): FileRule[] {
  return list.items().filter(({ value }) => value !== null).flatMap((part) => readEntry(part, context) ?? []);
}

function readEntry(part: Part, context: EntryContext): FileRule | void {
  const { root, warn } = context;
  if (isMapping(part.value)) warnOfUnknownKeys(part, KEYS, warn);
  const named = isMapping(part.value) ? part.at("source") : part;
  const source = named.parse(text.nullish());
  if (!source) return warn(`${part.where}: an entry without a source is left out`);
  const path = resolve(root, source);
  const exists = () => existsSync(path) && (!source.endsWith("/") || Deno.statSync(path).isDirectory);
  if (isInside(root, path) && !exists()) {
    const advice = PATTERN.test(source) ? ". A source is a file or a folder, not a pattern." : "";
    return warn(`${part.where}: ${source} does not exist, and is left out${advice}`);
  }

  const vars = varsOf(part.at("template"), context);
  // To ignore a fork's options for Nunjucks would deliver other text than that fork does.
  if (vars && isMapping(part.at("config").value)) {
    throw part.at("config").error(
      "these options belong to a fork of the action, and are not supported",
      "Remove them, and use `| safe` and `{% raw %}` in the template.",
    );
  }
  const excluded = exclusions(part.at("exclude"), !!vars, warn);
  const { files, skipped } = context.sources.getOrInsertComputed(JSON.stringify([source, excluded, !vars]), () => {
    const skipped: string[] = [];
    const files = part.locating(() =>
      localFiles(root, path, source, {
        isExcluded: coveredBy(excluded),
        // The action copies a link as a link, but reads a template through one.
        keepsLinks: !vars,
        skipLink: (below) => skipped.push(below),
      })
    );
    return { files, skipped };
  });
  for (const below of skipped) {
    warn(`${part.where}: the link ${posix.join(source, below)} leads to no file of this repo, and is left out`);
  }
  if (files.length + excluded.length === 0) return warn(`${part.where}: ${source} holds no files, and is left out`);

  const isFolder = files[0]?.path !== "";
  const written = part.at("dest").parse(text.nullish()) || source;
  const dest = part.locating(() => repoPath(posix.normalize(written)));
  if (!isFolder && (dest === "" || written.endsWith("/"))) {
    throw part.at("dest").error(
      `${source} is a file, and "${written}" is a folder`,
      `Write the file's whole path, such as ${joinedPath(dest, posix.basename(source))}.`,
    );
  }
  return {
    where: part.where,
    path: dest,
    source: vars
      ? files.map((file) => rendered(file, join(path, file.path), { ...context, where: part.where, vars }))
      : files,
    step: {
      isOnlyIfAbsent: !flagOf(part.at("replace"), true, context),
      replacesLinks: !vars,
      deletesOrphans: flagOf(part.at("deleteOrphaned"), false, context) && isFolder,
      kept: [...excluded, ...skipped].map((one) => joinedPath(dest, one)),
    },
  };
}

/** The action takes `no` and a quoted "false" for true. Nothing is overwritten or deleted against such a word. */
function flagOf(part: Part, byDefault: boolean, { warn, valuesOf }: EntryContext): boolean {
  const value = part.parse(flag.nullish()) ?? byDefault;
  if (!value && typeof part.value === "string" && valuesOf(part) !== false) {
    warn(`${part.where}: ${part.key}: "${part.value}" is read as false, though the action reads it as true`);
  }
  return value;
}

/** Undefined for files that are copied as they are. */
function varsOf(part: Part, { warn, valuesOf }: EntryContext): Values | undefined {
  const value = part.exists && valuesOf(part);
  if (isMapping(part.value)) return value as Values;
  if (value && value !== true) {
    warn(`${part.where}: template: the action reads this as true. Write true, false or "key: value" lines.`);
  }
  return value ? {} : undefined;
}

/** Paths below the source. They hold here even where the action overlooks them, which is then said. */
function exclusions(part: Part, isTemplate: boolean, warn: Warn): string[] {
  const lines = (part.parse(listOf(verbatim).nullish()) ?? []).flatMap((one) => one.split("\n"))
    .filter((line) => line.trim());
  const overlooked = Array.isArray(part.value)
    ? "a YAML list"
    : isTemplate
    ? "exclude in a folder of templates"
    : lines.some((line) => line !== line.trim()) && "a line with spaces around it";
  if (overlooked && lines.length > 0) {
    warn(`${part.where}: what exclude names is left alone, though the action ignores ${overlooked}`);
  }
  return lines.map((line) => line.trim()).flatMap((line) => {
    const path = posix.join(".", line).replace(/\/$/, "");
    const isOutside = /^\.\.(\/|$)/.test(path) || line === ".";
    if (isOutside || PATTERN.test(line)) {
      warn(`${part.where}: exclude takes plain paths below the source, so "${line}" excludes nothing`);
    }
    return isOutside ? [] : path.replace(/^\.$/, "");
  });
}
