// The limits on what people write. docs/limits.md states each.
import { ConfigError } from "../ui/errors.ts";
import { formatBytes } from "../ui/text.ts";

const MIB = 1024 * 1024;

export const MAX_FILE_BYTES = 8 * MIB;
export const MAX_DEPTH = 64;
/** These two count each use of an alias. */
export const MAX_VALUES = 1_000_000;
export const MAX_EXPANDED_TEXT = 64 * MIB;
export const MAX_PATTERN_LENGTH = 4096;
export const MAX_UNROLLED_PATTERN = 20_000;
export const MAX_PATH_LENGTH = 4096;
/** What variables, functions and replacements may add to one file. */
export const MAX_GROWTH = 8 * MIB;

export function tooMuchText(): ConfigError {
  return new ConfigError(`it would grow by more than ${formatBytes(MAX_GROWTH)}`, "Use shorter values, or fewer.");
}

/** Passes each text through, until together they are more than one file may grow by. */
export function growthMeter(): (added: string) => string {
  let total = 0;
  return (added) => {
    if ((total += added.length) > MAX_GROWTH) throw tooMuchText();
    return added;
  };
}
