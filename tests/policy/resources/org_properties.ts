import * as fc from "fast-check";
import { DEFAULTS } from "../../../src/policy/resources/properties/definition.ts";

const one = fc.constantFrom;
const select = { value_type: "single_select" };
export const entry = fc.record({
  tier: one(
    { ...select, allowed_values: ["1", "2"], required: true, default_value: "2" },
    { ...select, allowed_values: ["3", "1"], required: false },
  ),
  owner: one({ value_type: "string" }, {
    value_type: "string",
    description: "no",
    values_editable_by: "org_and_repo_actors",
  }),
}, { requiredKeys: [] });
export const held = ({ properties }) => properties;

export const job = { org: { properties: { tier: { value_type: "string" } } } };

const ONE = "/orgs/{org}/properties/schema/tier";
const tier = { ...select, allowed_values: ["1", "2"], required: true, default_value: "2" };
const have = (more) => ({ tier: { value: { ...DEFAULTS, ...tier }, ...more } });

export const table = [
  [{ tier: { allowed_values: ["2", "1"] } }, have({}), [], []],
  [{ tier }, {}, ["add tier"], [[`PUT ${ONE}`, tier]]],
  [{ tier: { description: "Care" } }, have({}), ["update tier"], [[`PUT ${ONE}`, { ...tier, description: "Care" }]]],
  [{ tier: { required: false } }, have({}), ["update tier"], [[`PUT ${ONE}`, {
    ...select,
    allowed_values: ["1", "2"],
  }]]],
  [{}, have({}), ["remove tier cannot_be_undone"], [[`DELETE ${ONE}`]]],
  [{}, have({ isInherited: true }), [], []],
];
