import { nextId } from "../ids.ts";
import { onOrganization, onRepo } from "./guards.ts";
import { invalid, noContent, notFound, paged, type Routes } from "./route.ts";
import { LONG_AGO } from "./shapes.ts";

function storedConfig({ url, content_type = "form", insecure_ssl = "0", secret }) {
  return { url, content_type, insecure_ssl: String(insecure_ssl), ...secret && { secret } };
}

const configShape = (config) => ({ ...storedConfig(config), ...config.secret && { secret: "********" } });
const eventsOf = (hook) => hook.events ?? ["push"];

function hookShape({ origin }, holder, hook) {
  const id = hook.id ??= nextId();
  const url = `${origin}/api/v3/${holder.login ? `orgs/${holder.login}` : `repos/${holder.fullName}`}/hooks/${id}`;
  const ofRepo = {
    type: "Repository",
    last_response: { code: null, status: "unused", message: null },
    test_url: `${url}/test`,
  };
  return {
    id,
    ...holder.login ? { type: "Organization" } : ofRepo,
    name: "web",
    active: hook.active ?? true,
    events: eventsOf(hook).toSorted(),
    config: configShape(hook.config),
    created_at: LONG_AGO,
    updated_at: LONG_AGO,
    url,
    ping_url: `${url}/pings`,
  };
}

function refusal(holder, { config, events }, self?): Response | undefined {
  if (!/^https?:$/.test(URL.parse(config.url)?.protocol)) return invalid("Hook", "Config must contain a valid URL");
  const barred = events.filter((event) =>
    /^(\w+_dispatch|installation\w*)$/.test(event) || (!holder.login && /^(projects_v2\w*|organization)$/.test(event))
  );
  if (barred.length > 0) return invalid("Hook", `These events are not allowed for this hook: ${barred.join(", ")}`);
  const overlaps = (other) => other.config.url === config.url && eventsOf(other).some((one) => events.includes(one));
  if (holder.hooks.some((other) => other !== self && overlaps(other))) {
    return invalid("Hook", `Hook already exists on this ${holder.login ? "organization" : "repository"}`);
  }
  return undefined;
}

/** `onHolder` finds the repo or the organization. */
function hookRoutesAt(path: string, onHolder): Routes {
  const onHook = (handle) =>
    onHolder((holder, call) => {
      const hook = holder.hooks.find(({ id }) => String(id) === call.params.hook_id);
      return hook ? handle(hook, holder, call) : notFound();
    });
  return {
    [`GET ${path}`]: onHolder((holder, call) =>
      paged(call.url, holder.hooks, (page) => page.map((hook) => hookShape(call, holder, hook)))
    ),

    [`GET ${path}/{hook_id}`]: onHook((hook, holder, call) => Response.json(hookShape(call, holder, hook))),

    [`POST ${path}`]: onHolder((holder, call) => {
      const { events = ["push"], active = true, config = {} } = call.body;
      const hook = { id: nextId(), events, active, config: storedConfig(config) };
      const refused = refusal(holder, hook);
      if (!refused) holder.hooks.push(hook);
      return refused ?? Response.json(hookShape(call, holder, hook), { status: 201 });
    }),

    [`PATCH ${path}/{hook_id}`]: onHook((hook, holder, call) => {
      const { events = eventsOf(hook), add_events = [], remove_events = [], active = hook.active ?? true } = call.body;
      const next = {
        active,
        events: [...new Set([...events, ...add_events])].filter((event) => !remove_events.includes(event)),
        // As documented, a secret that is not sent again is removed.
        config: storedConfig(call.body.config ?? { ...hook.config, secret: undefined }),
      };
      return refusal(holder, next, hook) ?? Response.json(hookShape(call, holder, Object.assign(hook, next)));
    }),

    [`PATCH ${path}/{hook_id}/config`]: onHook((hook, _, { body }) => {
      hook.config = storedConfig({ ...hook.config, ...body });
      return Response.json(configShape(hook.config));
    }),

    [`DELETE ${path}/{hook_id}`]: onHook((hook, holder) => {
      holder.hooks = holder.hooks.filter((other) => other !== hook);
      return noContent();
    }),
  };
}

export const hookRoutes: Routes = {
  ...hookRoutesAt("/repos/{owner}/{repo}/hooks", onRepo),
  ...hookRoutesAt("/orgs/{org}/hooks", onOrganization),
};
