// Each piece also says what it takes in JSON Schema, for editors.
import * as z from "zod";
import { ConfigError, explain, type Warn } from "../ui/errors.ts";
import { branchNameProblem } from "./branch_name.ts";
import { ignoredKeyWarning, notMapping, unknownKeyHint } from "./mapping.ts";
import type { YamlFile, YamlValue } from "./yaml_file.ts";

export const anyValue = z.unknown() as z.ZodType<YamlValue>;

/** A further step after a schema. What it throws is reported at the value's line. */
export function refined<In, Out>(schema: z.ZodType<In>, step: (value: In) => Out): z.ZodType<Out> {
  return schema.transform((value, context) => {
    try {
      return step(value);
    } catch (error) {
      const { message, hint } = explain(error);
      context.addIssue({ code: "custom", message, params: { hint } });
      return z.NEVER;
    }
  });
}

/** A scalar's text, exactly as it was written. */
export const verbatim: z.ZodType<string> = refined(z.unknown(), (value) => {
  if (value === undefined) throw new ConfigError("is required", "Add it.");
  if (value === null) {
    throw new ConfigError("has no value", 'Give it one, or remove it. Text that starts with "#" needs quotes.');
  }
  if (typeof value !== "object") return String(value);
  throw new ConfigError("expected a single value", 'If it holds ":", "[" or "{", put it in single quotes.');
}).meta({ type: ["string", "number", "boolean"] });

/** A scalar that `parse` gives a meaning. */
export function scalar<T>(parse: (text: string) => T): z.ZodType<T> {
  return refined(verbatim, (written) => parse(written.trim()));
}

export const text: z.ZodType<string> = scalar((written) => written);

/** Text that matches once it is tidied. */
export function matching(
  pattern: RegExp,
  what: string,
  hint: string,
  tidy = (found: string) => found,
): z.ZodType<string> {
  return scalar((written) => {
    if (pattern.test(tidy(written))) return tidy(written);
    throw new ConfigError(`"${written}" is not ${what}`, hint);
  });
}

export const flag: z.ZodType<boolean> = scalar((written) => {
  if (/^(true|yes|on|y)$/i.test(written)) return true;
  if (/^(false|no|off|n)$/i.test(written)) return false;
  throw new ConfigError(`"${written}" is not a yes or a no`, "Write true or false.");
}).meta({ type: "boolean" });

export const branchName: z.ZodType<string> = scalar((written) => {
  const problem = branchNameProblem(written);
  if (!problem) return written;
  throw new ConfigError(`"${written}" is not a branch name: ${problem}`, "Write a name such as main or chore/update.");
});

export function wholeNumberUpTo(most: number): z.ZodType<number> {
  return scalar((written) => {
    if (!/^\d+(\.0+)?$/.test(written)) {
      throw new ConfigError(`"${written}" is not a whole number`, "Write digits only.");
    }
    if (Number(written) > most) throw new ConfigError(`${written} is too large`, `The most is ${most}.`);
    return Number(written);
  }).meta({ type: "integer", minimum: 0, maximum: most });
}

export const wholeNumber: z.ZodType<number> = wholeNumberUpTo(Number.MAX_SAFE_INTEGER);

export function oneOf<const T extends string>(...choices: T[]): z.ZodType<T> {
  return scalar((written) => {
    const choice = choices.find((known) => known.toLowerCase() === written.toLowerCase());
    if (choice !== undefined) return choice;
    throw new ConfigError(`"${written}" is not known`, `Write ${choices.join(" or ")}.`);
  }).meta({ enum: choices });
}

/** A list, or its only item. Empty items are passed over. */
export function listOf<T>(item: z.ZodType<T>): z.ZodType<T[]> {
  const present = refined(z.unknown(), (value): unknown => {
    if (value === undefined || value === null) {
      throw new ConfigError(value === null ? "has no value" : "is required", "Write [] for an empty list.");
    }
    return Array.isArray(value) ? value : [value];
  });
  return described(
    present.pipe(z.array(item.nullable())).transform((items) => items.filter((found): found is T => found !== null)),
    () => z.array(item),
  );
}

export function mapOf<T>(value: z.ZodType<T>, key: z.ZodType<string> = z.string()): z.ZodType<Record<string, T>> {
  return described(z.record(key as z.ZodString, value), () => z.record(z.string(), value));
}

/** A mapping with these keys and no others. */
export function fields<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape> {
  const known = Object.keys(shape);
  return z.strictObject(shape, {
    error: (issue) => issue.code === "unrecognized_keys" ? unknownKeyHint(issue.keys[0]!, known) : undefined,
  });
}

/** A scalar or a mapping. Unlike a union, it reports the fault of the form that was meant. */
export function byShape<A, B>(asScalar: z.ZodType<A>, asMapping: z.ZodType<B>): z.ZodType<A | B> {
  const either = z.unknown().transform((value, context) => {
    const result = (typeof value === "object" ? asMapping : asScalar).safeParse(value, { reportInput: true });
    context.issues.push(...result.error?.issues as never[] ?? []);
    return result.data as A | B;
  });
  return described(either, () => z.union([asScalar, asMapping]));
}

const shapes = new WeakMap<object, () => z.ZodType>();

function described<T>(schema: z.ZodType<T>, shape: () => z.ZodType): z.ZodType<T> {
  shapes.set(schema, shape);
  return schema;
}

export function toJsonSchema(schema: z.ZodType): Record<string, unknown> {
  const { $schema: _, ...json } = z.toJSONSchema(schema, {
    io: "input",
    unrepresentable: "any",
    override: ({ zodSchema, jsonSchema }) =>
      void Object.assign(jsonSchema, shapes.has(zodSchema) && toJsonSchema(shapes.get(zodSchema)!())),
  });
  return json;
}

/** Checks a file of `key: value` lines. A key without a value counts as absent; an unknown key is a warning. */
export function readSettings<Schema extends z.ZodObject>(
  { value, where }: YamlFile,
  schema: Schema,
  warn: Warn,
): z.output<Schema> {
  if (typeof value !== "object" || Array.isArray(value)) {
    throw new ConfigError(`${where([])}: expected "key: value" lines`, "Put a colon and a space after each key.");
  }
  const known = Object.keys(schema.shape);
  const entries = Object.entries(value ?? {});
  for (const [key] of entries.filter(([key]) => !known.includes(key))) {
    warn(ignoredKeyWarning({ where: where([key]), key }, known));
  }

  const given = Object.fromEntries(entries.filter(([, setting]) => setting !== null));
  const result = schema.safeParse(given, { reportInput: true });
  if (result.success) return result.data;
  const issue = result.error.issues[0]!;
  const key = issue.path.filter((step) => typeof step === "string").join(".");
  const [cause, hint] = issue.code === "invalid_type" && issue.expected === "record"
    ? notMapping(issue.input)
    : [issue.message, issue.code === "custom" ? issue.params?.hint : "Correct it."];
  throw new ConfigError(`${where(issue.path)}: ${key}: ${cause}`, hint);
}
