import { idOf } from "../ids.ts";
import { onRepo } from "./guards.ts";
import { invalid, noContent, notFound, type Routes } from "./route.ts";

const LIST = "/repos/{owner}/{repo}/autolinks";

const shape = (link) => ({ id: idOf(link), is_alphanumeric: true, ...link });

/** Whether a reference could belong to either. */
function overlap(a, b): boolean {
  const [short, long] = [a, b].sort((x, y) => x.key_prefix.length - y.key_prefix.length);
  const [start, whole] = [short, long].map(({ key_prefix }) => key_prefix.toLowerCase());
  return start === whole || (short.is_alphanumeric !== false && whole.startsWith(start));
}

// There is no route that changes one, and the list has no pages.
export const autolinkRoutes: Routes = {
  [`GET ${LIST}`]: onRepo((repo) => Response.json(repo.autolinks.map(shape))),

  [`POST ${LIST}`]: onRepo((repo, { body }) => {
    const link = { is_alphanumeric: true, ...body };
    if (repo.autolinks.some((other) => overlap(link, other))) {
      return invalid("KeyLink", undefined, { code: "already_exists", field: "key_prefix" });
    }
    if (/\d$/.test(link.key_prefix)) return invalid("KeyLink", "key_prefix must not end with a number");
    if (!link.url_template.includes("<num>")) return invalid("KeyLink", "url_template is missing a <num> token");
    repo.autolinks.push(link);
    return Response.json(shape(link), { status: 201 });
  }),

  [`DELETE ${LIST}/{autolink_id}`]: onRepo((repo, { params }) => {
    const index = repo.autolinks.findIndex((link) => idOf(link) === Number(params.autolink_id));
    return index < 0 ? notFound() : (repo.autolinks.splice(index, 1), noContent());
  }),
};
