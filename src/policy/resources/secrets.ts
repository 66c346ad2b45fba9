// A repo's secrets. Actions and Dependabot each have their own.
import { need } from "../../github/permissions.ts";
import { REPO } from "../../github/repo.ts";
import { ACTIONS_OFF, NOT_ON_SERVER } from "../read/server.ts";
import { type Collection, defineCollection } from "./collection/collection.ts";
import { addressOfRepo, oneByOne } from "./collection/items.ts";
import {
  IMPORT_WARNING,
  MAX_SECRETS,
  readSecretNames,
  referenceFor,
  type Secret,
  secretChanges,
  secretRequest,
  secretsSchema,
  valuesByName,
} from "./secrets/secret.ts";

type Secrets = Collection<Secret, Secret, Record<string, string>>;

/** `prefix` goes into the names of the variables that `import` makes up. */
function keptAt(path: string, ...prefix: string[]): Omit<Secrets, "key" | "noun" | "permissions" | "manual"> {
  return {
    maxItems: MAX_SECRETS,
    schema: secretsSchema,
    load: (values) => new Map(Object.entries(values).map(([name, value]) => [name, { value }])),
    async fetch(policyContext, { repo }) {
      const names = await readSecretNames(policyContext, REPO + path, addressOfRepo(repo!));
      return names.map((name) => [name, { value: {} }]);
    },
    cost: { path },
    ...secretChanges,
    requests: oneByOne((change) => secretRequest(change, REPO + path, { item: change.key })),
    toFacts: (live) =>
      Promise.resolve([...live.keys()].map((key) => ({ key, value: { value: referenceFor(...prefix, key) } }))),
    toEntry: valuesByName,
    importWarning: IMPORT_WARNING,
  };
}

export const secrets = defineCollection<Secret>()({
  key: "secrets",
  noun: "secret",
  permissions: { plan: need({ secrets: "read" }), apply: need({ secrets: "write" }) },
  manual: `Name to \`env:NAME\`, for Actions; at most ${MAX_SECRETS}. See [secrets](secrets.md).`,
  ...keptAt("/actions/secrets"),
  ifNotOnServer: ACTIONS_OFF,
});

export const dependabotSecrets = defineCollection<Secret>()({
  key: "dependabot_secrets",
  noun: "Dependabot secret",
  permissions: { plan: need({ dependabot_secrets: "read" }), apply: need({ dependabot_secrets: "write" }) },
  manual: "The same, for Dependabot.",
  ...keptAt("/dependabot/secrets", "dependabot"),
  ifNotOnServer: NOT_ON_SERVER,
});
