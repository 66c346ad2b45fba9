// The definitions of the organization's custom properties.
import { mapOf } from "../../../config/schema.ts";
import { need } from "../../../github/permissions.ts";
import { PROPERTY_SCHEMA } from "../../../github/properties.ts";
import { equalsIgnoringCase } from "../../../ui/text.ts";
import { cannotBeUndone } from "../../model/change.ts";
import { faultIf, refusedIf } from "../../model/fault.ts";
import { type Fields, same } from "../../model/json.ts";
import { NOT_ON_SERVER } from "../../read/server.ts";
import { shown } from "../../show/values.ts";
import { defineCollection } from "../collection/collection.ts";
import { addition, changedFields } from "../collection/items.ts";
import {
  DEFAULTS,
  type Definition,
  definition,
  DROPS,
  fitted,
  hasChoices,
  propertyName,
  propertyOf,
  readDefinitions,
  whyRefused,
} from "../properties/definition.ts";
import { DEFINITIONS } from "../properties/review.ts";
import { reviewDefinitions } from "../properties/review_definitions.ts";

const ROUTE = `${PROPERTY_SCHEMA}/{item}`;
const MAX_PROPERTIES = 100;
const MAX_ALLOWED_VALUES = 200;

/** What GitHub would refuse of a definition, even of one that is declared in part. */
function contradiction(one: Definition): string | undefined {
  const { value_type, allowed_values, default_value } = one;
  if (value_type && !hasChoices(one) && allowed_values?.length) {
    return `is of the type ${value_type}, which takes no allowed_values`;
  }
  if (allowed_values?.length! > MAX_ALLOWED_VALUES) return `has more than ${MAX_ALLOWED_VALUES} allowed_values`;
  const why = whyRefused(hasChoices(one) || !value_type ? one : { value_type }, default_value);
  return why && `cannot have that default_value: it ${why}`;
}

/** The same, for a whole one. */
function whyUnwritable(one: Definition): string | undefined {
  if (!one.value_type) return "is new, and needs a value_type";
  if (hasChoices(one) && !one.allowed_values?.length) return "needs allowed_values";
  if (one.required && !one.default_value && !one.require_explicit_values) {
    return "is required, and needs a default_value";
  }
  return contradiction(one);
}

/** As GitHub would give it back. */
function asWritten(want: Definition, have?: Definition): Definition {
  const whole = { ...have, ...want };
  const { allowed_values, default_value, ...rest } = want;
  // Only a required property has a default, so it goes unless it is declared.
  const dropsDefault = have?.required && want.required === false;
  return {
    ...rest,
    ...allowed_values && (allowed_values.length > 0 || hasChoices(whole)) &&
      { allowed_values: [...new Set(allowed_values)] },
    ...(default_value !== undefined || dropsDefault) && { default_value: fitted(whole, default_value ?? null) },
  };
}

/** A write resets what it leaves out, and an older server does not know every key. */
function withoutDefaults(one: Fields): Fields {
  return Object.fromEntries(Object.entries(one).filter(([key, value]) => !same(value, (DEFAULTS as Fields)[key])));
}

function refusal(name: string, why: string): { error: string } {
  return { error: `the property ${shown(name)} ${why}` };
}

export const orgProperties = defineCollection<Definition>()({
  key: DEFINITIONS,
  orgKey: "properties",
  noun: "property",
  permissions: {
    plan: need({ organization_custom_properties: "read" }),
    apply: need({ organization_custom_properties: "admin" }, "admin:org"),
  },
  manual:
    "The name of a custom property to its `value_type` (`string`, `single_select`, `multi_select`, `true_false` or `url`), `allowed_values`, `required`, `default_value`, `require_explicit_values`, `values_editable_by` and `description`. A type cannot change, and a new order of `allowed_values` alone is no change. The enterprise's properties are left alone.",

  schema: mapOf(definition, propertyName).optional(),
  load: (all) => new Map(Object.entries(all)),
  faults: (declared) => [
    ...faultIf(declared.size > MAX_PROPERTIES, [], `more than ${MAX_PROPERTIES} properties`, "GitHub takes no more."),
    ...[...declared].flatMap(([name, one]) => {
      const why = contradiction(one);
      return refusedIf(why, [name], `the property ${name} ${why}`, "Correct it.");
    }),
  ],

  fetch: readDefinitions,
  ifNotOnServer: NOT_ON_SERVER,

  keyOf: propertyOf,
  add(declared, { key, all }) {
    const want = asWritten(declared);
    const twin = all.keys().find((name) => equalsIgnoringCase(name, key));
    const why = twin ? `exists as ${shown(twin)}, and cannot be renamed` : whyUnwritable(want);
    return why ? refusal(key, why) : addition(want);
  },
  update(declared, { value: have, isInherited }, { key }) {
    const delta = changedFields(asWritten(declared, have), have);
    if (!delta) return undefined;
    if (isInherited) return refusal(key, "is the enterprise's, and cannot be changed here");
    if (delta.after.value_type) {
      return refusal(
        key,
        `is of the type ${have.value_type}, which cannot change. Remove it first, or use another name.`,
      );
    }
    const why = whyUnwritable({ ...have, ...delta.after });
    return why ? refusal(key, why) : delta;
  },
  remove: ({ value }) => ({ before: value }),
  review: (policyContext, _, plans) => reviewDefinitions(policyContext, plans),
  risks: ({ action }) => action === "remove" ? [cannotBeUndone("every repo loses its value")] : [],

  stage: ({ action, key }) => action === "remove" || key.endsWith(DROPS) ? "last" : undefined,
  requests: (changes) =>
    changes.map((change) => {
      const { key, live, after } = change;
      const body = after && withoutDefaults({ ...live?.value, ...after });
      return { changes: [change], route: `${body ? "PUT" : "DELETE"} ${ROUTE}`, at: { item: propertyOf(key) }, body };
    }),

  toSpec: (have) => have,
  written: (after, before) => ({ ...DEFAULTS, ...before, ...after }),
  conceal: (reversal) => ({ ...reversal, key: propertyOf(reversal.key) }),
  toFacts: (live) => Promise.resolve([...live].map(([key, { value }]) => ({ key, value: withoutDefaults(value) }))),
  toEntry: (facts) => Object.fromEntries(facts.map(({ key, value }) => [key, value])),
});
