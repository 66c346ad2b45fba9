// The organization's secrets. Actions and Dependabot each have their own.
import { need } from "../../../github/permissions.ts";
import { ORGANIZATION } from "../../../github/repo.ts";
import type { Change } from "../../model/change.ts";
import { ACTIONS_OFF, NOT_ON_SERVER } from "../../read/server.ts";
import { type Collection, defineCollection } from "../collection/collection.ts";
import { oneByOne } from "../collection/items.ts";
import type { ApiRequest } from "../resource.ts";
import {
  type Access,
  accessAfter,
  type Checked,
  listedAccess,
  readAccess,
  type Shared,
  sharedSchema,
} from "../secrets/access.ts";
import { byName } from "../secrets/names.ts";
import { IMPORT_WARNING, referenceFor, secretChanges, secretRequest, secretValue } from "../secrets/secret.ts";
import { accessBody, idsOf } from "../secrets/selected_repos.ts";
import { sharedAddition, sharedParts, sharedUpdate } from "../secrets/shared.ts";

type Secrets = Collection<Checked, Access, Record<string, Shared>>;

/** A change of access alone leaves the value as it is, and does not need it. */
function request(path: string, change: Change<Checked, Access>): Omit<ApiRequest, "changes"> {
  const { key, after, live } = change;
  const at = { item: key };
  if (!after) return secretRequest(change, path, at);
  const access = accessAfter(after, live?.value);
  if (!after.value && !after.visibility) {
    return {
      route: `PUT ${path}/{item}/repositories`,
      at,
      finish: async (_, { directory }) => ({ selected_repository_ids: await idsOf(access.repositories, directory) }),
    };
  }
  const put: Omit<ApiRequest, "changes"> = after.value
    ? secretRequest(change, path, at)
    : { route: `PUT ${path}/{item}`, at };
  return {
    ...put,
    finish: async (body, context) => ({
      ...await put.finish?.(body, context),
      ...await accessBody(access, context.directory),
    }),
  };
}

/** `prefix` starts the names of the variables that `import` makes up. */
function keptAt(path: string, noun: string, prefix: string): Omit<Secrets, "key" | "permissions" | "manual"> {
  return {
    ...sharedParts,
    noun,
    schema: byName("secret", sharedSchema(secretValue)).optional(),

    async fetch(policyContext, reading) {
      const { rest, owner } = policyContext;
      const items = new Map<string, { value: Access }>();
      for (const secret of await rest.list(path, { org: owner.name }, listedAccess, { key: "secrets" })) {
        items.set(secret.name.toUpperCase(), { value: await readAccess(policyContext, path, secret, reading) });
      }
      return items;
    },

    add: (want, { key }) => sharedAddition(`the ${noun} ${key}`, want, secretChanges.add(want)),
    update: (want, { value }, context) =>
      sharedUpdate(`the ${noun} ${context.key}`, want, value, secretChanges.update(want, value, context)),
    remove: secretChanges.remove,
    requests: oneByOne((change) => request(path, change)),

    toSpec: (have) => have,
    written: ({ value: _, ...access }, before) => ({ ...before, ...access }),
    // An addition and a change of access have a way back.
    conceal: (reversal) => Object.keys(reversal.after ?? {}).length > 0 ? reversal : undefined,
    toFacts: (live) =>
      Promise.resolve(
        [...live].map(([key, { value }]) => ({ key, value: { value: referenceFor(prefix, key), ...value } })),
      ),
    importWarning: IMPORT_WARNING,
  };
}

export const orgSecrets = defineCollection<Checked, Access>()({
  key: "org_secrets",
  orgKey: "secrets",
  permissions: {
    plan: need({ organization_secrets: "read" }, "admin:org"),
    apply: need({ organization_secrets: "write" }, "admin:org"),
  },
  manual: "Name to `env:NAME`, or to `value`, `visibility` and `repositories`. See [secrets](secrets.md).",
  ...keptAt(`${ORGANIZATION}/actions/secrets`, "secret", "org"),
  ifNotOnServer: ACTIONS_OFF,
});

export const orgDependabotSecrets = defineCollection<Checked, Access>()({
  key: "org_dependabot_secrets",
  orgKey: "dependabot_secrets",
  permissions: {
    plan: need({ organization_dependabot_secrets: "read" }, "admin:org"),
    apply: need({ organization_dependabot_secrets: "write" }, "admin:org"),
  },
  manual: "The same, for Dependabot.",
  ...keptAt(`${ORGANIZATION}/dependabot/secrets`, "Dependabot secret", "org_dependabot"),
  ifNotOnServer: NOT_ON_SERVER,
});
