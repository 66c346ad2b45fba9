// What an audit reads of a repo.
import pMap from "p-map";
import * as z from "zod";
import { compileGlob } from "../../config/pattern.ts";
import { LOOKUPS_AT_ONCE } from "../../fleet/fleet.ts";
import { isInstallation } from "../../github/account.ts";
import { type Connection, type Listed, nodesOf } from "../../github/batch.ts";
import { PAGE_SIZE } from "../../github/client.ts";
import { warnOfQuota } from "../../github/quota.ts";
import { REPO, type Repo } from "../../github/repo.ts";
import { type List, Sections } from "../../github/sections.ts";
import type { Protections } from "./findings.ts";
import { type ReadFailure, readFailure } from "../model.ts";
import { FOR_ADMINS } from "../resources/branch_protection/rule.ts";
import type { RefPatterns } from "../ref_patterns.ts";
import { orReadFailure, type PolicyContext } from "../read/context.ts";

const tagList = z.array(z.object({ name: z.string() }));

/** Classic rules, tags, and a page of ten rulesets with their rules. */
const LISTS_IN_A_REPO = 13;

const CLASSIC: List = { name: "branchProtectionRules", node: "pattern isAdminEnforced", pageSize: 50 };
const RULESETS: List = {
  name: "rulesets",
  arguments: "includeParents: true",
  node:
    "name target enforcement source { __typename } conditions { refName { include exclude } } rules(first: 100) { nodes { type } }",
  pageSize: 10,
};
const TAGS =
  'refs(refPrefix: "refs/tags/", first: 100, orderBy: { field: TAG_COMMIT_DATE, direction: DESC }) { nodes { name } }';

interface RulesetNode {
  name: string;
  target: string | null;
  enforcement: string;
  source: { __typename: string };
  conditions: { refName: RefPatterns | null };
  rules: Connection<{ type: string }> | null;
}

interface BranchData {
  defaultBranchRef: { name: string; branchProtectionRule: { pattern: string } | null } | null;
}

export interface ProtectionReading {
  repo: Repo;
  protections: Protections;
  gaps: ReadFailure[];
}

/** Without the Contents permission, GraphQL shows no branch and no tag. The listing and REST then stand in. */
export async function readProtections(
  { github, rest }: PolicyContext,
  repos: Repo[],
): Promise<ProtectionReading[]> {
  await warnOfQuota(github, { graphql: repos.length * LISTS_IN_A_REPO / 100 });
  const sections = new Sections(github);
  const isApp = await isInstallation(github);
  const withoutTags: ProtectionReading[] = [];
  const readings = repos.map((repo) => {
    const reading = { repo, protections: {}, gaps: [] };
    addRules(sections, reading, isApp);
    addDefaultBranch(sections, reading);
    addTags(sections, reading, () => withoutTags.push(reading));
    return reading;
  });
  {
    using progress = github.context.ui.progress(repos.length);
    await sections.read((count) => progress.advance(count));
  }
  if (withoutTags.length === 0) return readings;
  const isFree = rest.freeReads();
  await warnOfQuota(github, { core: withoutTags.filter(({ repo }) => !isFree(`${REPO}/tags`, repo)).length });
  using progress = github.context.ui.progress(withoutTags.length);
  await pMap(withoutTags, async ({ repo, protections, gaps }) => {
    await orReadFailure(gaps, ["tags"], async () => {
      const tags = await rest.get(`${REPO}/tags`, { owner: repo.owner, repo: repo.name, per_page: PAGE_SIZE }, tagList);
      protections.tags = tags.map(({ name }) => name);
    });
    progress.advance();
  }, { concurrency: LOOKUPS_AT_ONCE });
  return readings;
}

function addRules(sections: Sections, { repo, protections, gaps }: ProtectionReading, isApp: boolean): void {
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
  if (isApp) return;
  sections.add({
    repo,
    fields: () => "viewerCanAdminister",
    take(data: { viewerCanAdminister: boolean } | undefined, error = FOR_ADMINS) {
      if (!protections.classicRules || data?.viewerCanAdminister) return;
      delete protections.classicRules;
      gaps.push(readFailure("branch_protection", error));
    },
  });
}

function addDefaultBranch(sections: Sections, { repo, protections, gaps }: ProtectionReading): void {
  sections.add({
    repo,
    fields: () => "defaultBranchRef { name branchProtectionRule { pattern } }",
    take(data: BranchData | undefined, error = "", refused) {
      if (!data && refused.length === 0) return void gaps.push(readFailure("default branch", error));
      protections.defaultBranch = data ? data.defaultBranchRef?.name : repo.defaultBranch;
      if (!protections.classicRules) return;
      const rule = data
        ? data.defaultBranchRef?.branchProtectionRule
        : protections.classicRules.find(({ pattern }) => compileGlob(pattern)(repo.defaultBranch));
      protections.classicOnDefault = rule?.pattern ?? null;
    },
  });
}

function addTags(sections: Sections, { repo, protections, gaps }: ProtectionReading, onRefusal: () => void): void {
  sections.add({
    repo,
    fields: () => TAGS,
    take(data: { refs: Connection<{ name: string }> | null } | undefined, error = "", refused) {
      if (data) protections.tags = nodesOf(data.refs).map(({ name }) => name);
      else if (refused.length > 0) onRefusal();
      else gaps.push(readFailure("tags", error));
    },
  });
}
