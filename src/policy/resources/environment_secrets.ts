import { need } from "../../github/permissions.ts";
import { defineCollection } from "./collection/collection.ts";
import {
  type Held,
  heldAddition,
  heldEntry,
  heldRequests,
  loadHeld,
  MAX_HELD,
  readHeld,
  tooMany,
} from "./environments/contents.ts";
import { ENVIRONMENT } from "./environments/read.ts";
import type { EnvironmentsEntry } from "./environments/schema.ts";
import { IMPORT_WARNING, readSecretNames, referenceFor, secretChanges, secretRequest } from "./secrets/secret.ts";

const PATH = `${ENVIRONMENT}/secrets`;

export const environmentSecrets = defineCollection<Held>()({
  key: "environment_secrets",
  within: "environments",
  noun: "environment secret",
  permissions: {
    plan: need({ actions: "read", environments: "read" }),
    apply: need({ actions: "read", environments: "write" }),
  },
  manual: `An environment's \`secrets\`; at most ${MAX_HELD} in each.`,

  load: (entry: EnvironmentsEntry) => loadHeld("secrets", entry),
  faults: (declared) => tooMany("secrets", declared),
  fetch: (policyContext, reading) =>
    readHeld(
      "secrets",
      policyContext,
      reading,
      async (at) => (await readSecretNames(policyContext, PATH, at)).map((name) => ({ name })),
    ),

  ...secretChanges,
  add: (want, context) => heldAddition(want, context, secretChanges.add(want)),
  requests: heldRequests((change, at) => secretRequest(change, PATH, at)),

  toSpec: (have) => have,
  toFacts: (live) =>
    Promise.resolve([...live].map(([key, { value }]) => ({ key, value: { ...value, value: referenceFor(key) } }))),
  toEntry: (facts) => heldEntry("secrets", facts),
  importWarning: IMPORT_WARNING,
});
