import { declaredInBoth, tableAt } from "./org_secrets.ts";

export { entry } from "./org_secrets.ts";
export const held = ({ dependabotSecrets }) => dependabotSecrets;
export const prepare = declaredInBoth("dependabot_secrets");
export const job = { org: { dependabot_secrets: { KEY: "env:HOME" } } };
export const table = tableAt("/orgs/{org}/dependabot/secrets");
