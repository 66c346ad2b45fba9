import { repoTraitRoutes } from "../rest/repo_traits.ts";

export const area = {
  routes: repoTraitRoutes,
  permissions: [
    [/^GET O\/teams\/\{team_slug\}\/repos$/, "members=read"],
    [/^GET O\/properties\//, "organization_custom_properties=read"],
  ],
};
