// Writes shared files out in our own format: the reverse of native.ts.
import { Buffer } from "node:buffer";
import { relative, resolve, sep } from "node:path";
import { entryAt } from "../../config/files.ts";
import { isInside, joinedPath } from "../../config/repo_path.ts";
import { exactUtf8 } from "../../config/text_file.ts";
import { ConfigError } from "../../ui/errors.ts";
import type { Delivery, FileLayer, FileRule, SourceFile } from "../model.ts";
import { addressOf } from "../remote_source.ts";

/** The folder of the policy that is written, and the folder below which it may read. Both are absolute. */
export interface Location {
  folder: string;
  root: string;
}

type Entry = Record<string, unknown>;

const unchanged = new WeakMap<SourceFile, boolean>();

function isAsOnDisk(file: SourceFile): boolean {
  const { diskPath, bytes, isLink } = file;
  return unchanged.getOrInsertComputed(file, () => {
    if (!diskPath || !entryAt(diskPath)) return false;
    return isLink || Buffer.compare(Deno.readFileSync(diskPath), bytes) === 0;
  });
}

/** Whether `source` can name its files. That would also bring their mode, which a filled template does not. */
function isCopy({ executable }: FileRule, files: SourceFile[]): boolean {
  const bringsMode = ({ isExecutable, isLink }: SourceFile) =>
    isLink || (executable ?? isExecutable) !== undefined || Deno.build.os === "windows";
  return files.every((file) => isAsOnDisk(file) && (bringsMode(file) || exactUtf8(file.bytes) === undefined));
}

/** Whether its content comes from a file on disk, and has to be written out all the same. */
export function isFilledIn(rule: FileRule): boolean {
  const { source } = rule;
  return Array.isArray(source) && source.some(({ diskPath }) => diskPath) && !isCopy(rule, source);
}

/**
 * The rule as rules that our format can say. A folder of filled templates becomes a step for each file, and one for
 * what it deletes and keeps. `lose` is told what is then different.
 */
export function writableRules(rule: FileRule, lose: (what: string) => void): FileRule[] {
  const { source, step, path } = rule;
  if (!Array.isArray(source) || isCopy(rule, source)) return [rule];
  if (source[0]!.path === "") {
    if (exactUtf8(source[0]!.bytes) !== undefined) return [rule];
    return lose(`${path} is left out, since it is filled in and is not UTF-8`), [];
  }
  const { isOnlyIfAbsent, deletesOrphans, kept } = step!;
  if (isOnlyIfAbsent) lose(`a repo that has the folder ${path || "."} gets the files that it lacks there`);
  const each = source.map((file): FileRule => ({
    ...rule,
    path: joinedPath(path, file.path),
    source: [{ ...file, path: "" }],
    step: { ...step!, deletesOrphans: false, kept: [] },
  }));
  const own = deletesOrphans ? each.map((one) => one.path) : [];
  const folder = { ...rule, source: [], step: { ...step!, kept: [...kept, ...own] } };
  const isNeeded = deletesOrphans || isOnlyIfAbsent || kept.length > 0;
  return [...each.flatMap((one) => writableRules(one, lose)), ...isNeeded ? [folder] : []];
}

/** The keys of one layer. `nameOf` gives a set's key under `file_sets`, or "" for the layer's own. */
export function filesEntry(layers: FileLayer[], nameOf: (layer: FileLayer) => string, location: Location): Entry {
  const sets = new Map([...Map.groupBy(layers, nameOf)].map(([name, same]) => [name, setEntry(same, location)]));
  const own = sets.get("");
  sets.delete("");
  return { ...own, file_sets: sets.size > 0 ? sets : undefined };
}

function setEntry(layers: FileLayer[], location: Location): Entry {
  const [files, wiki] = [layers.filter(({ isWiki }) => !isWiki), layers.filter(({ isWiki }) => isWiki)];
  const entries = (some: FileLayer[]) =>
    ifAny(some.flatMap(({ rules }) => rules).map((rule) => ruleEntry(rule, location)));
  const [first] = layers.flatMap(({ rules }) => rules);
  const deliveries = files.length > 0
    ? files.map(({ delivery }) => deliveryEntry(delivery))
    : wiki.map(({ delivery }) => ({ message: delivery?.message }));
  return {
    delivery: merged(deliveries),
    vars: merged(layers.map(({ vars }) => vars)),
    file_handling: first?.step ? "stepwise" : first?.isLenient ? "lenient" : undefined,
    files: entries(files),
    wiki: entries(wiki),
  };
}

function ifAny<T>(list: T[] | undefined): T[] | undefined {
  return list?.length ? list : undefined;
}

function merged(all: Array<object | undefined>): Entry | undefined {
  const given = all.flatMap((one) => Object.entries(one ?? {})).filter(([, value]) => value !== undefined);
  return given.length > 0 ? Object.fromEntries(given) : undefined;
}

function deliveryEntry({ merge, mergeMethod, deleteBranch, formerBranch: _, ...plain }: Partial<Delivery> = {}): Entry {
  return {
    ...plain,
    ...merge === "now" ? { merge_now: true } : { auto_merge: merge && true },
    merge_method: mergeMethod,
    delete_branch: deleteBranch,
  };
}

function ruleEntry(rule: FileRule, location: Location): Entry {
  const { path, step, omit, executable, merge, arrays, template, vars, patches } = rule;
  const stepMode = step?.isOnlyIfAbsent ? "create_only" : step?.deletesOrphans ? "authoritative" : undefined;
  const { source, content } = contentEntry(rule, location);
  return {
    path: path || ".",
    source,
    omit,
    override: rule.isOverride,
    reconcile: step ? stepMode : rule.reconcile,
    exclude: ifAny(step ? step.kept.map((one) => one.slice(path ? path.length + 1 : 0) || ".") : rule.exclude),
    ...{ executable, merge, arrays, template: template && true, vars, patches, content },
  };
}

function contentEntry(rule: FileRule, { folder, root }: Location): { source?: string; content?: string } {
  const { source } = rule;
  if (!Array.isArray(source)) return { source: source && addressOf(source) };
  const [first] = source;
  if (!first) return {};
  if (!isCopy(rule, source)) return { content: exactUtf8(first.bytes) };
  const steps = first.path ? first.path.split("/") : [];
  const path = resolve(first.diskPath!, ...steps.map(() => ".."));
  if (!isInside(root, path)) {
    throw new ConfigError(
      `${rule.where}: its source is outside ${root}, where the new policy may not read`,
      "Run this in the folder that holds the shared files, and write the policy there.",
    );
  }
  return { source: (relative(folder, path).replaceAll(sep, "/") || ".") + (first.path ? "/" : "") };
}
