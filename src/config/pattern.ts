import { RE2JS } from "re2js";
import { ConfigError, explain } from "../ui/errors.ts";
import { MAX_PATTERN_LENGTH, MAX_UNROLLED_PATTERN } from "./limits.ts";

const TOKEN = /\\Q.*?(?:\\E|$)|\\[pPx]\{[^}]*\}|\\.|\[\^?\]?(?:\[:\^?\w+:\]|\\.|[^\]])*\]|\{(\d+)(?:,(\d*))?\}|./gs;

export interface Matcher {
  (text: string): boolean;
  /** The RE2 expression, if it was made from one. */
  source?: string;
}

/** An unanchored RE2 expression, which tests a text in linear time. */
export function compileRegex(source: string): Matcher {
  return matcherOf(compilePattern(source));
}

function matcherOf(pattern: RE2JS): Matcher {
  return Object.assign((text: string) => pattern.test(text), { source: pattern.pattern() });
}

export function compilePattern(source: string, isByLine = false): RE2JS {
  if (source === "") throw new ConfigError("an empty pattern would match everything", "Remove it.");
  refuseLong(source);
  if (unrolledLength(source) > MAX_UNROLLED_PATTERN) {
    throw new ConfigError(
      `a pattern is longer than ${MAX_UNROLLED_PATTERN} characters once its counts are written out`,
      "Write * or + in place of a large count such as {1000}.",
    );
  }
  return compiled(source, isByLine);
}

/** An expression's atoms and operators, without flags such as `(?i)`. The opening of a group is one token. */
export function tokensOf(source: string): string[] {
  return source.match(new RegExp(String.raw`\(\?(?:P?<\w+>|[a-zA-Z-]*[:)])|${TOKEN.source}`, "gs"))?.filter((token) =>
    !/^\(\?.*\)$/.test(token)
  ) ?? [];
}

function refuseLong(source: string): void {
  if (source.length <= MAX_PATTERN_LENGTH) return;
  throw new ConfigError(`a pattern is longer than ${MAX_PATTERN_LENGTH} characters`, "Split it into several.");
}

/** RE2 compiles `a{3}` as `aaa`. */
function unrolledLength(source: string): number {
  const groups = [0];
  let last = 0;
  for (const [token, least, most] of source.matchAll(TOKEN)) {
    const added = least
      ? last * (Number(most || least) - 1)
      : token === ")" && groups.length > 1
      ? groups.pop()!
      : token.startsWith("\\Q")
      ? token.length
      : 1;
    if (token === "(") groups.push(0);
    groups[groups.length - 1]! += Math.max(0, added);
    last = added;
  }
  return groups.reduce((sum, length) => sum + length);
}

function compiled(source: string, isByLine: boolean): RE2JS {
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
  refuseLong(glob);
  const source = glob.replace(/\*\*\/|\*+|\?|\[!?[^\]]+\]|[^\w/]/gu, (token) => {
    if (token === "**/") return "(?:[^/]*/)*";
    if (token.startsWith("*")) return "[^/]*";
    if (token === "?") return "[^/]";
    return token.length > 2 ? token.replace(/(?<=.)[\\[]/g, "\\$&").replace(/^\[!/, "[^") : RE2JS.quote(token);
  });
  return matcherOf(compiled(`^${source}$`, false));
}

/** The same for files, where a last `**` takes all that is below. */
export function compilePathGlob(glob: string): Matcher {
  return compileGlob(glob.replace(/(^|\/)\*\*$/, "$1**/*"));
}
