import { UserError } from "../../../ui/errors.ts";
import { ACTIONS_OFF } from "../../read/server.ts";
import { defineCollection } from "../collection/collection.ts";
import type { SendContext } from "../resource.ts";
import { IMPORT_WARNING, readSecretNames, referenceFor, secretChanges, secretRequest } from "../secrets/secret.ts";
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
import { ENVIRONMENT, readAgain } from "./read.ts";
import type { EnvironmentsEntry } from "./schema.ts";

const PATH = `${ENVIRONMENT}/secrets`;

/** A write of the reviewers can succeed and leave none. Any workflow could then read the secret. */
async function requireReviewer(environment: string, context: SendContext): Promise<void> {
  const { reviewers, has_hidden_reviewer } = await readAgain(environment, context);
  if (reviewers.length > 0 || has_hidden_reviewer) return;
  throw new UserError("held back, since its environment has none of its reviewers yet", "Fix that first.");
}

export const environmentSecrets = defineCollection<Held>()({
  key: "environment_secrets",
  within: "environments",
  noun: "environment secret",
  permissions: HELD_PERMISSIONS,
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
  ifNotOnServer: ACTIONS_OFF,

  ...secretChanges,
  add: (want, context) => heldAddition(want, context, secretChanges.add(want)),
  requests: heldRequests((change, at, newRules) => {
    const request = secretRequest(change, PATH, at);
    if (!change.after || !newRules?.reviewers?.length) return request;
    return {
      ...request,
      async finish(body, context) {
        await requireReviewer(at.environment, context);
        return await request.finish!(body, context);
      },
    };
  }),

  toSpec: (have) => have,
  toFacts: (live) =>
    Promise.resolve([...live].map(([key, { value }]) => ({ key, value: { ...value, value: referenceFor(key) } }))),
  toEntry: (facts) => heldEntry("secrets", facts),
  importWarning: IMPORT_WARNING,
});
