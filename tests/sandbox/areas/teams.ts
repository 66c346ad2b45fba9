import { teamFields } from "../graphql/teams.ts";
import { teamMemberRoutes } from "../rest/team_members.ts";

export const area = {
  routes: teamMemberRoutes,
  permissions: [
    [/^(POST|PUT|PATCH|DELETE) O\/teams(?!.*\/repos)/, "members=write", ["admin:org"]],
    [/ O\/(team-sync|external-groups)/, "members=read"],
  ],
  organization: teamFields,
  fieldPermissions: [[/^Organization\.teams?$/, "members=read"]],
  fieldScopes: [[/^Organization\.teams?$/, ["read:org", "read:discussion"]]],
};
