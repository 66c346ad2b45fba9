// GitHub's limits on secrets and variables, which are the same for both.
import type * as z from "zod";
import { mapOf, matching, refined } from "../../../config/schema.ts";
import { ConfigError } from "../../../ui/errors.ts";

type Kind = "variable" | "secret";

export const MAX_KB = 48;

export function isTooLarge(value: string): boolean {
  return new TextEncoder().encode(value).length > MAX_KB * 1024;
}

function writtenName(kind: Kind): z.ZodType<string> {
  const hint = "Use letters, digits and _. Start with neither a digit nor GITHUB_.";
  return matching(/^(?!GITHUB_)[A-Z_]\w*$/i, `a ${kind} name`, hint);
}

/** GitHub stores a name in upper case. */
export function nameOfKind(kind: Kind): z.ZodType<string> {
  return refined(writtenName(kind), (name) => name.toUpperCase());
}

/** A mapping by name. Two names that differ only in case are a mistake. */
export function byName<T>(kind: Kind, value: z.ZodType<T>): z.ZodType<Record<string, T>> {
  return refined(mapOf(value, writtenName(kind)), (written) => {
    const items = new Map<string, T>();
    for (const [name, item] of Object.entries(written)) {
      if (items.has(name.toUpperCase())) throw new ConfigError(`"${name}" stands twice`, "GitHub ignores case.");
      items.set(name.toUpperCase(), item);
    }
    return Object.fromEntries(items);
  });
}
