import * as fc from "fast-check";

export const publicKey = (seed: string) => `ssh-ed25519 AAAA${btoa(seed)}`;

const one = fc.constantFrom;
export const entry = fc.uniqueArray(
  fc.record({ title: one("ci", "007"), key: one("a", "b"), read_only: fc.boolean() }, {
    requiredKeys: ["title", "key"],
  }),
  { maxLength: 1 },
);
export const empty = [];
export const held = ({ deployKeys }) => deployKeys;

/** A key fits one repo only. */
export function prepare(_, policies) {
  for (const { defaults, groups, repositories } of policies) {
    for (const layer of [defaults, groups.shared]) delete layer.deploy_keys;
    for (const [name, { deploy_keys = [] }] of Object.entries(repositories)) {
      for (const declared of deploy_keys) declared.key = publicKey(name + declared.key);
    }
  }
}

const [A, B] = ["a", "b"].map(publicKey);
export const job = { repositories: { api: { deploy_keys: [{ title: "ci", key: A }] } } };

const ci = { title: "ci", key: A, read_only: true };
const have = { ci: { id: A, value: { ...ci, id: 4 } } };

export const table = [
  [{ ci: { title: "ci", key: A } }, have, [], []],
  [{ ci: { title: "ci", key: A } }, {}, ["add ci"], [["POST R/keys", ci]]],
  [{ ci: { ...ci, read_only: false } }, have, ["update ci weakens"], [["POST R/keys", { ...ci, read_only: false }]]],
  [{ cd: { title: "cd", key: A } }, have, ["update cd"], [["POST R/keys", { ...ci, title: "cd" }]]],
  [{ ci: { title: "ci", key: B } }, have, ["update ci removes_access"], [["POST R/keys", { ...ci, key: B }]]],
  [{}, have, ["remove ci removes_access"], [["DELETE R/keys/4"]]],
];
