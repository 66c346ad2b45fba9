/** Those of environments.ts include them. */
export const held = () => undefined;

export const job = { repositories: { api: { environments: { live: { variables: { STAGE: "live" } } } } } };
export { furnish } from "./environments.ts";

const ALL = "R/environments/{environment}/variables";
const variable = (value: string) => ({ environment: "A/b", value });

export const table = [
  [
    { "a/b/X": variable("1"), "a/b/Y": variable("2") },
    { "a/b/X": { value: variable("0") }, "a/b/Z": { value: variable("3") } },
    ["update a/b/X", "add a/b/Y", "remove a/b/Z"],
    [[`PATCH ${ALL}/X`, { name: "X", value: "1" }], [`POST ${ALL}`, { name: "Y", value: "2" }], [`DELETE ${ALL}/Z`]],
  ],
];
