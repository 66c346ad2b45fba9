import { need } from "../../../github/permissions.ts";
import { ORGANIZATION } from "../../../github/repo.ts";
import { ACTIONS_OFF } from "../../read/server.ts";
import { defineCollection } from "../collection/collection.ts";
import { addition, changedFields, inList, oneByOne } from "../collection/items.ts";
import {
  type Access,
  accessAfter,
  type Checked,
  listedAccess,
  readAccess,
  readSelected,
  sharedSchema,
} from "../secrets/access.ts";
import { byName } from "../secrets/names.ts";
import { accessBody } from "../secrets/selected_repos.ts";
import { sharedAddition, sharedParts, sharedUpdate } from "../secrets/shared.ts";
import { listedVariable, type Variable, VARIABLE_PAGES, variableValue } from "../variables.ts";

const PATH = `${ORGANIZATION}/actions/variables`;
const listed = listedAccess.extend(listedVariable.shape);

export const orgVariables = defineCollection<Checked, Access & Variable>()({
  key: "org_variables",
  orgKey: "variables",
  noun: "variable",
  permissions: {
    plan: need({ organization_actions_variables: "read" }, "admin:org"),
    apply: need({ organization_actions_variables: "write" }, "admin:org"),
  },
  manual:
    "Name to value, or to `value`, `visibility` and `repositories`, [as for a secret](secrets.md#the-organizations-secrets-and-variables).",
  ...sharedParts,
  schema: byName("variable", sharedSchema(variableValue)).optional(),

  async fetch(policyContext, reading) {
    const { rest, owner } = policyContext;
    const items = new Map<string, { value: Access & Variable }>();
    for (const variable of await rest.list(PATH, { org: owner.name }, listed, VARIABLE_PAGES)) {
      const access = await readAccess(policyContext, PATH, variable, reading);
      items.set(variable.name.toUpperCase(), { value: { value: variable.value, ...access } });
    }
    return items;
  },
  ifNotOnServer: ACTIONS_OFF,

  add: (want, { key }) => sharedAddition(`the variable ${key}`, want, addition({ value: want.value })),
  update: (want, { value: have }, { key }) =>
    sharedUpdate(`the variable ${key}`, want, have, changedFields({ value: want.value ?? have.value }, have)),
  remove: ({ value: { value, visibility } }) => ({ before: { value, visibility } }),
  complete: async (policyContext, _, { value }, { action, key }) =>
    action === "remove" && value.visibility === "selected"
      ? { ...value, repositories: await readSelected(policyContext, PATH, key) }
      : value,
  requests: oneByOne(({ action, key, after, live }) => ({
    ...inList(action, PATH, key, after && { name: key, value: after.value }),
    ...(after?.visibility || after?.repositories) && {
      finish: async (body, { directory }) => ({
        ...body,
        ...await accessBody(accessAfter(after, live?.value), directory),
      }),
    },
  })),

  toSpec: (have) => have,
});
