// Walks GitHub's OpenAPI description, so that a bound there cannot be missing here.
import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { KNOWN_RULES } from "../../src/policy/resources/rulesets/parameters.ts";
import { missingParameters } from "../../src/policy/resources/rulesets/refusals.ts";
import { rulesetToRest } from "../../src/policy/resources/rulesets/ruleset.ts";
import { completeRuleset, rulesetEntry } from "../../src/policy/resources/rulesets/schema.ts";
import { SETTINGS } from "../../src/policy/resources/settings/table.ts";
import { ORGANIZATION_EVENTS, OTHER_EVENTS, REPO_EVENTS } from "../../src/policy/resources/webhooks/faults.ts";

const file = createRequire(import.meta.url).resolve("@octokit/openapi/generated/api.github.com.json");
const description = JSON.parse(Deno.readTextFileSync(file));
const resolved = (node) => node.$ref?.split("/").slice(1).reduce((at, step) => at[step], description) ?? node;
const rules = description.components.schemas["repository-rule"].oneOf.map(resolved).map(({ properties }) => ({
  type: properties.type.enum[0],
  schema: properties.parameters ?? { type: "object", properties: {} },
}));

function sample(node) {
  const { type, properties, items, minimum, enum: choices } = resolved(node);
  if (properties) return Object.fromEntries(Object.entries(properties).map(([key, child]) => [key, sample(child)]));
  return items ? [sample(items)] : choices?.[0] ?? minimum ?? { boolean: true, string: "a" }[type] ?? 1;
}

/** The sample with one value changed, each time to the edge of what is described or just past it. */
function* variations(node) {
  const { type, properties, required = [], items, minimum, maximum, enum: choices } = resolved(node);
  const whole = sample(node);
  for (const [key, child] of Object.entries(properties ?? {})) {
    for (const { value, isValid } of variations(child)) yield { value: { ...whole, [key]: value }, isValid };
    const { [key]: _, ...rest } = whole;
    yield { value: rest, isValid: !required.includes(key) };
  }
  for (const { value, isValid } of items ? variations(items) : []) yield { value: [value], isValid };
  for (const value of choices ?? [minimum, maximum].filter(Number.isFinite)) yield { value, isValid: true };
  const outside = [minimum - 1, maximum + 1, ...type === "integer" ? [1.5] : []].filter(Number.isFinite);
  const words = choices || ["integer", "number", "boolean"].includes(type) ? ["unheard of"] : [];
  for (const value of [...outside, ...words]) yield { value, isValid: false };
}

/** The parameters that a new rule is sent with. Undefined if `validate` refuses it. */
function sent(type: string, parameters) {
  const { data } = rulesetEntry.safeParse({ rules: [{ type, parameters }] });
  const ruleset = data && completeRuleset(data, false);
  if (!ruleset || missingParameters(ruleset).length > 0) return undefined;
  return rulesetToRest("a", ruleset).rules[0].parameters ?? {};
}

Deno.test("every described rule is known", () => {
  assert.deepEqual(rules.map(({ type }) => type).sort(), KNOWN_RULES.toSorted());
});

Deno.test("a rule's parameters are refused exactly where the description refuses them", () => {
  for (const { type, schema } of rules) {
    for (const { value, isValid } of variations(schema)) {
      const found = sent(type, value);
      // What is demanded and left out may get a default. A rule may also have no parameters at all.
      const isFilledIn = schema.required?.some((key) => value[key] === undefined && found?.[key] !== undefined) ||
        type === "update" && Object.keys(value).length === 0;
      assert.equal(found !== undefined, isValid || !!isFilledIn, `${type}: ${JSON.stringify(value)}`);
    }
  }
});

Deno.test("a webhook's events are sorted as the description sorts them", () => {
  const described = Object.values(description["x-webhooks"]).map(({ post }) => post["x-github"]);
  for (const { subcategory, "supported-webhook-types": types = [] } of described) {
    const event = subcategory.replaceAll("-", "_");
    // The description has merge_group for Apps alone, but it is not refused on that word only.
    if (types.includes("repository")) assert.ok(REPO_EVENTS.includes(event), event);
    else if (types.includes("organization")) assert.ok(ORGANIZATION_EVENTS.includes(event), event);
    else if (event !== "merge_group") assert.ok(OTHER_EVENTS.includes(event), event);
  }
});

Deno.test("a setting has the values that the description gives it", () => {
  const described = Object.entries(SETTINGS).filter(([, { type }]) => Array.isArray(type));
  for (const [name, { type, path = "", key = name, isOfOrganization }] of described) {
    const { put, patch } = description.paths[(isOfOrganization ? "/orgs/{org}" : "/repos/{owner}/{repo}") + path];
    const { properties } = resolved((put ?? patch).requestBody.content["application/json"].schema);
    // Only the description of Enterprise Cloud has `internal`.
    assert.deepEqual(
      type.filter((value) => value !== "internal").sort(),
      resolved(properties[key]).enum.toSorted(),
      name,
    );
  }
});
