import { nextId } from "../ids.ts";
import { onRepo } from "./guards.ts";
import { invalid, noContent, notFound, paged, type Routes } from "./route.ts";
import { LONG_AGO } from "./shapes.ts";

function storedConfig({ url, content_type = "form", insecure_ssl = "0", secret }) {
  return { url, content_type, insecure_ssl: String(insecure_ssl), ...secret && { secret } };
}

const configShape = (config) => ({ ...storedConfig(config), ...config.secret && { secret: "********" } });
const eventsOf = (hook) => hook.events ?? ["push"];

function hookShape({ origin }, repo, hook) {
  const id = hook.id ??= nextId();
  const url = `${origin}/api/v3/repos/${repo.fullName}/hooks/${id}`;
  return {
    id,
    type: "Repository",
    name: "web",
    active: hook.active ?? true,
    events: eventsOf(hook).toSorted(),
    config: configShape(hook.config),
    last_response: { code: null, status: "unused", message: null },
    created_at: LONG_AGO,
    updated_at: LONG_AGO,
    url,
    test_url: `${url}/test`,
    ping_url: `${url}/pings`,
  };
}

function refusal(repo, { config, events }, self?): Response | undefined {
  if (!/^https?:$/.test(URL.parse(config.url)?.protocol)) return invalid("Hook", "Config must contain a valid URL");
  const barred = events.filter((event) => /^(\w+_dispatch|projects_v2\w*|installation\w*|organization)$/.test(event));
  if (barred.length > 0) return invalid("Hook", `These events are not allowed for this hook: ${barred.join(", ")}`);
  const overlaps = (other) => other.config.url === config.url && eventsOf(other).some((one) => events.includes(one));
  if (repo.hooks.some((other) => other !== self && overlaps(other))) {
    return invalid("Hook", "Hook already exists on this repository");
  }
  return undefined;
}

function onHook(handle) {
  return onRepo((repo, call) => {
    const hook = repo.hooks.find(({ id }) => String(id) === call.params.hook_id);
    return hook ? handle(hook, repo, call) : notFound();
  });
}

export const hookRoutes: Routes = {
  "GET /repos/{owner}/{repo}/hooks": onRepo((repo, call) =>
    paged(call.url, repo.hooks, (page) => page.map((hook) => hookShape(call, repo, hook)))
  ),

  "GET /repos/{owner}/{repo}/hooks/{hook_id}": onHook((hook, repo, call) => Response.json(hookShape(call, repo, hook))),

  "POST /repos/{owner}/{repo}/hooks": onRepo((repo, call) => {
    const { events = ["push"], active = true, config = {} } = call.body;
    const hook = { id: nextId(), events, active, config: storedConfig(config) };
    const refused = refusal(repo, hook);
    if (!refused) repo.hooks.push(hook);
    return refused ?? Response.json(hookShape(call, repo, hook), { status: 201 });
  }),

  "PATCH /repos/{owner}/{repo}/hooks/{hook_id}": onHook((hook, repo, call) => {
    const { events = eventsOf(hook), add_events = [], remove_events = [], active = hook.active ?? true } = call.body;
    const next = {
      active,
      events: [...new Set([...events, ...add_events])].filter((event) => !remove_events.includes(event)),
      // As documented, a secret that is not sent again is removed.
      config: storedConfig(call.body.config ?? { ...hook.config, secret: undefined }),
    };
    return refusal(repo, next, hook) ?? Response.json(hookShape(call, repo, Object.assign(hook, next)));
  }),

  "PATCH /repos/{owner}/{repo}/hooks/{hook_id}/config": onHook((hook, _, { body }) => {
    hook.config = storedConfig({ ...hook.config, ...body });
    return Response.json(configShape(hook.config));
  }),

  "DELETE /repos/{owner}/{repo}/hooks/{hook_id}": onHook((hook, repo) => {
    repo.hooks = repo.hooks.filter((other) => other !== hook);
    return noContent();
  }),
};
