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

/** Where one kind of secret is kept, and how its route differs from the other's. */
interface Store {
  path: string;
  noun: string;
  /** Goes into the names of the variables that `import` makes up. */
  prefix: string;
  /** GitHub takes a visibility only along with the value. */
  needsValue?: boolean;
  /** GitHub refuses a number for a repo's id, except on the route for the repos alone. */
  takesIdsAsText?: boolean;
}

/** `sent` is the `env:NAME` that went with a change of visibility, and that `undo` has to send too. */
type Recorded = Checked & { sent?: string };

function request({ path, takesIdsAsText }: Store, change: Change<Checked, Access>): Omit<ApiRequest, "changes"> {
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
      ...await accessBody(access, context.directory, takesIdsAsText),
    }),
  };
}

function keptAt(store: Store): Omit<Secrets, "key" | "permissions" | "manual"> {
  const { path, noun, prefix, needsValue } = store;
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
    update(want, { value: have }, { key, forceSecrets }) {
      const title = `the ${noun} ${key}`;
      const isValueDue = needsValue && accessAfter(want, have).visibility !== have.visibility;
      if (isValueDue && !want.value) {
        return {
          error: `GitHub changes the visibility of ${title} only along with its value: declare value: env:NAME`,
        };
      }
      const ofValue = secretChanges.update(want, have, { forceSecrets: forceSecrets || isValueDue });
      return sharedUpdate(title, want, have, ofValue);
    },
    remove: secretChanges.remove,
    requests: oneByOne((change) => request(store, change)),

    toSpec: (have) => have,
    written: ({ value, ...access }, before): Recorded => ({
      ...before,
      ...access,
      ...needsValue && before && access.visibility && { sent: value },
    }),
    restore(spec, have, _, { key, after }) {
      const isValueDue = spec.visibility !== have?.value.visibility;
      return { key, value: { ...spec, value: isValueDue ? (after as Recorded | undefined)?.sent : undefined } };
    },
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
  ...keptAt({ path: `${ORGANIZATION}/actions/secrets`, noun: "secret", prefix: "org", needsValue: true }),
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
  ...keptAt({
    path: `${ORGANIZATION}/dependabot/secrets`,
    noun: "Dependabot secret",
    prefix: "org_dependabot",
    takesIdsAsText: true,
  }),
  ifNotOnServer: NOT_ON_SERVER,
});
