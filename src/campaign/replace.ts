import { MAX_GROWTH, tooMuchText } from "../config/limits.ts";
import { compilePattern } from "../config/pattern.ts";
import { ConfigError } from "../ui/errors.ts";
import { within } from "./deadline.ts";

/** Each search is linear, but one from every position is not. */
const MAX_SEARCH_MS = 10_000;
const REFERENCE = /\$(?:(\$)|(\d+)|\{(\w+)\})/g;

/** Replaces each match, line by line as sed would see them, and leaves every other character as it was. */
export function replacer(find: string, template: string, maxMs = MAX_SEARCH_MS): (text: string) => string {
  const pattern = compilePattern(find, true);
  const groupOf = (name: string): number => /^\d+$/.test(name) ? Number(name) : pattern.namedGroups()[name] ?? Infinity;
  for (const [whole, dollar, number, name] of template.matchAll(REFERENCE)) {
    if (!dollar && !(groupOf(number ?? name!) <= pattern.groupCount())) {
      throw new ConfigError(`${whole} names no group of the pattern`, `For the text itself, write $${whole}.`);
    }
  }

  const replaceAll = (original: string): string => {
    // Patterns see every line ending as "\n".
    const text = original.replaceAll("\r\n", "\n");
    const usesCrlf = 2 * (original.length - text.length) > (text.match(/\n/g)?.length ?? 0);
    let [result, inText, inOriginal] = ["", 0, 0];
    const advanceTo = (offset: number): string => {
      const from = inOriginal;
      for (; inText < offset; inText++) inOriginal += original.startsWith("\r\n", inOriginal) ? 2 : 1;
      return original.slice(from, inOriginal);
    };
    for (const match = pattern.matcher(text); match.find();) {
      // No line starts after the last line ending.
      if (match.start() === text.length && text.at(-1) === "\n" && !find.includes("\\z")) break;
      const next = template.replace(
        REFERENCE,
        (_, dollar, number, name) => dollar ?? match.group(groupOf(number ?? name)) ?? "",
      );
      if (isInPlace(text, match.start(), match.group(0) ?? "", next)) continue;
      result += advanceTo(match.start()) + (usesCrlf ? next.replace(/\r?\n/g, "\r\n") : next);
      advanceTo(match.end());
      if (result.length - inOriginal > MAX_GROWTH) throw tooMuchText();
    }
    return result + original.slice(inOriginal);
  };
  return (original) => {
    const result = within(maxMs, () => replaceAll(original));
    if (result !== undefined) return result;
    throw new ConfigError(`the search took more than ${maxMs / 1000} s in one file`, "Narrow --find or --path.");
  };
}

/** A replacement that holds its own match would otherwise grow at each run. */
function isInPlace(text: string, start: number, found: string, next: string): boolean {
  const offsets = found === "" ? [0, next.length] : [next.indexOf(found), next.lastIndexOf(found)];
  return offsets.some((offset) => offset >= 0 && offset <= start && text.startsWith(next, start - offset));
}
