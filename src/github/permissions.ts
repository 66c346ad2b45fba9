// What a login may do, and how to grant it more.
import { listed } from "../ui/text.ts";
import { FROM_GH, kindByPrefix, type Login, type TokenKind } from "./credentials.ts";
import type { Host } from "./host.ts";

/** The API's name of each permission, and ours. Metadata is left out, since every token has it. */
const NAMES = {
  actions: "Actions",
  actions_variables: "Variables",
  administration: "Administration",
  checks: "Checks",
  contents: "Contents",
  dependabot_secrets: "Dependabot secrets",
  environments: "Environments",
  issues: "Issues",
  members: "Members",
  organization_actions_variables: "Organization variables",
  organization_administration: "Organization administration",
  organization_custom_properties: "Organization custom properties",
  organization_dependabot_secrets: "Organization Dependabot secrets",
  organization_hooks: "Organization webhooks",
  organization_secrets: "Organization secrets",
  pages: "Pages",
  pull_requests: "Pull requests",
  repository_custom_properties: "Custom properties",
  repository_hooks: "Webhooks",
  secrets: "Secrets",
  statuses: "Commit statuses",
  workflows: "Workflows",
} as const;

export type Permission = keyof typeof NAMES;
export const PERMISSIONS = Object.keys(NAMES) as Permission[];
export type Level = "read" | "write" | "admin";
export type Permissions = Partial<Record<Permission, Level>>;

/** What something takes, in the two ways that GitHub has of saying so. */
export interface Need {
  /** Of an App, a fine-grained token or a workflow. */
  permissions: Permissions;
  /** Of a classic token or gh's. */
  scopes: string[];
}

/** A login, and as much as GitHub has told of what it was granted. */
export interface Holder {
  kind: TokenKind;
  /** Where its token came from. */
  source: string;
  webUrl: string;
  scopes?: string[];
  permissions?: Record<string, string>;
}

const LEVELS = ["read", "write", "admin"];
const IMPLIED_SCOPES: Record<string, string[]> = {
  "admin:org": ["write:org", "read:org"],
  "write:org": ["read:org"],
  repo: ["public_repo"],
};
/** What `permissions:` in a workflow can give its token. */
export const OF_WORKFLOWS: Permission[] = [
  "actions",
  "checks",
  "contents",
  "issues",
  "pages",
  "pull_requests",
  "statuses",
];

export function need(permissions: Permissions, ...scopes: string[]): Need {
  return { permissions, scopes: ["repo", ...scopes] };
}

export function entriesOf(permissions: Permissions): Array<[Permission, Level]> {
  return Object.entries(permissions) as Array<[Permission, Level]>;
}

export function unionOf(needs: Need[]): Need {
  const lowestFirst = needs.flatMap(({ permissions }) => entriesOf(permissions)).sort(([, a], [, b]) =>
    LEVELS.indexOf(a) - LEVELS.indexOf(b)
  );
  return { permissions: Object.fromEntries(lowestFirst), scopes: [...new Set(needs.flatMap(({ scopes }) => scopes))] };
}

/** GitHub may name a permission that is newer than this program. */
export function permissionNames(permissions: Permissions): string[] {
  return entriesOf(permissions).map(([name, level]) => `${NAMES[name] ?? name}: ${level}`).sort();
}

/** `listed` are the scopes that GitHub has sent. For an App's user token it sends none, which means "cannot tell". */
export function holderOf(
  { kind: way, source, permissions }: Login,
  { webUrl }: Host,
  token = "",
  listed?: string[],
): Holder {
  const ofToken = kindByPrefix(token) ?? (listed?.length ? "classic" : "fine-grained");
  const kind = way === "token" ? ofToken : way === "app" ? "app" : "none";
  return { kind, source, webUrl, permissions, scopes: usesScopes({ kind }) ? listed : undefined };
}

export function usesScopes({ kind }: Pick<Holder, "kind">): boolean {
  return kind === "classic" || kind === "oauth";
}

