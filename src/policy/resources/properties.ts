// A repo's values of the organization's custom properties.
import { mapOf } from "../../config/schema.ts";
import { need } from "../../github/permissions.ts";
import { REPO } from "../../github/repo.ts";
import { needsOrganization, warnIf } from "../model/fault.ts";
import { same } from "../model/json.ts";
import { NOT_ON_SERVER } from "../read/server.ts";
import { shown } from "../show/values.ts";
import { defineCollection } from "./collection/collection.ts";
import { fitted, propertyName, propertyValue, readDefinitions, valuesIn, whyRefused } from "./properties/definition.ts";
import { type Property, reviewValues, VALUES } from "./properties/review.ts";
import { ownValues } from "./properties/values.ts";

const PLAIN_VALUE = /^[ !#-~]*$/;

export const properties = defineCollection<Property>()({
  key: VALUES,
  noun: "property",
  permissions: {
    plan: need({ organization_custom_properties: "read" }),
    apply: need({ organization_custom_properties: "read", repository_custom_properties: "write" }),
  },
  manual:
    "The name of a custom property to its value: text, true or false, a list, or null for none. Each is checked against the definitions that the same apply leaves. A value that equals the default counts as not set.",

  schema: mapOf(propertyValue, propertyName).optional(),
  load: (values) => new Map(Object.entries(values).map(([name, value]) => [name, { value }])),
  faults: (declared, situation) => [
    ...[...declared].flatMap(([name, { value }]) => [
      ...needsOrganization(situation, value, [name], "custom properties"),
      ...warnIf(
        !valuesIn(value).every((one) => PLAIN_VALUE.test(one)),
        [name],
        `GitHub is likely to refuse the value of ${name}`,
        "Use ASCII, without double quotes.",
      ),
    ]),
  ],

  fetch: (policyContext, { repo, needs }) => ownValues(policyContext, repo!, needs.together),
  ifNotOnServer: NOT_ON_SERVER,

  isAbsent: ({ value }) => value === null,
  add: (want) => ({ after: want, details: [shown(want.value)] }),
  update: (want, { value: have }) =>
    same(valuesIn(want.value), valuesIn(have.value))
      ? undefined
      : { before: have, after: want, details: [`${shown(have.value)} -> ${shown(want.value)}`] },
  remove: ({ value }) => ({ before: value, details: [shown(value.value)] }),
  review: (policyContext, _, plans) => reviewValues(policyContext, plans),

  // Only what a repo must have. Any other value could bring in a ruleset before the repo is set up.
  async atCreation(declared, policyContext) {
    const definitions = await readDefinitions(policyContext);
    const values = [...declared].flatMap(([name, { value }]) => {
      const definition = definitions.get(name)?.value;
      return value && definition?.required && !whyRefused(definition, value) ? [[name, fitted(definition, value)]] : [];
    });
    return values.length > 0 ? { custom_properties: Object.fromEntries(values) } : {};
  },
  requests: (changes) => [{
    changes,
    route: `PATCH ${REPO}/properties/values`,
    body: { properties: changes.map(({ key, after }) => ({ property_name: key, value: after?.value ?? null })) },
    units: changes.map((change) => [change]),
  }],

  toSpec: (have) => have,
  conceal: (reversal) =>
    (reversal.after as Property | undefined)?.is_default
      ? reversal.before ? { ...reversal, after: undefined } : undefined
      : reversal,
  toEntry: (facts) => Object.fromEntries(facts.map(({ key, value }) => [key, value.value])),
});
