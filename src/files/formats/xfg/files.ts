// Which files a repo gets from the `files` blocks of an xfg config.
import { resolve } from "node:path";
import * as z from "zod";
import { growthMeter } from "../../../config/limits.ts";
import { isMapping } from "../../../config/mapping.ts";
import type { Part } from "../../../config/part.ts";
import { repoPath } from "../../../config/repo_path.ts";
import { anyValue, flag, listOf, mapOf, oneOf, verbatim } from "../../../config/schema.ts";
import type { Warn } from "../../../ui/errors.ts";
import { inline } from "../../local_source.ts";
import type { FileRule, SourceFile } from "../../model.ts";
import { contentOf, referenceIn } from "./content.ts";
import { entriesOf, isOptOut, knownFields, oldSyntax } from "./keys.ts";
import { layered, STRATEGIES, type Strategy } from "./merge.ts";
import { contentText, mapTexts } from "./output.ts";
import { VARIABLE_NAME, withEnvironment, withVariables } from "./variables.ts";

const fileEntry = z.object({
  content: anyValue.optional(),
  mergeStrategy: oneOf(...STRATEGIES).optional(),
  override: flag.optional(),
  createOnly: flag.optional(),
  executable: flag.optional(),
  header: listOf(verbatim).optional(),
  schemaUrl: verbatim.optional(),
  template: flag.optional(),
  vars: mapOf(verbatim).optional(),
  deleteOrphaned: flag.optional(),
});

/** A file once its levels are merged. `part` is the last that names it, and `diskPath` its last `@path`. */
export type XfgFile = Omit<z.output<typeof fileEntry>, "content"> & {
  content?: unknown;
  part: Part;
  diskPath?: string;
};

/** `shared` are the blocks of the root and the repo's groups, lowest first. `own` is the repo's. */
export function layeredFiles(shared: Part[], own: Part, warn: Warn): XfgFile[] {
  const files = new Map<string, XfgFile>();
  for (const block of [...shared, own]) {
    const isOwn = block === own;
    if (!block.at("inherit").parse(flag.default(true))) {
      // A file that the repo names still builds on the inherited one. In a group it starts afresh.
      for (const name of files.keys()) if (!isOwn || !block.at(name).exists) files.delete(name);
    }
    for (const part of entriesOf(block).filter(({ key }) => key !== "inherit")) {
      if (isOptOut(part)) files.delete(part.key);
      else files.set(part.key, overlaid(files.get(part.key), part, isOwn, warn));
    }
  }
  return [...files.values()];
}

function overlaid(base: XfgFile | undefined, part: Part, isOwn: boolean, warn: Warn): XfgFile {
  const { content, override, vars, ...own } = knownFields(part, fileEntry, warn);
  const strategy = base?.mergeStrategy ?? "replace";
  if (isOwn && base && (own.mergeStrategy ?? strategy) !== strategy) {
    warn(`${part.at("mergeStrategy").where}: a repo's mergeStrategy is ignored. Use $arrayMerge, or set it for all.`);
  }
  for (const name of Object.keys(vars ?? {}).filter((name) => !VARIABLE_NAME.test(name))) {
    warn(`${part.at("vars").at(name).where}: "${name}" is never filled in. Use only letters, digits, "_" and ".".`);
  }
  const written = content === undefined || content === null ? undefined : contentOf(part.at("content"), warn);
  // To xfg, a repo's empty text says nothing, and so does a group's `override` without content.
  const isKept = written === undefined ? !(isOwn && override) : isOwn && !override && written === "";
  const reference = referenceIn(part.at("content"));
  return {
    ...base,
    ...own,
    ...reference && { diskPath: resolve(part.folder, reference) },
    part,
    vars: { ...base?.vars, ...vars },
    content: isKept ? base?.content : merged(override ? undefined : base?.content, written, strategy, part, warn),
  };
}

function merged(base: unknown, written: unknown, strategy: Strategy, part: Part, warn: Warn): unknown {
  const place = part.at("content");
  if (isMapping(written) && "$values" in written) {
    throw place.error("$values cannot be the whole content", "Put it under a key. For lines, use mergeStrategy.");
  }
  return place.locating(() => layered(base, written, strategy, () => warn(oldSyntax(place))));
}

/** By config file, and then by text: repos that get the same bytes share them. */
const sharedSources = new WeakMap<object, Map<string, SourceFile[]>>();

/** `builtIn` are the values of `${xfg:repo.name}` and its like. */
export function ruleOf(file: XfgFile, builtIn: Record<string, string>): FileRule {
  const { part, schemaUrl, header = [], template, vars, diskPath } = file;
  const name = part.key;
  const added = growthMeter();
  const variables = { ...builtIn, "file.name": name, ...vars };
  const fill = (written: string): string => {
    const text = withEnvironment(written, part.origin.env, added);
    return template ? withVariables(text, variables, added) : text;
  };
  const comments = [...schemaUrl ? [`yaml-language-server: $schema=${schemaUrl}`] : [], ...header];
  const made = (text: string): SourceFile[] => inline(text).map((one) => ({ ...one, diskPath }));
  const sourceOf = (text: string): SourceFile[] =>
    template ? made(text) : sharedSources.getOrInsert(part.file, new Map()).getOrInsertComputed(text, made);
  return part.locating(() => ({
    where: part.where,
    path: repoPath(name),
    source: sourceOf(contentText(name, mapTexts(file.content, fill), comments)),
    reconcile: file.createOnly ? "create_only" : "additive",
    executable: file.executable ?? name.endsWith(".sh"),
  }));
}
