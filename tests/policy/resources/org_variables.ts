import * as fc from "fast-check";
import { access } from "./org_secrets.ts";

const variable = fc.tuple(fc.constantFrom("007", "no"), access).map(([value, one]) => ({ value, ...one }));

export const entry = fc.record({ A: variable, B: variable }, { requiredKeys: [] });
export const held = ({ variables }) => variables;
export const job = { org: { variables: { STAGE: "live" } } };

const PATH = "/orgs/{org}/actions/variables";
const live = { value: { value: "0", visibility: "private", repositories: [] } };

export const table = [
  [{ A: { visibility: "private" } }, { A: live }, [], []],
  [{ A: { value: "1", visibility: "all" }, B: { value: "2" } }, { A: live, C: live }, [
    "update A weakens",
    "add B",
    "remove C",
  ], [[`PATCH ${PATH}/A`, { name: "A", value: "1" }], [`POST ${PATH}`, { name: "B", value: "2" }], [
    `DELETE ${PATH}/C`,
  ]]],
];
