// The entries of gh-infra's `files` and `overrides`.
import type * as z from "zod";
import type { Part } from "../../config/part.ts";
import { foldersAbove, joinedPath } from "../../config/repo_path.ts";
import { anyValue, fields, flag, mapOf, oneOf, text, verbatim } from "../../config/schema.ts";
import type { Warn } from "../../ui/errors.ts";
import { inline, readSource } from "../local_source.ts";
import type { FileRule } from "../model.ts";
import { readPatches, targetPath } from "./native.ts";

/** A set's own entries, as far as can be told without reading a github:// source. */
export interface Shared {
  rules: FileRule[];
  files: Set<string>;
  folders: Set<string>;
  /** The paths of the entries whose files are not known yet. */
  remote: Set<string>;
}

const RENAMED_MODES = { patch: "additive", mirror: "authoritative" } as const;
const mode = oneOf("additive", "create_only", "authoritative", "patch", "mirror").optional();
const entry = fields({
  path: targetPath,
  content: verbatim.optional(),
  source: text.optional(),
  vars: mapOf(verbatim.nullable().transform((value) => value ?? "")).optional(),
  patches: anyValue.optional(),
  executable: flag.optional(),
  description: verbatim.optional(),
  reconcile: mode,
  sync_mode: mode,
  on_drift: anyValue.optional(),
});

/** To gh-infra, a key with no value or an empty one is absent. */
export function givenFields<T>(part: Part, schema: z.ZodType<T>, warn: Warn): T {
  const given = part.entries().filter(({ key, value }) => value !== null && (value !== "" || key === "path"));
  const drift = given.find(({ key }) => key === "on_drift");
  if (drift) warn(`${drift.where}: "on_drift" is ignored, as gh-infra ignores it. A file that differs is replaced.`);
  return part.parse(schema, part.exists ? Object.fromEntries(given.map(({ key, value }) => [key, value])) : undefined);
}

/** The value of a key that has had several names, the present one first. */
export function underOneName<T, Key extends keyof T & string>(part: Part, given: T, ...names: Key[]): T[Key] {
  const [first = names[0]!, ...others] = names.filter((name) => given[name] !== undefined);
  const other = others.find((name) => given[name] !== given[first]);
  if (other) throw part.at(other).error(`it is an older name for ${first}, and says otherwise`, "Remove it.");
  return given[first];
}

/** gh-infra turns a plain `1.20` into a number and back, which gives 1.2. */
export function warnOfSpelling(part: Part, warn: Warn): void {
  const { value } = part;
  if (typeof value !== "string" || !/^([\d.+-]\S*|true|false)$/i.test(value) || typeof part.typed === "string") return;
  warn(`${part.where}: ${value} is kept as it is written, though gh-infra may spell it anew. Put it in quotes.`);
}

export function readEntries(list: Part, warn: Warn): Shared {
  const shared: Shared = { rules: [], files: new Set(), folders: new Set(), remote: new Set() };
  for (const part of list.items()) {
    const rule = readRule(part, warn);
    rule.source ??= inline("");
    const isFolder = hasFolderSource(part, rule);
    const isRemote = !Array.isArray(rule.source);
    // Two folders that are not read yet may share a path, and hold different files.
    if (!isFolder || !isRemote) claim(shared.files, part, pathsOf(rule));
    if (isFolder) shared.folders.add(rule.path);
    if (isRemote) shared.remote.add(rule.path);
    shared.rules.push(deletingOnlyIn(isFolder, rule, warn));
  }
  return shared;
}

/** Those of a folder come first, so that one for a single file in it has the last word. */
export function readOverrides(list: Part, shared: Shared, warn: Warn): FileRule[] {
  const claimed = new Set<string>();
  const mayExist = (path: string): boolean =>
    shared.files.has(path) || foldersAbove(path).some((folder) => shared.remote.has(folder));
  return list.items().flatMap((part) => {
    const rule = readRule(part, warn);
    const { path, source, where } = rule;
    claim(claimed, part, [path]);
    const isForFolder = shared.folders.has(path) || shared.remote.has(path) || hasFolderSource(part, rule);
    const paths = isForFolder && !Array.isArray(source) ? [] : pathsOf(rule);
    const unmatched = paths.filter((one) => !mayExist(one));
    unmatched.forEach((one) => warn(`${where}: the override of ${one} matches no file, and is left out`));
    if (unmatched.length > 0 && unmatched.length === paths.length) return [];
    if (Array.isArray(source)) rule.source = source.filter((file) => mayExist(joinedPath(path, file.path)));
    return [{ ...deletingOnlyIn(shared.folders.has(path), rule, warn), isOverride: true }];
  }).sort((a, b) => a.path.length - b.path.length);
}

function readRule(part: Part, warn: Warn): FileRule {
  const given = givenFields(part, entry, warn);
  const { path, content, source, vars, patches, executable, description } = given;
  if (content !== undefined && source !== undefined) {
    throw part.error("content and source are mutually exclusive", "Keep one of them.");
  }
  [part.at("content"), ...vars ? part.at("vars").entries() : []].forEach((one) => warnOfSpelling(one, warn));
  if (description) warn(`${part.at("description").where}: "description" is left out of the pull request's text`);
  const files = source ? readSource(part.at("source")) : content === undefined ? undefined : inline(content);
  if (executable === undefined && Array.isArray(files) && files.some((file) => file.isExecutable)) {
    warn(
      `${part.where}: the executable bit of ${source} is copied, though gh-infra drops it. Set executable to true or false.`,
    );
  }
  const written = underOneName(part, given, "reconcile", "sync_mode");
  return {
    ...{ where: part.where, path, source: files, vars, executable, isLenient: true },
    reconcile: written === "patch" || written === "mirror" ? RENAMED_MODES[written] : written,
    patches: patches === undefined ? undefined : readPatches(part.at("patches")).filter((one) => one.trim()),
  };
}

/** To gh-infra, a source is a folder if a slash ends it, or if it gives several files. */
function hasFolderSource(part: Part, { source }: FileRule): boolean {
  const written = String(part.at("source").value);
  if (!Array.isArray(source)) return !!source && written.endsWith(source.ref ? `/@${source.ref}` : "/");
  return source.length > 1 || (source[0]!.path !== "" && written.endsWith("/"));
}

function pathsOf({ path, source }: FileRule): string[] {
  return Array.isArray(source) ? source.map((file) => joinedPath(path, file.path)) : [path];
}

function claim(claimed: Set<string>, part: Part, paths: string[]): void {
  for (const path of paths) {
    if (claimed.has(path)) {
      throw part.error(`${path} is given twice`, "Keep one of the two, and check for source folders that overlap.");
    }
    claimed.add(path);
  }
}

/** gh-infra deletes nothing for a single file, nor in a folder whose name is a template. */
function deletingOnlyIn(isFolder: boolean, rule: FileRule, warn: Warn): FileRule {
  if (rule.reconcile !== "authoritative" || (isFolder && !rule.path.includes("<%"))) return rule;
  warn(
    `${rule.where}: nothing is deleted for ${rule.path}: authoritative needs a folder with a fixed name, and a source that ends in "/"`,
  );
  return { ...rule, reconcile: "additive" };
}
