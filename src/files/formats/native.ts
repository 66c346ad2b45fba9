import { resolve } from "node:path";
import type * as z from "zod";
import type { Part } from "../../config/part.ts";
import { confined, repoPath } from "../../config/repo_path.ts";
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
import { readSource } from "../local_source.ts";
import type { Delivery, FileLayer, FileRule } from "../model.ts";
import { fillGoTemplate } from "../templates/go.ts";
import { readInline } from "./native_content.ts";

export const targetPath: z.ZodType<string> = scalar(repoPath);

const fileEntry = fields({
  path: targetPath,
  content: anyValue.optional(),
  source: text.optional(),
  omit: flag.optional(),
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
  merge_method: oneOf("merge", "squash", "rebase").optional(),
});

/** The keys that a layer of our own format has for files. */
export const filesShape = {
  files: listOf(fileEntry).optional(),
  wiki: listOf(fileEntry).optional(),
  vars: mapOf(verbatim).optional(),
  delivery: delivery.optional(),
};

type FilesSection = z.output<z.ZodObject<typeof filesShape>>;

export function readNativeFiles(part: Part, entry: FilesSection, warn: Warn): FileLayer[] {
  const { auto_merge, merge_method: mergeMethod, ...rest } = entry.delivery ?? {};
  const given: Partial<Delivery> = {
    ...rest,
    mergeMethod,
    ...auto_merge !== undefined && { merge: auto_merge && "auto" },
  };
  return (["files", "wiki"] as const).filter((key) => entry[key] || entry.vars || entry.delivery).map((key) => ({
    id: key,
    isWiki: key === "wiki",
    vars: entry.vars,
    delivery: key === "wiki" ? { via: "push", message: given.message } : given,
    rules: entry[key] ? part.at(key).listed().map((one) => readRule(one, warn)) : [],
  }));
}

function readRule(part: Part, warn: Warn): FileRule {
  const { content, source, reconcile, merge, template, patches, ...plain } = part.parse(fileEntry);
  if (content !== undefined && source !== undefined) {
    throw part.error("content and source are mutually exclusive", "Keep one of them.");
  }
  const merges = merge === undefined ? undefined : merge === "true" || (merge !== "false" && merge);
  return {
    ...plain,
    where: part.where,
    source: source !== undefined
      ? readSource(part.at("source"))
      : content === undefined
      ? undefined
      : readInline(part.at("content"), typeof merges === "string" ? merges : formatOf(plain.path), warn),
    reconcile: reconcile === "mirror" ? "authoritative" : reconcile,
    merge: merges,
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
