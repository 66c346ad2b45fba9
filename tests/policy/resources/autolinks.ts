import * as fc from "fast-check";

const one = fc.constantFrom;
export const entry = fc.uniqueArray(
  fc.record({
    key_prefix: one("T-", "t-", "OPS#"),
    url_template: one("https://a.example/<num>", "https://b.example/?id=<num>"),
    is_alphanumeric: fc.boolean(),
  }, { requiredKeys: ["key_prefix", "url_template"] }),
  { selector: ({ key_prefix }) => key_prefix.toLowerCase(), maxLength: 1 },
);
export const empty = [];
export const held = ({ autolinks }) => autolinks;

const link = { key_prefix: "T-", url_template: "https://a.example/<num>" };
export const job = { repositories: { api: { autolinks: [link] } } };

const have = { "t-": { id: 4, value: { ...link, is_alphanumeric: false } } };
const moved = { ...link, url_template: "https://b.example/<num>" };
const longer = { ...link, key_prefix: "T-X-" };

export const table = [
  [{ "t-": link }, have, [], []],
  [{ "t-": moved }, have, ["update T-"], [["POST R/autolinks", { ...moved, is_alphanumeric: false }]]],
  [{ "t-x-": longer }, have, ["add T-X-", "remove T-"], [["DELETE R/autolinks/4"], ["POST R/autolinks", longer]]],
];
