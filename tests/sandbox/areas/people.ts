import { membersWithRole, userByLogin } from "../graphql/users.ts";
import { memberRoutes } from "../rest/members.ts";
import { orgSettingsRoutes } from "../rest/org_settings.ts";

export const area = {
  routes: { ...memberRoutes, ...orgSettingsRoutes },
  permissions: [
    [/^PATCH O$/, "organization_administration=write", ["admin:org", "repo"]],
    [/ O\/(invitations|memberships)/, "members=*", ["admin:org"]],
  ],
  fieldScopes: [[/^Organization\.membersWithRole$/, ["read:org"]]],
  organization: (viewer, account) => ({ membersWithRole: (page) => membersWithRole(viewer, account, page) }),
  query: ({ state }) => ({ user: ({ login }) => userByLogin(state, login) }),
};
