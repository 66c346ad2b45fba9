// The merge operators.
import type * as z from "zod";
import type { Part } from "../../config/part.ts";
import { repoPath } from "../../config/repo_path.ts";
import { fields, flag, oneOf, scalar, text } from "../../config/schema.ts";
import { mergeIni } from "../../merge/ini.ts";
import { mergeMarkdown } from "../../merge/markdown.ts";
import { ARRAY_MODES, mergeText, type TreeFormat } from "../../merge/merge.ts";
import { parsePath } from "../../merge/path.ts";
import { headingsOf } from "../../merge/markdown_blocks.ts";
import { ConfigError, type Warn } from "../../ui/errors.ts";
import { namesInBrief } from "../../ui/text.ts";
import type { MergeOperation, Note } from "../model.ts";
import { withKnownKeys } from "./known_keys.ts";
import { droppedItems, repeatedItems } from "./list_changes.ts";

export const MERGE_KINDS = ["yaml", "json", "toml", "ini", "markdown", "xml"] as const;

const [file, choice, position] = [scalar(repoPath).nullish(), flag.optional(), oneOf("start", "end").optional()];
const arrayMode = oneOf(...ARRAY_MODES, "merge_by_key").optional();
const common = fields({ source: file, dest: file, "auto-merge": file, defer: flag.nullish(), append: choice });
const tree = fields({
  ...common.shape,
  path: scalar(parsePath).nullish(),
  array_mode: arrayMode,
  "array-mode": arrayMode,
  key: text.nullish(),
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

type Merger = Pick<MergeOperation, "merge" | "review" | "isWholeFile">;

export function readMerge(kind: MergeOperation["kind"], part: Part, warn: Warn): MergeOperation {
  const { "auto-merge": both, defer, ...names } = part.parse(common.loose());
  const [source, dest] = [names.source ?? both, names.dest ?? both];
  const options = <T extends z.ZodObject>(schema: T) =>
    part.parse(schema, withKnownKeys(part, Object.keys(schema.shape), warn)) as z.output<T>;
  const note = (cause: string, remedy: string): Note => ({ where: part.where, cause, remedy });
  const merger = kind === "xml"
    ? XML
    : kind === "ini"
    ? iniMerger(options(ini), note)
    : kind === "markdown"
    ? markdownMerger(options(markdown), note)
    : treeMerger(kind, options(tree), source === dest, note);
  if (!source || !dest || (both && (source !== both || dest !== both))) {
    throw part.error("it needs source and dest, or else auto-merge", "Give one of the two forms.");
  }
  return { kind, part, source, dest, isDeferred: !!(both || defer), ...merger };
}

type NoteOf = (cause: string, remedy: string) => Note;

const XML: Merger = {
  isWholeFile: false,
  merge() {
    throw new ConfigError("XML is not supported", "Exclude that file, and merge it by hand.");
  },
  review: () => [],
};

function iniMerger(written: z.output<typeof ini>, note: NoteOf): Merger {
  const options = {
    section: written.section,
    allowsDuplicates: written["allow-duplicates"],
    keepsValues: written.append,
  };
  return {
    isWholeFile: !written.section,
    merge: (into, fragment) => mergeIni(into, fragment, options),
    review({ fragment }) {
      const skipped: string[] = [];
      mergeIni("", fragment, { ...options, onSkipped: (name) => void skipped.push(`[${name}]`) });
      if (skipped.length === 0) return [];
      return [
        note(
          `with section, the fragment's ${namesInBrief(skipped, false)} is not merged`,
          "To merge it all, remove section.",
        ),
      ];
    },
  };
}

function markdownMerger(written: z.output<typeof markdown>, note: NoteOf): Merger {
  const { section: heading = "", append, position, "create-section": createsSection } = written;
  const marks = /^#{1,6}(?=\s)/.exec(heading)?.[0] ?? "";
  const section = heading.slice(marks.length).trim().replace(/\s+/g, " ") || undefined;
  const level = marks.length || Number(written.level ?? 2);
  const options = { section, level, append, createsSection, atStart: position === "start" };
  return {
    isWholeFile: false,
    merge: (into, fragment) => mergeMarkdown(into, fragment, options),
    review({ before, fragment }) {
      const notes: Note[] = [];
      if (section && headingsOf(fragment).some((one) => one.level <= level)) {
        notes.push(note(
          "the fragment's headings are made to fit under the section, where common-repo keeps them as they are",
          `Give the fragment only headings below level ${level}.`,
        ));
      }
      if (append && options.atStart && headingsOf(before).some(({ title }) => title === section)) {
        notes.push(note(
          "the fragment goes to the start of the section, where common-repo puts it at the end",
          "For that, set position: end.",
        ));
      }
      return notes;
    },
  };
}

function treeMerger(format: TreeFormat, written: z.output<typeof tree>, isSameShape: boolean, note: NoteOf): Merger {
  const chosen = written.array_mode ?? written["array-mode"] ?? (written.append ? "append" : undefined);
  const path = written.path ?? [];
  const options = {
    path,
    arrays: chosen ?? "replace",
    key: written.key ?? undefined,
    atStart: written.position === "start",
    isSameShape,
  } as const;
  return {
    isWholeFile: path.length === 0,
    merge: (into, fragment) => mergeText(format, into, fragment, options),
    review(step) {
      const notes: Note[] = [];
      // What common-repo does without array_mode, which is the only spelling that it reads.
      const arrays = written["auto-merge"] ? "append_unique" : "replace";
      const own = written["auto-merge"] ? step.before : step.autoMerged;
      for (const items of !chosen && own ? droppedItems(format, path, step, own) : []) {
        const [name, more] = written["auto-merge"]
          ? ["auto-merge", ", or repeat the auto-merge with it under with"]
          : ["this merge", ""];
        notes.push(note(
          `${name} replaces lists, and so drops ${items}`,
          `To keep them, as common-repo does, set array_mode: append_unique there${more}.`,
        ));
      }
      if (
        chosen && !written.array_mode &&
        mergeText(format, step.before, step.fragment, { ...options, arrays }) !== step.after
      ) {
        const key = written["array-mode"] ? "array-mode" : "append";
        notes.push(note(`${key} is obeyed, where common-repo ignores it`, `Write array_mode: ${chosen}.`));
      }
      if (chosen?.startsWith("append")) {
        notes.push(
          ...repeatedItems(format, path, step).map(({ key, items }) =>
            note(
              `the append leaves two versions of ${items}`,
              `To replace the old one, set array_mode: merge_by_key and key: ${key}.`,
            )
          ),
        );
      }
      return notes;
    },
  };
}
