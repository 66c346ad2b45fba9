// What a token must have been granted, whatever its user's role. REST follows GitHub's published tables. For GraphQL
// there are none, so a field needs what its counterpart in REST needs, or what users report.
import type { HostedRepo } from "./hosted_repo.ts";
import type { Grant } from "./state.ts";

/** These can be read on a public repo without being granted. */
const PUBLIC = ["actions", "checks", "contents", "issues", "pull_requests", "statuses"];

/** `accepted` is as in `X-Accepted-GitHub-Permissions`: alternatives between semicolons, each a list with commas. */
export function holds(grant: Grant | undefined, accepted: string, repo?: HostedRepo): boolean {
  const { permissions } = grant ?? {};
  return !permissions || accepted.split(";").some((set) =>
    set.split(",").every((one) => {
      const [name, level] = one.trim().split("=");
      if (level !== "read") return [level, "admin"].includes(permissions[name]);
      return name === "metadata" || name in permissions || (repo?.visibility === "public" && PUBLIC.includes(name));
    })
  );
}

export function hasScope({ scopes }: Grant, accepted: string[]): boolean {
  return scopes?.some((scope) => accepted.includes(scope)) ?? true;
}

/** An App's user token has no scopes, and is sent the header empty. */
export function scopeHeader({ scopes, prefix }: Grant): Record<string, string> {
  return scopes || prefix === "ghu" ? { "x-oauth-scopes": scopes?.join(", ") ?? "" } : {};
}

export function mayChangeWorkflows(grant: Grant): boolean {
  return hasScope(grant, ["workflow"]) && holds(grant, "workflows=write");
}

export function notAccessible({ user, prefix }: Grant): string {
  return `Resource not accessible by ${user && prefix !== "ghu" ? "personal access token" : "integration"}`;
}
