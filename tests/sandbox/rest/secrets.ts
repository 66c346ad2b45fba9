// Secrets and variables, wherever they are kept. A secret's box is opened, so that a test can look at its value.
import { sameName } from "../ids.ts";
import { onOrganization, onRepo } from "./guards.ts";
import { failure, noContent, notFound, paged, type Routes } from "./route.ts";
import { LONG_AGO, repoShape } from "./shapes.ts";

/** What an organization keeps under a name. Anywhere else there is only the value. */
export interface Shared {
  value: string;
  visibility: "all" | "private" | "selected";
  /** By name. */
  repositories?: string[];
}

/** Makes a route of a handler that takes the values by name. */
type OnStore = (handle: (store, call) => Response | Promise<Response>) => Routes[string];

const MAX_BYTES = 48 * 1024;

function shape(name: string, held) {
  return { name, created_at: LONG_AGO, updated_at: LONG_AGO, visibility: held.visibility };
}

function refusal(store, most: number, name: string, value: string | undefined, body): Response | undefined {
  if (!/^(?!GITHUB_)[A-Z_]\w*$/.test(name)) return failure(422, "Names can only contain letters, digits and _.");
  if (!(name in store) && Object.keys(store).length >= most) return failure(422, `No more than ${most} are allowed.`);
  if (!value) return failure(422, "The value cannot be empty.");
  if (new TextEncoder().encode(value).length > MAX_BYTES) return failure(422, "The value is too large.");
  const isStray = body.selected_repository_ids && (body.visibility ?? store[name].visibility) !== "selected";
  return isStray ? failure(422, "Repositories can only be given when the visibility is selected.") : undefined;
}

/** An id that is none of the organization's repos is dropped. */
function namesOf({ state, account }, ids = []): string[] {
  return state.repos.filter(({ id, owner }) => owner === account.login && ids.map(Number).includes(id)).map((
    { name },
  ) => name);
}

/** A visibility that is sent without its repos selects none. */
function stored(call, value: string, earlier): string | Shared {
  const { visibility, selected_repository_ids: ids } = call.body;
  if (call.params.repo) return value;
  if (!visibility) return { ...earlier, value, ...ids && { repositories: namesOf(call, ids) } };
  return { value, visibility, ...visibility === "selected" && { repositories: namesOf(call, ids) } };
}

function onItem(onStore: OnStore, handle) {
  return onStore((store, call) => {
    const name = (call.params.secret_name ?? call.params.name).toUpperCase();
    return name in store ? handle(name, store, call) : notFound();
  });
}

function removal(onStore: OnStore) {
  return onItem(onStore, (name, store) => (delete store[name], noContent()));
}

/** Each list of secrets has a key of its own. */
async function keysOf({ url }) {
  const { default: sodium } = await import("libsodium-wrappers");
  await sodium.ready;
  const seed = sodium.crypto_generichash(32, url.pathname.replace(/[^/]+$/, "").toLowerCase(), null);
  const { publicKey, privateKey } = sodium.crypto_box_seed_keypair(seed);
  const key_id = sodium.to_hex(publicKey).slice(0, 16);
  function open({ encrypted_value, key_id: given }): string | undefined {
    try {
      const box = Uint8Array.fromBase64(encrypted_value);
      return given === key_id ? sodium.crypto_box_seal_open(box, publicKey, privateKey, "text") : undefined;
    } catch {
      return undefined;
    }
  }
  return { key: publicKey.toBase64(), key_id, open };
}

/** The packaged description lets both lists take ids of either type, and a visibility alone. GitHub does not. */
function shapeProblem(path: string, { encrypted_value, selected_repository_ids: ids = [] }): string | undefined {
  const isDependabot = path.includes("/dependabot/");
  const type = isDependabot ? "string" : "number";
  if (ids.some((id) => (typeof id === "string") !== isDependabot)) return `A repository id is not of type ${type}.`;
  return encrypted_value || isDependabot ? undefined : '"encrypted_value" was not supplied.';
}

