import { idOf } from "../ids.ts";
import { onOrganization } from "./guards.ts";
import { ABRIDGED, failure, notFound, paged, type Routes } from "./route.ts";
import { accountShape, LONG_AGO, profileShape } from "./shapes.ts";

const profile = (call, account) => account ? Response.json(profileShape(call, account)) : notFound();

export const accountRoutes: Routes = {
  "GET /users/{username}": (call) => profile(call, call.state.knownUser(call.params.username)),

  "GET /user/{account_id}": (call) =>
    profile(call, call.state.accounts.find(({ id }) => String(id) === call.params.account_id)),

  "GET /orgs/{org}/custom-repository-roles": onOrganization((account, call) => {
    if (account.plan !== "enterprise") return notFound();
    const rest = { permissions: [], organization: accountShape(call, account), created_at: LONG_AGO };
    const roles = account.customRoles.map((role) => ({ ...role, ...rest, updated_at: LONG_AGO }));
    return Response.json({ total_count: roles.length, custom_roles: roles });
  }),

  "GET /orgs/{org}/installations": onOrganization(({ installations }, { url }) => {
    const response = paged(url, installations, (page) => ({
      total_count: installations.length,
      installations: page.map((app) => ({ id: idOf(app), app_id: app.id, app_slug: app.slug })),
    }));
    response.headers.set("x-sandbox-abridged", "true");
    return response;
  }),

  // A private App is not found here, even where it is installed.
  "GET /apps/{app_slug}"({ state, params, grant }) {
    const app = state.publicApps.find(({ slug }) => slug === params.app_slug);
    if (!app && grant && !grant.user) return failure(403, "Resource not accessible by integration");
    return app ? Response.json({ ...app, node_id: `A_${app.id}`, name: app.slug }, { headers: ABRIDGED }) : notFound();
  },
};
