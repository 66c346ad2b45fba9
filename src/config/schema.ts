import * as z from "zod";
import { ConfigError, explain } from "../ui/errors.ts";
import { didYouMean } from "../ui/suggest.ts";
import type { YamlFile } from "./yaml_file.ts";

/** A scalar that `parse` gives a meaning. What it throws is reported at the scalar's line. */
export function scalar<T>(parse: (text: string) => T): z.ZodType<T> {
  return z.unknown().transform((value, context) => {
    try {
      if (typeof value === "string") return parse(value.trim());
      throw new ConfigError("expected a single value", 'If it holds ":", "[" or "{", put it in single quotes.');
    } catch (error) {
      const { message, hint } = explain(error);
      context.addIssue({ code: "custom", message, params: { hint } });
      return z.NEVER;
    }
  });
}

export const flag: z.ZodType<boolean> = scalar((text) => {
  if (/^(true|yes|on|y)$/i.test(text)) return true;
  if (/^(false|no|off|n)$/i.test(text)) return false;
  throw new ConfigError(`"${text}" is not a yes or a no`, "Write true or false.");
});

export const wholeNumber: z.ZodType<number> = scalar((text) => {
  if (/^\d{1,9}$/.test(text)) return Number(text);
  throw new ConfigError(`"${text}" is not a whole number`, "Write digits only.");
});

export function oneOf<const T extends string>(...choices: T[]): z.ZodType<T> {
  return scalar((text) => {
    const choice = choices.find((known) => known === text.toLowerCase());
    if (choice !== undefined) return choice;
    throw new ConfigError(`"${text}" is not known`, `Write ${choices.join(" or ")}.`);
  });
}

/** A list, or its only item. Empty items are passed over. */
export function listOf<T>(item: z.ZodType<T>): z.ZodType<T[]> {
  return z.preprocess((value) => Array.isArray(value) ? value : [value], z.array(item.nullable()))
    .transform((items) => items.filter((found): found is T => found !== null));
}

/** Checks a file of `key: value` lines. A key without a value counts as absent; an unknown key is a warning. */
export function readSettings<Schema extends z.ZodObject>(
  { value, where }: YamlFile,
  schema: Schema,
  warn: (message: string) => void,
): z.output<Schema> {
  if (typeof value === "string" || Array.isArray(value)) {
    throw new ConfigError(`${where([])}: expected "key: value" lines`, "Put a colon and a space after each key.");
  }
  const known = Object.keys(schema.shape);
  const entries = Object.entries(value ?? {});
  for (const [key] of entries.filter(([key]) => !known.includes(key))) {
    const suggestion = didYouMean(key, known) ?? `Known keys: ${known.join(", ")}.`;
    warn(`${where([key])}: unknown key "${key}" is ignored. ${suggestion}`);
  }

  const result = schema.safeParse(Object.fromEntries(entries.filter(([, setting]) => setting !== null)));
  if (result.success) return result.data;
  const issue = result.error.issues[0]!;
  const key = issue.path.filter((step) => typeof step === "string").join(".");
  const hint = issue.code === "custom" ? issue.params?.hint : undefined;
  throw new ConfigError(`${where(issue.path)}: ${key}: ${issue.message}`, hint);
}