export function secretRoutesAt(path: string, onStore: OnStore, most = 100): Routes {
  return {
    [`GET ${path}`]: onStore((store, { url }) => {
      const all = Object.entries(store);
      return paged(url, all, (page) => ({ total_count: all.length, secrets: page.map((one) => shape(...one)) }));
    }),

    [`GET ${path}/public-key`]: onStore(async (_, call) => {
      const { key, key_id } = await keysOf(call);
      return Response.json({ key, key_id });
    }),

    [`PUT ${path}/{secret_name}`]: onStore(async (store, call) => {
      const name = call.params.secret_name.toUpperCase();
      const problem = shapeProblem(path, call.body);
      if (problem) return failure(422, `Invalid request. ${problem}`);
      const earlier = store[name];
      const value = call.body.encrypted_value ? (await keysOf(call)).open(call.body) : earlier?.value;
      if (value === undefined) return failure(422, "The secret could not be decrypted.");
      const refused = refusal(store, most, name, value, call.body);
      if (!refused) store[name] = stored(call, value, earlier);
      return refused ?? (earlier ? noContent() : Response.json({}, { status: 201 }));
    }),

    [`DELETE ${path}/{secret_name}`]: removal(onStore),
  };
}

export function variableRoutesAt(path: string, onStore: OnStore, most: number): Routes {
  const variableShape = ([name, held]) => ({ ...shape(name, held), value: held.value ?? held });
  return {
    [`GET ${path}`]: onStore((store, { url }) => {
      const all = Object.entries(store);
      const present = (page) => ({ total_count: all.length, variables: page.map(variableShape) });
      return paged(url, all, present, { usual: 10, most: 30 });
    }),

    [`POST ${path}`]: onStore((store, call) => {
      const { body } = call;
      const name = body.name.toUpperCase();
      if (name in store) return failure(409, "Variable already exists");
      const refused = refusal(store, most, name, body.value, body);
      if (!refused) store[name] = stored(call, body.value, undefined);
      return refused ?? Response.json({}, { status: 201 });
    }),

    [`PATCH ${path}/{name}`]: onItem(onStore, (name, store, call) => {
      const value = call.body.value ?? store[name].value ?? store[name];
      const refused = refusal(store, most, name, value, call.body);
      if (!refused) store[name] = stored(call, value, store[name]);
      return refused ?? noContent();
    }),

    [`DELETE ${path}/{name}`]: removal(onStore),
  };
}

function selectionRoutes(item: string, onStore: OnStore): Routes {
  const onSelected = (handle) =>
    onItem(
      onStore,
      (name, store, call) =>
        store[name].visibility === "selected" ? handle(store[name], call) : failure(409, "Visibility is not selected."),
    );
  return {
    [`GET ${item}/repositories`]: onSelected(({ repositories = [] }, call) => {
      const all = call.state.repos.filter(({ owner, name }) =>
        owner === call.account.login && repositories.some((one) => sameName(one, name))
      );
      const present = (page) => ({ total_count: all.length, repositories: page.map((repo) => repoShape(call, repo)) });
      return paged(call.url, all, present);
    }),

    [`PUT ${item}/repositories`]: onSelected((held, call) => {
      held.repositories = namesOf(call, call.body.selected_repository_ids);
      return noContent();
    }),
  };
}

const inRepo = (key: string): OnStore => (handle) => onRepo((repo, call) => handle(repo[key], call));
const inOrganization = (key: string): OnStore => (handle) => onOrganization((all, call) => handle(all[key], call));

export const secretRoutes: Routes = {
  ...secretRoutesAt("/repos/{owner}/{repo}/actions/secrets", inRepo("secrets")),
  ...secretRoutesAt("/repos/{owner}/{repo}/dependabot/secrets", inRepo("dependabotSecrets")),
  ...secretRoutesAt("/orgs/{org}/actions/secrets", inOrganization("secrets"), 1000),
  ...selectionRoutes("/orgs/{org}/actions/secrets/{secret_name}", inOrganization("secrets")),
  ...secretRoutesAt("/orgs/{org}/dependabot/secrets", inOrganization("dependabotSecrets"), 1000),
  ...selectionRoutes("/orgs/{org}/dependabot/secrets/{secret_name}", inOrganization("dependabotSecrets")),
  ...variableRoutesAt("/orgs/{org}/actions/variables", inOrganization("variables"), 1000),
  ...selectionRoutes("/orgs/{org}/actions/variables/{name}", inOrganization("variables")),
};
