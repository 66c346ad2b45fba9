import { RE2JS } from "re2js";
import { ConfigError, explain } from "../ui/errors.ts";

export const MAX_PATTERN_LENGTH = 4096;

export type Matcher = (text: string) => boolean;

/** An unanchored RE2 expression. RE2 runs in linear time, so no pattern can hang the program. */
export function compileRegex(source: string): Matcher {
  const compiled = compilePattern(source);
  return (text) => compiled.test(text);
}

export function compilePattern(source: string, isByLine = false): RE2JS {
  if (source === "") throw new ConfigError("an empty pattern would match everything", "Remove it.");
  if (source.length > MAX_PATTERN_LENGTH) {
    throw new ConfigError(`a pattern is longer than ${MAX_PATTERN_LENGTH} characters`, "Split it into several.");
  }
  try {
    return RE2JS.compile(source, isByLine ? RE2JS.MULTILINE : 0);
  } catch (error) {
    throw new ConfigError(
      `invalid pattern "${source}": ${explain(error).message.replace("error parsing regexp: ", "")}`,
      'Patterns are RE2: write ".*" for any text; there is no lookaround or backreference.',
    );
  }
}

/** A whole-text match in the manner of GitHub's rulesets: `*` and `?` stop at a slash, and `**` with a slash spans folders. */
export function compileGlob(glob: string): Matcher {
  const source = glob.replace(/\*\*\/|\*+|\?|\[!?[^\]]+\]|[^\w/]/gu, (token) => {
    if (token === "**/") return "(?:[^/]*/)*";
    if (token.startsWith("*")) return "[^/]*";
    if (token === "?") return "[^/]";
    return token.length > 2 ? token.replace(/(?<=.)[\\[]/g, "\\$&").replace(/^\[!/, "[^") : RE2JS.quote(token);
  });
  return compileRegex(`^${source}$`);
}

/** The same for files, where a last `**` takes all that is below. */
export function compilePathGlob(glob: string): Matcher {
  return compileGlob(glob.replace(/(^|\/)\*\*$/, "$1**/*"));
}
