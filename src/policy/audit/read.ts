// What an audit reads of a repo.
import pMap from "p-map";
import * as z from "zod";
import { LOOKUPS_AT_ONCE } from "../../fleet/fleet.ts";
import { isInstallation } from "../../github/account.ts";
import { type Connection, type Listed, nodesOf } from "../../github/batch.ts";
import { PAGE_SIZE } from "../../github/client.ts";
import { warnOfQuota } from "../../github/quota.ts";
import { REPO, type Repo } from "../../github/repo.ts";
import { type List, Sections } from "../../github/sections.ts";
import { type ReadFailure, readFailure } from "../model/change.ts";
import { orReadFailure, type PolicyContext } from "../read/context.ts";
import { FOR_ADMINS } from "../resources/branch_protection/rule.ts";
import { type Completed, hasMember, readExemptions } from "./exemptions.ts";
import type { Protections } from "./findings.ts";
import { CLASSIC_FIELDS, type ClassicNode, rulesetFields, type RulesetNode } from "./sources.ts";

const tagList = z.array(z.object({ name: z.string() }));

/** Classic rules, tags, and a page of ten rulesets with their rules. */
const LISTS_IN_A_REPO = 13;

const CLASSIC: List = {
  name: "branchProtectionRules",
  node: "...Classic",
  fragment: `fragment Classic on BranchProtectionRule { ${CLASSIC_FIELDS} }`,
  pageSize: 50,
};
const rulesetsOfRepo = (hasRequiredReviewers: boolean): List => ({
  name: "rulesets",
  arguments: "includeParents: true",
  node: "...Ruleset",
  fragment: `fragment Ruleset on RepositoryRuleset { ${rulesetFields(hasRequiredReviewers)} }`,
  pageSize: 10,
});
const TAGS =
  'refs(refPrefix: "refs/tags/", first: 100, orderBy: { field: TAG_COMMIT_DATE, direction: DESC }) { nodes { name } }';

interface BranchData {
  defaultBranchRef: { name: string; branchProtectionRule: { pattern: string } | null } | null;
}

export interface ProtectionReading {
  repo: Repo;
  protections: Protections;
  gaps: ReadFailure[];
}

/** A reading whose rules still lack their exemptions. */
interface FirstLook extends ProtectionReading {
  classicNodes?: ClassicNode[];
  rulesetNodes?: RulesetNode[];
}

/** Without the Contents permission, GraphQL shows no branch and no tag. The listing and REST then stand in. */
export async function readProtections(policyContext: PolicyContext, repos: Repo[]): Promise<ProtectionReading[]> {
  const { github } = policyContext;
  await warnOfQuota(github, { graphql: repos.length * LISTS_IN_A_REPO / 100 });
  const sections = new Sections(github);
  const isApp = await isInstallation(github);
  const rulesetList = rulesetsOfRepo(await hasMember(github, "PullRequestParameters", "requiredReviewers"));
  const withoutTags: ProtectionReading[] = [];
  const readings = repos.map((repo) => {
    const reading: FirstLook = { repo, protections: {}, gaps: [] };
    addRules(sections, reading, rulesetList, isApp);
    addDefaultBranch(sections, reading);
    addTags(sections, reading, () => withoutTags.push(reading));
    return reading;
  });
  {
    using progress = github.context.ui.progress(repos.length);
    await sections.read((count) => progress.advance(count));
  }
  const { classicRules, rulesets } = await readExemptions(
    github,
    readings.flatMap(({ classicNodes = [] }) => classicNodes),
    readings.flatMap(({ rulesetNodes = [] }) => rulesetNodes),
  );
  for (const { protections, gaps, classicNodes, rulesetNodes } of readings) {
    const take = <Rule>(completed: Completed<Rule>): Rule => {
      gaps.push(...completed.gaps);
      return completed.rule;
    };
    // Age decides which rule applies, and GitHub promises no order.
    classicNodes?.sort((one, other) => one.databaseId - other.databaseId);
    protections.classicRules = classicNodes?.map(({ id }) => take(classicRules.get(id)!));
    protections.rulesets = rulesetNodes?.map(({ id }) => take(rulesets.get(id)!));
  }
  if (withoutTags.length > 0) await readTagsByRest(policyContext, withoutTags);
  return readings;
}

async function readTagsByRest({ github, rest }: PolicyContext, readings: ProtectionReading[]): Promise<void> {
  const isFree = rest.freeReads();
  await warnOfQuota(github, { core: readings.filter(({ repo }) => !isFree(`${REPO}/tags`, repo)).length });
  using progress = github.context.ui.progress(readings.length);
  await pMap(readings, async ({ repo, protections, gaps }) => {
    await orReadFailure(gaps, ["tags"], async () => {
      const tags = await rest.get(`${REPO}/tags`, { owner: repo.owner, repo: repo.name, per_page: PAGE_SIZE }, tagList);
      protections.tags = tags.map(({ name }) => name);
    });
    progress.advance();
  }, { concurrency: LOOKUPS_AT_ONCE });
}

function addRules(sections: Sections, reading: FirstLook, rulesets: List, isApp: boolean): void {
  const { repo, gaps } = reading;
  // Where the plan has no such thing, there is none to protect the repo.
  const nodesOrGap = <Node>(what: string, { nodes, error }: Listed<Node>): Node[] | undefined => {
    if (!nodes) gaps.push(readFailure(what, error));
    return nodes ?? (gaps.at(-1)!.status === "unavailable" ? [] : undefined);
  };
  sections.addList<ClassicNode>(
    repo,
    CLASSIC,
    (listed) => reading.classicNodes = nodesOrGap("branch_protection", listed),
  );
  sections.addList<RulesetNode>(repo, rulesets, (listed) => reading.rulesetNodes = nodesOrGap("rulesets", listed));
  if (isApp) return;
  sections.add({
    repo,
    fields: () => "viewerCanAdminister",
    take(data: { viewerCanAdminister: boolean } | undefined, error = FOR_ADMINS) {
      if (!reading.classicNodes || data?.viewerCanAdminister) return;
      delete reading.classicNodes;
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
      if (data) protections.classicOnDefault = data.defaultBranchRef?.branchProtectionRule?.pattern ?? null;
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
