import * as fc from "fast-check";

export const entry = fc.constantFrom({}, {}, {}, { key: "env:HOOK" });
export const empty = {};
/** One that is removed cannot be put back. */
export const held = () => undefined;

export const job = { repositories: { api: { secrets: { KEY: "env:HOME" } } } };

export const tableAt = (path: string) => [
  [{ A: { value: "env:S" }, B: { value: "env:S" } }, { A: { value: {} }, C: { value: {} } }, [
    "add B",
    "remove C cannot_be_undone",
  ], [[`PUT ${path}/B`, "to_seal"], [`DELETE ${path}/C`]]],
];
export const table = tableAt("R/actions/secrets");
