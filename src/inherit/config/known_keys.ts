import { ignoredKeyWarning } from "../../config/mapping.ts";
import type { Part } from "../../config/part.ts";
import type { Warn } from "../../ui/errors.ts";
import { didYouMean } from "../../ui/suggest.ts";

/** Without one of these, more is overwritten than the config means to. */
export const GUARDS = [
  "if-exists",
  "with",
  "ref",
  "path",
  "section",
  "defer",
  "append",
  "array_mode",
  "array-mode",
  "key",
];

/**
 * The mapping without its other keys. common-repo passes over those, so each is a warning.
 * A misspelt guard is an error, and so is one of the keys that would be `misplaced` here.
 */
export function withKnownKeys(
  part: Part,
  known: string[],
  warn: Warn,
  misplaced = ["if-exists"],
): Record<string, unknown> {
  const entries = part.entries();
  const absent = GUARDS.filter((key) => known.includes(key) && !part.at(key).exists);
  for (const entry of entries.filter(({ key }) => !known.includes(key))) {
    const { key } = entry;
    const meant = didYouMean(key, absent, key.length > 3 ? undefined : 1);
    if (meant) throw entry.error("unknown key", meant);
    if (misplaced.includes(key)) {
      const place = key === "if-exists" ? "Put it beside an include." : "Indent it under the operation.";
      throw entry.error("it has no effect here", place);
    }
    warn(ignoredKeyWarning(entry, known));
  }
  return Object.fromEntries(entries.filter(({ key }) => known.includes(key)).map(({ key, value }) => [key, value]));
}
