// What an audit reads of a repo.
import { type Connection, type Listed, nodesOf } from "../../github/batch.ts";
import type { Repo } from "../../github/repo.ts";
import type { List, Sections } from "../../github/sections.ts";
import type { Protections } from "../audit.ts";
import { type ReadFailure, readFailure } from "../model.ts";
import { FOR_ADMINS } from "../protection.ts";
import type { RefPatterns } from "../ref_patterns.ts";

const CLASSIC: List = { name: "branchProtectionRules", node: "pattern isAdminEnforced", pageSize: 50 };
const RULESETS: List = {
  name: "rulesets",
  arguments: "includeParents: true",
  node:
    "name target enforcement source { __typename } conditions { refName { include exclude } } rules(first: 100) { nodes { type } }",
  pageSize: 10,
};
const REFS = `viewerCanAdminister defaultBranchRef { name branchProtectionRule { pattern } }
  refs(refPrefix: "refs/tags/", first: 100, orderBy: { field: TAG_COMMIT_DATE, direction: DESC }) { nodes { name } }`;

interface RulesetNode {
  name: string;
  target: string | null;
  enforcement: string;
  source: { __typename: string };
  conditions: { refName: RefPatterns | null };
  rules: Connection<{ type: string }> | null;
}

interface RefsData {
  viewerCanAdminister: boolean;
  defaultBranchRef: { name: string; branchProtectionRule: { pattern: string } | null } | null;
  refs: Connection<{ name: string }> | null;
}

export function addProtections(
  sections: Sections,
  repo: Repo,
  isApp: boolean,
): { name: string; protections: Protections; gaps: ReadFailure[] } {
  const protections: Protections = {};
  const gaps: ReadFailure[] = [];
  // Where the plan has no such thing, there is none to protect the repo.
  const nodesOrGap = <Node>(what: string, { nodes, error }: Listed<Node>): Node[] | undefined => {
    if (!nodes) gaps.push(readFailure(what, error));
    return nodes ?? (gaps.at(-1)!.status === "unavailable" ? [] : undefined);
  };
  sections.addList<{ pattern: string; isAdminEnforced: boolean }>(
    repo,
    CLASSIC,
    (listed) => protections.classicRules = nodesOrGap("branch_protection", listed),
  );
  sections.addList<RulesetNode>(repo, RULESETS, (listed) => {
    protections.rulesets = nodesOrGap("rulesets", listed)?.map((
      { name, target, enforcement, source, conditions, rules },
    ) => ({
      name,
      isOwn: source.__typename === "Repository",
      target: target?.toLowerCase() ?? "branch",
      enforcement: enforcement.toLowerCase(),
      refs: conditions.refName ?? { include: [], exclude: [] },
      rules: nodesOf(rules).map(({ type }) => type.toLowerCase()),
    }));
  });
  sections.add({
    repo,
    fields: () => REFS,
    take(data: RefsData | undefined, error = "") {
      if (!data) return void gaps.push(readFailure("branches and tags", error));
      protections.defaultBranch = data.defaultBranchRef?.name;
      protections.tags = nodesOf(data.refs).map(({ name }) => name);
      if (!protections.classicRules) return;
      if (!isApp && !data.viewerCanAdminister) gaps.push(readFailure("branch_protection", FOR_ADMINS));
      else {
        protections.classicOnDefault = data.defaultBranchRef?.branchProtectionRule?.pattern ?? null;
      }
    },
  });
  return { name: repo.name, protections, gaps };
}
