import * as z from "zod";
import { mapOf, refined, verbatim } from "../../config/schema.ts";
import { need } from "../../github/permissions.ts";
import { REPO } from "../../github/repo.ts";
import { ConfigError } from "../../ui/errors.ts";
import { ACTIONS_OFF } from "../read/server.ts";
import { defineCollection } from "./collection/collection.ts";
import { addition, addressOfRepo, changedFields, inList, oneByOne } from "./collection/items.ts";
import { isTooLarge, MAX_KB, nameOfKind } from "./secrets/names.ts";

export type Variable = { value: string };

const PATH = "/actions/variables";
export const VARIABLE_PAGES = { key: "variables", pageSize: 30 };
export const listedVariable = z.object({ name: z.string(), value: z.string() });

const MAX_VARIABLES = 500;

export const variableName = nameOfKind("variable");
export const variableValue = refined(verbatim, (value) => {
  if (value === "") throw new ConfigError("GitHub takes no empty variable", "Give it a value, or remove it.");
  if (!isTooLarge(value)) return value;
  throw new ConfigError(`GitHub takes no variable of more than ${MAX_KB} KB`, "Share it as a file instead.");
});

export const variables = defineCollection<Variable>()({
  key: "variables",
  noun: "variable",
  isCore: true,
  permissions: { plan: need({ actions_variables: "read" }), apply: need({ actions_variables: "write" }) },
  manual: `Name to value, for Actions; at most ${MAX_VARIABLES}, of ${MAX_KB} KB each.`,
  maxItems: MAX_VARIABLES,

  schema: mapOf(variableValue, variableName).optional(),
  load: (values) => new Map(Object.entries(values).map(([name, value]) => [name, { value }])),

  async fetch({ rest }, { repo }) {
    const found = await rest.list(REPO + PATH, addressOfRepo(repo!), listedVariable, VARIABLE_PAGES);
    return found.map(({ name, value }) => [name.toUpperCase(), { value: { value } }]);
  },
  cost: { path: PATH },
  ifNotOnServer: ACTIONS_OFF,

  add: (want) => addition(want),
  update: (want, { value }) => changedFields(want, value),
  remove: ({ value }) => ({ before: value }),
  requests: oneByOne(({ action, key, after }) => inList(action, REPO + PATH, key, { name: key, ...after })),

  toSpec: (have) => have,
  toEntry: (facts) => Object.fromEntries(facts.map(({ key, value }) => [key, value.value])),
});
