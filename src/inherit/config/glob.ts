import type * as z from "zod";
import { compilePathGlob, compileRegex, type Matcher } from "../../config/pattern.ts";
import { refined, text } from "../../config/schema.ts";
import { ConfigError } from "../../ui/errors.ts";
import type { Glob } from "../model.ts";

export const glob: z.ZodType<Glob> = refined(text, (written) => {
  if (/\*\*\*|\[[^\]]*$/.test(written)) {
    throw new ConfigError(`"${written}" is not a glob`, "Close each [, and write at most two * in a row.");
  }
  const matches = compilePathGlob(written.replace(/^\.?\//, "").replace(/\/$/, "/**"));
  // A first slash says that the depth is meant.
  const mayCross = !/^\.?\//.test(written) && /[*?]/.test(written.replaceAll("**", ""));
  return { written, matches, matchesAtAnyDepth: mayCross ? crossingSlashes(written) : undefined };
});

function crossingSlashes(written: string): Matcher {
  const source = written.replace(/\*\*\/|\*+|\?|\[(!?)(.[^\]]*)\]|[\\^$.|+(){}[\]]/g, (token, not, members) => {
    if (members) return `[${not && "^"}${members.replace(/[\\^[\]]/g, "\\$&")}]`;
    if (token === "**/") return "(?:.*/)?";
    if (token.startsWith("*")) return ".*";
    return token === "?" ? "." : `\\${token}`;
  });
  return compileRegex(`^${source}$`);
}
