// One xfg config that is spread over a folder and its subfolders.
import { join, resolve } from "node:path";
import { entriesAt } from "../../../config/files.ts";
import { Part } from "../../../config/part.ts";
import { referenceIn } from "../../../files/formats/xfg/content.ts";
import type { Origin } from "../../../ui/context.ts";
import { ConfigError, type Warn } from "../../../ui/errors.ts";
import { isFields } from "../../model/json.ts";
import type { Policy } from "../../model/policy.ts";
import { readXfg, ROOT_KEYS } from "../xfg.ts";

/** xfg's own limit. */
const MAX_FOLDER_DEPTH = 10;

/** Undefined for another tool's folder. xfg's has one YAML file with an `id`, and at least one with `repos`. */
export function readXfgFolder(origin: Origin, folder: string, warn: Warn): Policy[] | undefined {
  const read = new Map(namesIn(origin, folder).files.map((file) => [file, documentsOrError(origin, file)]));
  const documentsIn = (files: Iterable<Part[] | ConfigError>): Part[] =>
    [...files].flatMap((found) => found instanceof ConfigError ? [] : found);
  const withId = documentsIn(read.values()).filter((one) => one.at("id").exists && !one.at("rules").exists);
  const templates = new Set(documentsIn(read.values()).flatMap(referencesIn));
  const isTemplate = (file: string): boolean => templates.has(resolve(origin.cwd, file));
  if (withId.filter(({ file }) => !isTemplate(file.name)).length !== 1) return undefined;

  for (const file of filesBelow(origin, folder, 1)) {
    if (isTemplate(file)) continue;
    read.set(file, documentsOrError(origin, file));
    for (const path of documentsIn([read.get(file)!]).flatMap(referencesIn)) templates.add(path);
  }
  const found = [...read].filter(([file]) => !isTemplate(file));
  if (!documentsIn(found.map(([, documents]) => documents)).some((one) => one.at("repos").exists)) return undefined;
  const fragments = found.flatMap(([file, documents]) => {
    if (documents instanceof ConfigError) throw documents;
    const own = documents.filter((one) => ROOT_KEYS.some((key) => one.at(key).exists));
    if (own.length < documents.length) warn(`${file} is ignored: it has none of xfg's keys, and no file refers to it`);
    return own;
  });
  for (const file of namesIn(origin, folder, /\.json$/i).files.filter((file) => !isTemplate(file))) {
    warn(`${file} is ignored: xfg reads only the YAML files of a folder`);
  }
  return readXfg(fragments, warn);
}

/** A file that cannot be read may yet turn out to be a template, which is then read as its `content` key needs. */
function documentsOrError(origin: Origin, file: string): Part[] | ConfigError {
  try {
    return Part.readAll(origin, file);
  } catch (error) {
    if (error instanceof ConfigError) return error;
    throw error;
  }
}

function namesIn({ cwd }: Origin, folder: string, pattern = /\.ya?ml$/i): { files: string[]; folders: string[] } {
  const entries = entriesAt(resolve(cwd, folder)).filter(({ name }) => !name.startsWith("."))
    .sort((a, b) => a.name.localeCompare(b.name, "en"));
  const paths = (found: Deno.DirEntry[]): string[] => found.map(({ name }) => join(folder, name));
  return {
    files: paths(entries.filter(({ name, isDirectory }) => !isDirectory && pattern.test(name))),
    // A link to a folder is not one.
    folders: paths(entries.filter(({ isDirectory }) => isDirectory)),
  };
}

/** The files of each subfolder come before those of its own subfolders. */
function filesBelow(origin: Origin, folder: string, depth: number): string[] {
  return namesIn(origin, folder).folders.flatMap((below) => {
    if (depth > MAX_FOLDER_DEPTH) {
      throw new ConfigError(`${below} is more than ${MAX_FOLDER_DEPTH} folders deep`, "Move it out of the config.");
    }
    return [...namesIn(origin, below).files, ...filesBelow(origin, below, depth + 1)];
  });
}

/** The absolute paths of the files that a document takes content from. */
function referencesIn(document: Part): string[] {
  const children = (part: Part): Part[] =>
    Array.isArray(part.value) ? part.items() : isFields(part.value) ? part.entries() : [];
  const levels = [document, ...["groups", "conditionalGroups", "repos"].flatMap((key) => children(document.at(key)))];
  return levels.flatMap((level) => children(level.at("files"))).flatMap((file) => {
    const reference = referenceIn(file.at("content"));
    return reference === undefined ? [] : [resolve(document.folder, reference)];
  });
}
