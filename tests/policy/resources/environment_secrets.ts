export { held } from "./secrets.ts";

export const job = { repositories: { api: { environments: { live: { secrets: { KEY: "env:HOME" } } } } } };
export { furnish } from "./environments.ts";

const ALL = "R/environments/{environment}/secrets";
const [secret, live] = [{ environment: "A", value: "env:S" }, { value: { environment: "A" } }];

export const table = [
  [{ "a/X": secret, "a/Y": secret }, { "a/X": live, "a/Z": live }, ["add a/Y", "remove a/Z cannot_be_undone"], [
    [`PUT ${ALL}/Y`, "to_seal"],
    [`DELETE ${ALL}/Z`],
  ]],
];
