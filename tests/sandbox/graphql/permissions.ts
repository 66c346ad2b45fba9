import { TypeInfo, visit, visitWithTypeInfo } from "graphql";
import { hasScope, holds, notAccessible } from "../permissions.ts";
import type { Grant } from "../state.ts";
import { Refusal } from "./connection.ts";
import { schema } from "./schema.ts";

const FIELDS: Array<[field: RegExp, permissions: string]> = [
  [/^Organization\.teams?$/, "members=read"],
  [/^Repository\.milestones$/, "issues=read; pull_requests=read"],
  [/^Repository\.deployKeys$/, "administration=read"],
  [/^Repository\.(defaultBranchRef|refs?|object|isEmpty|releases|collaborators)$/, "contents=read"],
  [/^(PullRequest\.(baseRef|headRef|potentialMergeCommit)|PullRequest(Commit|Review)\.commit)$/, "contents=read"],
  [/\.(pullRequests?|associatedPullRequests)$/, "pull_requests=read"],
  [/^Repository\.labels?$/, "issues=read; pull_requests=read"],
  [/^Repository\.(branchProtectionRules|hasVulnerabilityAlertsEnabled)$/, "administration=read"],
  [/^Commit\.statusCheckRollup$/, "checks=read,statuses=read"],
  [/^Commit\.checkSuites$/, "checks=read"],
  [/^CheckSuite\.workflowRun$/, "actions=read"],
  [/^Organization\.rulesets$/, "organization_administration=write"],
  [/^Mutation\.(createCommitOnBranch|updateRefs)$/, "contents=write"],
  [/^Mutation\.(enqueuePullRequest|enablePullRequestAutoMerge)$/, "contents=write,pull_requests=write"],
  [/^Mutation\.(updateRepository|\w+BranchProtectionRule)$/, "administration=write"],
];

const SCOPES: Array<[field: RegExp, scopes: string[]]> = [
  [/^Organization\.membersWithRole$/, ["read:org"]],
  [/^Organization\.teams?$/, ["read:org", "read:discussion"]],
  [/^PermissionSource\./, ["admin:org"]],
  [/^Team\./, ["read:org", "read:discussion"]],
];

const repoBelow = new WeakMap();

function repoAt(path) {
  return path && (repoBelow.get(path) ?? repoAt(path.prev));
}

/** Refuses a field that takes a permission which the token lacks. A node tells its repo in `hosted`. */
export function checkField(grant: Grant, source, args, { parentType, fieldName, path }) {
  if (!grant.permissions) return;
  if (source.hosted) repoBelow.set(path, source.hosted);
  const needed = fieldName === "node" && args.id?.startsWith("PR_")
    ? "pull_requests=read"
    : FIELDS.find(([pattern]) => pattern.test(`${parentType}.${fieldName}`))?.[1];
  if (needed && !holds(grant, needed, repoAt(path))) throw new Refusal("FORBIDDEN", notAccessible(grant));
}

/** The fields of a query that take a scope of their own. */
export function scopedFields(document): Array<[field: string, scopes: string[]]> {
  const [types, found] = [new TypeInfo(schema), []];
  const Field = ({ name: { value } }) => {
    const scopes = SCOPES.find(([pattern]) => pattern.test(`${types.getParentType()}.${value}`))?.[1];
    if (scopes && value !== "__typename") found.push([value, scopes]);
  };
  visit(document, visitWithTypeInfo(types, { Field }));
  return found;
}

/** A missing scope fails the whole request, before any of it runs. */
export function scopeErrors(grant: Grant, fields: ReturnType<typeof scopedFields>) {
  const quoted = (scopes: string[]) => `[${scopes.map((scope) => `'${scope}'`).join(", ")}]`;
  const withWider = (scopes: string[]) => scopes.includes("read:org") ? [...scopes, "write:org", "admin:org"] : scopes;
  return fields.filter(([, scopes]) => !hasScope(grant, withWider(scopes))).map(([field, scopes]) => ({
    type: "INSUFFICIENT_SCOPES",
    message: "Your token has not been granted the required scopes to execute this query. " +
      `The '${field}' field requires one of the following scopes: ${quoted(scopes)}, ` +
      `but your token has only been granted the: ${quoted(grant.scopes!)} scopes.`,
  }));
}
