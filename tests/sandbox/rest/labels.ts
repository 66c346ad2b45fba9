import { idOf, sameName } from "../ids.ts";
import { onRepo } from "./guards.ts";
import { invalid, noContent, notFound, paged, type Routes } from "./route.ts";

const named = (repo, name: string) => repo.labels.find((label) => sameName(label.name, name));

function labelShape({ origin }, repo, label) {
  return {
    id: idOf(label),
    node_id: `LA_${idOf(label)}`,
    url: `${origin}/api/v3/repos/${repo.fullName}/labels/${encodeURIComponent(label.name)}`,
    name: label.name,
    color: label.color,
    description: label.description ?? null,
    default: false,
    archived_at: null,
    archived_by: null,
  };
}

function refusal(repo, { name, color, description }, self?): Response | undefined {
  if ((named(repo, name) ?? self) !== self) {
    return invalid("Label", undefined, { code: "already_exists", field: "name" });
  }
  if (!name.trim() || [...name].length > 50) return invalid("Label", undefined, { code: "invalid", field: "name" });
  if (/^(\p{RGI_Emoji}|\s)+$/v.test(name)) return invalid("Label", "name must contain more than native emoji");
  if (!/^[0-9a-f]{6}$/i.test(color)) return invalid("Label", undefined, { code: "invalid", field: "color" });
  if ([...description ?? ""].length > 100) {
    return invalid("Label", "description is too long (maximum is 100 characters)");
  }
  return undefined;
}

function onLabel(handle, options?) {
  return onRepo((repo, call) => {
    const label = named(repo, call.params.name);
    return label ? handle(label, repo, call) : notFound();
  }, options);
}

export const labelRoutes: Routes = {
  "GET /repos/{owner}/{repo}/labels": onRepo(
    (repo, call) => paged(call.url, repo.labels, (page) => page.map((label) => labelShape(call, repo, label))),
    { open: true },
  ),

  "GET /repos/{owner}/{repo}/labels/{name}": onLabel(
    (label, repo, call) => Response.json(labelShape(call, repo, label)),
    { open: true },
  ),

  "POST /repos/{owner}/{repo}/labels": onRepo((repo, call) => {
    const label = { color: "ededed", description: null, ...call.body };
    const refused = refusal(repo, label);
    if (!refused) repo.labels.push(label);
    return refused ?? Response.json(labelShape(call, repo, label), { status: 201 });
  }),

  "PATCH /repos/{owner}/{repo}/labels/{name}": onLabel((label, repo, call) => {
    const { new_name: name = label.name, color = label.color, description = label.description ?? null } = call.body;
    const next = { name, color, description };
    return refusal(repo, next, label) ?? Response.json(labelShape(call, repo, Object.assign(label, next)));
  }),

  "DELETE /repos/{owner}/{repo}/labels/{name}": onLabel((label, repo) => {
    repo.labels = repo.labels.filter((other) => other !== label);
    return noContent();
  }),
};
