import { tableAt } from "./secrets.ts";

export { empty, entry, held } from "./secrets.ts";
export const job = { repositories: { api: { dependabot_secrets: { KEY: "env:HOME" } } } };
export const table = tableAt("R/dependabot/secrets");
