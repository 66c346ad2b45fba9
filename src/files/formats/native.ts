import { resolve } from "node:path";
import type * as z from "zod";
import type { Part } from "../../config/part.ts";
import { confined, joinedPath, repoPath } from "../../config/repo_path.ts";
import {
  anyValue,
  branchName,
  fields,
  flag,
  listOf,
  mapOf,
  oneOf,
  scalar,
  text,
  verbatim,
} from "../../config/schema.ts";
import { readContent } from "../../config/text_file.ts";
import { ARRAY_MODES, formatOf, FORMATS } from "../../merge/merge.ts";
import type { Warn } from "../../ui/errors.ts";
import { readSource, type WalkOptions } from "../local_source.ts";
import type { Delivery, FileLayer, FileRule } from "../model.ts";
import { coveredBy } from "../path_map.ts";
import { fillGoTemplate } from "../templates/go.ts";
import { readInline } from "./native_content.ts";

export const targetPath: z.ZodType<string> = scalar(repoPath);

const fileEntry = fields({
  path: targetPath,
  content: anyValue.optional(),
  source: text.optional(),
  omit: flag.optional(),
  override: flag.optional(),
  reconcile: oneOf("additive", "create_only", "authoritative", "mirror").optional(),
  exclude: listOf(targetPath).optional(),
  executable: flag.optional(),
  merge: oneOf("true", "false", ...FORMATS).meta({ enum: [true, false, ...FORMATS] }).optional(),
  arrays: oneOf(...ARRAY_MODES).optional(),
  template: flag.optional(),
  vars: mapOf(verbatim).optional(),
  patches: listOf(verbatim).optional(),
});

export const delivery = fields({
  via: oneOf("pull_request", "push").optional(),
  branch: branchName.optional(),
  base: branchName.optional(),
  message: text.optional(),
  title: text.optional(),
  body: verbatim.optional(),
  draft: flag.optional(),
  labels: listOf(text).optional(),
  reviewers: listOf(text).optional(),
  assignees: listOf(text).optional(),
  auto_merge: flag.optional(),
  merge_now: flag.optional(),
  delete_branch: flag.optional(),
  merge_method: oneOf("merge", "squash", "rebase").optional(),
});

const setShape = {
  files: listOf(fileEntry).optional(),
  wiki: listOf(fileEntry).optional(),
  file_handling: oneOf("lenient", "stepwise").optional(),
  vars: mapOf(verbatim).optional(),
  delivery: delivery.optional(),
};

/** The keys that a layer of our own format has for files. */
export const filesShape = { ...setShape, file_sets: mapOf(fields(setShape)).optional() };

type FilesSection = z.output<z.ZodObject<typeof filesShape>>;

const KINDS = ["files", "wiki"] as const;

export function readNativeFiles(part: Part, entry: FilesSection, warn: Warn): FileLayer[] {
  return [
    ...readSet(part, entry, undefined, warn),
    ...Object.entries(entry.file_sets ?? {}).flatMap(([name, set]) =>
      readSet(part.at("file_sets").at(name), set, name, warn)
    ),
  ];
}

/** For a set of our own format, its key under `file_sets`, or "" for that of the layer itself. */
export function ownSetName({ id }: FileLayer): string | undefined {
  return /^(?:files|wiki)(?::|$)(.*)/s.exec(id)?.[1];
}

function readSet(part: Part, entry: FilesSection, name: string | undefined, warn: Warn): FileLayer[] {
  const { auto_merge, merge_now, merge_method: mergeMethod, delete_branch: deleteBranch, ...rest } = entry.delivery ??
    {};
  const given: Partial<Delivery> = {
    ...rest,
    mergeMethod,
    deleteBranch,
    merge: merge_now ? "now" : auto_merge ? "auto" : auto_merge ?? merge_now,
  };
  const listed = KINDS.filter((key) => entry[key]);
  if (entry.file_handling && listed.length === 0) {
    warn(`${part.at("file_handling").where}: file_handling has no effect, since no files stand beside it. Remove it.`);
  }
  // A layer's own `vars` and `delivery` are for its files and its wiki alike.
  const isForBoth = (entry.vars || entry.delivery) && (name === undefined || listed.length === 0);
  return (isForBoth ? KINDS : listed).map((key) => ({
    id: name === undefined ? key : `${key}:${name}`,
    isWiki: key === "wiki",
    vars: entry.vars,
    delivery: key === "wiki" ? { via: "push", message: given.message } : given,
    rules: (entry[key] ? part.at(key).listed() : []).map((one) =>
      entry.file_handling === "stepwise"
        ? readStep(one, warn)
        : { ...readRule(one, warn), isLenient: entry.file_handling && true }
    ),
  }));
}

/** A source's links are delivered as links. Without a source, a step only deletes, or keeps others from deleting. */
function readStep(part: Part, warn: Warn): FileRule {
  part.allowOnly("path", "content", "source", "reconcile", "exclude", "executable", "template", "vars", "patches");
  const { exclude = [] } = part.parse(fileEntry);
  const { reconcile, source, ...rule } = readRule(part, warn, { keepsLinks: true, isExcluded: coveredBy(exclude) });
  if (!source && exclude.length === 0 && reconcile !== "authoritative" && reconcile !== "create_only") {
    throw part.error("it has no content or source", "Give it one.");
  }
  return {
    ...rule,
    source: source ?? [],
    step: {
      isOnlyIfAbsent: reconcile === "create_only",
      replacesLinks: part.at("source").exists,
      deletesOrphans: reconcile === "authoritative",
      kept: exclude.map((path) => joinedPath(rule.path, path)),
    },
  };
}

function readRule(part: Part, warn: Warn, walk?: WalkOptions): FileRule {
  const { content, source, reconcile, merge, template, patches, override, ...plain } = part.parse(fileEntry);
  if (content !== undefined && source !== undefined) {
    throw part.error("content and source are mutually exclusive", "Keep one of them.");
  }
  const merges = merge === undefined ? undefined : merge === "true" || (merge !== "false" && merge);
  return {
    ...plain,
    where: part.where,
    source: source !== undefined
      ? readSource(part.at("source"), walk)
      : content === undefined
      ? undefined
      : readInline(part.at("content"), typeof merges === "string" ? merges : formatOf(plain.path), warn),
    reconcile: reconcile === "mirror" ? "authoritative" : reconcile,
    merge: merges,
    isOverride: override,
    template: template && fillGoTemplate,
    patches: patches && readPatches(part.at("patches")),
  };
}

/** Each is a diff, or on one line the path of one. */
export function readPatches(list: Part): string[] {
  return list.listed().map((part) => {
    const written = part.parse(verbatim);
    return written.includes("\n") ? written : part.locating(() =>
      part.origin.remote?.text(written) ??
        readContent(part.folder, confined(part.root, resolve(part.folder, written), written))
    );
  });
}
