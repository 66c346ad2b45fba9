import { isAdmin } from "../access.ts";
import { connection } from "../graphql/connection.ts";
import { idOf } from "../ids.ts";
import { autolinkRoutes } from "../rest/autolinks.ts";
import { deployKeyRoutes } from "../rest/deploy_keys.ts";
import { milestoneRoutes } from "../rest/milestones.ts";
import { pagesRoutes } from "../rest/pages.ts";
import { propertyRoutes } from "../rest/properties.ts";

export const area = {
  routes: { ...autolinkRoutes, ...deployKeyRoutes, ...milestoneRoutes, ...pagesRoutes, ...propertyRoutes },
  permissions: [
    [/^(PUT|DELETE) O\/properties\/schema/, "organization_custom_properties=admin", ["admin:org"]],
    [/^GET R\/properties/, "metadata=read"],
    [/ R\/properties/, "repository_custom_properties=write"],
    [/^GET R\/pages/, "pages=read"],
    [/ R\/pages/, "pages=write,administration=write"],
    [/ R\/milestones/, "issues=*; pull_requests=*"],
    [/\/generate$/, "administration=write,contents=read"],
  ],
  fieldPermissions: [
    [/^Repository\.milestones$/, "issues=read; pull_requests=read"],
    [/^Repository\.deployKeys$/, "administration=read"],
  ],

  repository: ({ grant }, repo) => ({
    // A user who is no admin is shown none, and no error.
    deployKeys: (page) =>
      connection(
        isAdmin(grant, repo.owner) || !grant.user ? repo.deployKeys : [],
        page,
        (key) => ({ ...key, readOnly: key.read_only }),
      ),
    milestones(args) {
      const nodes = repo.milestones.map((one) => {
        const { title, description = null, state = "open", due_on: dueOn = null } = one;
        return { number: idOf(one), title, description, state: state.toUpperCase(), dueOn };
      });
      return connection(nodes.filter(({ state }) => args.states?.includes(state) ?? true), args);
    },
  }),
};