/** The part of a need that the login is not known to meet, or undefined if it is known to meet all. */
export function unmet({ permissions, scopes }: Need, holder: Holder): Need | undefined {
  if (usesScopes(holder)) {
    const held = (holder.scopes ?? []).flatMap((scope) => [scope, ...IMPLIED_SCOPES[scope] ?? []]);
    const implied = scopes.flatMap((scope) => IMPLIED_SCOPES[scope] ?? []);
    const missing = scopes.filter((scope) => !held.includes(scope) && !implied.includes(scope));
    return missing.length > 0 ? { permissions: {}, scopes: missing } : undefined;
  }
  const missing = entriesOf(permissions).filter(([name, level]) =>
    LEVELS.indexOf(holder.permissions?.[name] ?? "") < LEVELS.indexOf(level)
  );
  return missing.length > 0 ? { permissions: Object.fromEntries(missing), scopes: [] } : undefined;
}

/** False for a fine-grained token and its like, of which GitHub tells only by refusing. */
export function isKnown(holder: Holder): boolean {
  return (usesScopes(holder) ? holder.scopes : holder.permissions) !== undefined;
}

/** Names what the login may lack, and says how to grant it. Undefined if it is known to have it all. */
export function adviceOn(wanted: Need, holder: Holder): string | undefined {
  if (holder.kind === "none") return "It needs a token. Set GITHUB_TOKEN, or run `gh auth login`.";
  const missing = unmet(wanted, holder);
  if (!missing) return undefined;
  const names = usesScopes(holder) ? missing.scopes.map((scope) => `"${scope}"`) : permissionNames(missing.permissions);
  const [list, plural] = [listed(names), names.length > 1 ? "s" : ""];
  const what = usesScopes(holder) ? `the ${list} scope${plural}` : `the permission${plural} ${list}`;
  return `The ${holder.kind.startsWith("app") ? "App" : "token"} needs ${what}. ${howToGrant(missing, holder)}`;
}

export function howToGrant({ permissions, scopes }: Need, { kind, source, webUrl }: Holder): string {
  const it = scopes.length + entriesOf(permissions).length > 1 ? "them" : "it";
  const inApp = `add ${it} in the App's settings, and accept the change for the installation.`;
  if (kind === "classic" && source !== FROM_GH) return `Add ${it} at ${webUrl}/settings/tokens.`;
  if (kind === "classic" || kind === "oauth") {
    const { host } = new URL(webUrl);
    const command = `\`gh auth refresh -s ${scopes}${host === "github.com" ? "" : ` -h ${host}`}\``;
    // gh refuses to refresh while a variable gives it a token.
    return source === FROM_GH ? `Run ${command}.` : `Unset ${source}, and run ${command}.`;
  }
  if (kind === "fine-grained") {
    const adding = `${webUrl}/settings/personal-access-tokens.`;
    if (!permissions.checks) return `Add ${it} at ${adding}`;
    const others = entriesOf(permissions).length > 1 ? ` Add the rest at ${adding}` : "";
    return `A fine-grained token cannot read checks: use a classic one, or an App.${others}`;
  }
  if (kind !== "installation") return `To grant ${it}, ${inApp}`;
  // Nothing tells a workflow's own token from one that a step got for an App.
  const { possible = [], impossible } = Object.groupBy(
    entriesOf(permissions),
    ([name]) => OF_WORKFLOWS.includes(name) ? "possible" : "impossible",
  );
  if (possible.length === 0) return `A workflow's own token cannot have ${it}, so use an App's. For an App, ${inApp}`;
  const lines = possible.map(([name, level]) => `\`${name.replace("_", "-")}: ${level}\``).join(", ");
  const rest = impossible ? " It cannot have the others, so use an App's for those." : "";
  return `For a workflow's own token, put ${lines} under \`permissions:\`.${rest} For an App, ${inApp}`;
}
