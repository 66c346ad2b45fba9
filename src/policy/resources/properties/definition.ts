// The definition of a custom property, and the values that it allows.
import * as z from "zod";
import { byShape, fields, flag, listOf, matching, oneOf, text } from "../../../config/schema.ts";
import { PROPERTY_SCHEMA, propertyDefinition, type PropertyValue } from "../../../github/properties.ts";
import { didYouMean } from "../../../ui/suggest.ts";
import { namesInBrief } from "../../../ui/text.ts";
import type { Change } from "../../model/change.ts";
import type { PolicyContext } from "../../read/context.ts";
import { shown } from "../../show/values.ts";
import type { Items } from "../collection/collection.ts";

/** Null for none. */
export type Value = PropertyValue | null;

export type Definition = {
  value_type?: string;
  required?: boolean;
  default_value?: Value;
  description?: string;
  allowed_values?: string[];
  values_editable_by?: string;
  require_explicit_values?: boolean;
};

export const DEFAULTS = {
  required: false,
  default_value: null,
  description: "",
  values_editable_by: "org_actors",
  require_explicit_values: false,
} satisfies Definition;

export const propertyName = matching(
  /^[\w$#-]{1,75}$/,
  "a property name",
  "Use up to 75 letters, digits and _ - $ #.",
);
export const propertyValue: z.ZodType<Value> = byShape(text, listOf(text)).nullable().transform(orNull);

export const definition = fields({
  value_type: oneOf("string", "single_select", "multi_select", "true_false", "url").optional(),
  required: flag.optional(),
  default_value: propertyValue.optional(),
  description: text.nullable().transform((found) => found ?? "").optional(),
  allowed_values: listOf(text).optional(),
  values_editable_by: oneOf("org_actors", "org_and_repo_actors").optional(),
  require_explicit_values: flag.optional(),
});

function orNull(value: Value | undefined): Value {
  return value?.length ? value : null;
}

export function valuesIn(value: Value | undefined): string[] {
  return [value ?? []].flat();
}

export function hasChoices({ value_type = "" }: Pick<Definition, "value_type">): boolean {
  return value_type.endsWith("_select");
}

/** As GitHub takes it: one value of a list needs no brackets in a policy. */
export function fitted({ value_type }: Definition, value: Value): Value {
  return value_type === "multi_select" && typeof value === "string" ? [value] : value;
}

/** Why GitHub would refuse this value, as the rest of a sentence about the property. */
export function whyRefused({ value_type, allowed_values }: Definition, value: Value | undefined): string | undefined {
  if (value_type && value_type !== "multi_select" && Array.isArray(value)) return "takes one value, not a list";
  const allowed = value_type === "true_false" ? ["true", "false"] : allowed_values;
  const stray = valuesIn(value).find((one) => allowed?.includes(one) === false);
  if (stray === undefined) {
    return value_type === "url" && value && !URL.canParse(String(value)) ? "takes a URL" : undefined;
  }
  return `does not allow ${shown(stray)}. ${
    didYouMean(stray, allowed!) ?? `It takes ${namesInBrief(allowed!, false)}.`
  }`;
}

/** Those of the enterprise too. A personal account has none. */
export async function readDefinitions({ rest, owner }: PolicyContext): Promise<Items<Definition>> {
  const all = owner.kind === "user"
    ? []
    : await rest.get(PROPERTY_SCHEMA, { org: owner.name }, z.array(propertyDefinition));
  return new Map(all.map((one) => [one.property_name, {
    isInherited: one.source_type === "enterprise",
    value: {
      value_type: one.value_type,
      required: !!one.required,
      default_value: orNull(one.default_value),
      description: one.description?.trim() ?? "",
      allowed_values: hasChoices(one) ? one.allowed_values ?? [] : undefined,
      values_editable_by: one.values_editable_by ?? DEFAULTS.values_editable_by,
      require_explicit_values: !!one.require_explicit_values,
    },
  }]));
}

/** A change to a definition may come in two steps. This marks the second. */
export const DROPS = " (fewer values)";

export function propertyOf(key: string): string {
  return key.replace(DROPS, "");
}

export function definitionsAfter(live: Items<Definition>, changes: Array<Change<Definition>>): Map<string, Definition> {
  const all = new Map([...live].map(([name, { value }]) => [name, value]));
  for (const { key, after } of changes) {
    if (after) all.set(propertyOf(key), { ...all.get(propertyOf(key)), ...after });
    else all.delete(key);
  }
  return all;
}
