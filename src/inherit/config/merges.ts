// The five merge operators.
import type { Part } from "../../config/part.ts";
import { repoPath } from "../../config/repo_path.ts";
import { fields, flag, oneOf, scalar, text } from "../../config/schema.ts";
import { mergeIni } from "../../merge/ini.ts";
import { mergeMarkdown } from "../../merge/markdown.ts";
import { ARRAY_MODES, mergeText } from "../../merge/merge.ts";
import { parsePath } from "../../merge/path.ts";
import type { MergeOperation } from "../model.ts";

export const MERGE_KINDS = ["yaml", "json", "toml", "ini", "markdown"] as const;

const [file, choice, position] = [scalar(repoPath).optional(), flag.optional(), oneOf("start", "end").optional()];
const common = fields({ source: file, dest: file, "auto-merge": file, defer: choice, append: choice });
const tree = fields({
  ...common.shape,
  path: scalar(parsePath).nullish(),
  array_mode: oneOf(...ARRAY_MODES).optional(),
  "array-mode": oneOf(...ARRAY_MODES).optional(),
  position,
  // Comments are always kept.
  "preserve-comments": choice,
});
const ini = fields({ ...common.shape, section: text.optional(), "allow-duplicates": choice });
const markdown = fields({
  ...common.shape,
  section: text.optional(),
  level: oneOf(..."123456").optional(),
  position,
  "create-section": choice,
});

export function readMerge(kind: MergeOperation["kind"], part: Part): MergeOperation {
  const { "auto-merge": both, source = both, dest = both, defer } = part.parse(common.loose());
  const merge = mergerOf(kind, part, source === dest);
  if (!source || !dest || (both && (source !== both || dest !== both))) {
    throw part.error("it needs source and dest, or else auto-merge", "Give one of the two forms.");
  }
  return { kind, part, source, dest, merge, isDeferred: !!(both || defer) };
}

function mergerOf(kind: MergeOperation["kind"], part: Part, isSameShape: boolean): MergeOperation["merge"] {
  if (kind === "ini") {
    const { section, append, "allow-duplicates": allowsDuplicates } = part.parse(ini);
    return (into, fragment) => mergeIni(into, fragment, { section, allowsDuplicates, keepsValues: append });
  }
  if (kind === "markdown") {
    const { section: written = "", level = 2, append, position, "create-section": createsSection } = part.parse(
      markdown,
    );
    const marks = /^#{1,6}(?=\s)/.exec(written)?.[0] ?? "";
    const section = written.slice(marks.length).trim().replace(/\s+/g, " ") || undefined;
    const options = {
      section,
      level: marks.length || Number(level),
      append,
      createsSection,
      atStart: position === "start",
    };
    return (into, fragment) => mergeMarkdown(into, fragment, options);
  }
  const { path, append, position, ...modes } = part.parse(tree);
  const arrays = modes.array_mode ?? modes["array-mode"] ?? (append ? "append" : "replace");
  return (into, fragment) =>
    mergeText(kind, into, fragment, { path: path ?? [], arrays, atStart: position === "start", isSameShape });
}
