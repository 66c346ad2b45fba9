import * as fc from "fast-check";

const one = fc.constantFrom;
export const entry = fc.record({
  cost: one("007", "no", "a: b", null),
  pci: one(true, false),
  langs: one("go", ["ts", "go"], []),
}, { requiredKeys: [] });
export const empty = {};
export const held = ({ properties }) => properties;

/** They are the enterprise's, so that no random policy removes them. */
export function prepare({ account }) {
  const source_type = "enterprise";
  Object.assign(account.properties, {
    cost: { source_type, value_type: "string" },
    pci: { source_type, value_type: "true_false" },
    langs: { source_type, value_type: "multi_select", allowed_values: ["go", "ts"] },
  });
}

export const job = { repositories: { api: { properties: { cost: "7" } } } };
export const furnish = prepare;

const have = { langs: { value: { value: ["go"] } } };
const patch = (...all) => [["PATCH R/properties/values", {
  properties: all.map(([property_name, value]) => ({ property_name, value })),
}]];

export const table = [
  [{ langs: { value: "go" }, cost: { value: null } }, have, [], []],
  [{ langs: { value: ["go", "ts"] } }, have, ["update langs"], patch(["langs", ["go", "ts"]])],
  [{ cost: { value: "7" } }, have, ["add cost", "remove langs"], patch(["cost", "7"], ["langs", null])],
];
