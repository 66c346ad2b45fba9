import { environmentRoutes } from "../rest/environments.ts";
import { secretRoutes } from "../rest/secrets.ts";

export const area = {
  routes: { ...environmentRoutes, ...secretRoutes },
  permissions: [
    [/ O\/hooks/, "organization_hooks=*", ["admin:org_hook"]],
    [/ O\/actions\/secrets/, "organization_secrets=*", ["admin:org"]],
    [/ O\/actions\/variables/, "organization_actions_variables=*", ["admin:org"]],
    [/ O\/dependabot\/secrets/, "organization_dependabot_secrets=*", ["admin:org"]],
    [/ R\/actions\/secrets/, "secrets=*"],
    [/ R\/dependabot\/secrets/, "dependabot_secrets=*"],
    [/ R\/environments\/.*\/(secrets|variables)/, "environments=*"],
    [/^GET R\/environments/, "actions=read"],
  ],
};
