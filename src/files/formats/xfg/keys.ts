import type * as z from "zod";
import { ignoredKeyWarning, isMapping, unknownKeyHint } from "../../../config/mapping.ts";
import type { Part } from "../../../config/part.ts";
import type { Warn } from "../../../ui/errors.ts";
import { didYouMean } from "../../../ui/suggest.ts";

/** A block whose lines are all commented out has no entries. */
export function entriesOf(block: Part): Part[] {
  return block.value === null ? [] : block.entries();
}

/** `false`, in any of YAML's spellings, but not the text "false". */
export function isOptOut({ value, plain }: Part): boolean {
  return value === false || plain === false;
}

/**
 * xfg passes over keys that it does not know, and configs keep their anchors under such keys. A slip for a known one is
 * refused all the same: `creatOnly` would overwrite a file in every repo.
 */
export function warnOfOtherKeys(block: Part, known: string[], warn: Warn): Part {
  for (const stray of entriesOf(block).filter(({ key }) => !known.includes(key))) {
    if (/^[a-z]\w{3,}$/i.test(stray.key) && didYouMean(stray.key, known, 1)) {
      throw stray.error("unknown key", unknownKeyHint(stray.key, known));
    }
    warn(ignoredKeyWarning(stray, known));
  }
  const { plain } = block;
  if (isMapping(plain) && "<<" in plain) warn(`${block.where}: xfg ignores "<<", but here its keys are merged in`);
  return block;
}

/** The keys of a block that `schema` has. */
export function knownFields<Schema extends z.ZodObject>(block: Part, schema: Schema, warn: Warn): z.output<Schema> {
  warnOfOtherKeys(block, Object.keys(schema.shape), warn);
  return block.parse(schema, block.value ?? {}) as z.output<Schema>;
}

export function oldSyntax({ where }: Part): string {
  return `${where}: $arrayMerge without $values is read as xfg 4 read it. Later versions ignore it.`;
}
