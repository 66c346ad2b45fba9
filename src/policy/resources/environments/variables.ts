import { ACTIONS_OFF } from "../../read/server.ts";
import { defineCollection } from "../collection/collection.ts";
import { addition, changedFields, inList } from "../collection/items.ts";
import {
  type Held,
  HELD_PERMISSIONS,
  heldAddition,
  heldEntry,
  heldRequests,
  loadHeld,
  MAX_HELD,
  readHeld,
  tooMany,
} from "./contents.ts";
import { ENVIRONMENT, readVariables } from "./read.ts";
import type { EnvironmentsEntry } from "./schema.ts";

export const environmentVariables = defineCollection<Held>()({
  key: "environment_variables",
  within: "environments",
  noun: "environment variable",
  permissions: HELD_PERMISSIONS,
  manual: `An environment's \`variables\`; at most ${MAX_HELD} in each.`,

  load: (entry: EnvironmentsEntry) => loadHeld("variables", entry),
  faults: (declared) => tooMany("variables", declared),
  fetch: (policyContext, reading) =>
    readHeld("variables", policyContext, reading, (at) => readVariables(policyContext, at)),
  ifNotOnServer: ACTIONS_OFF,

  add: (want, context) => heldAddition(want, context, addition({ value: want.value })),
  update: ({ value }, have) => changedFields({ value }, have.value),
  remove: ({ value }) => ({ before: value }),
  requests: heldRequests(({ action, after }, at) => ({
    ...inList(action, `${ENVIRONMENT}/variables`, at.item, after && { name: at.item, value: after.value }),
    at: action === "add" ? { environment: at.environment } : at,
  })),

  toSpec: (have) => have,
  toEntry: (facts) => heldEntry("variables", facts),
});
