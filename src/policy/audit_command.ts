import type { FleetFlags } from "../fleet/fleet.ts";
import { isInstallation } from "../github/account.ts";
import { type Connection, type Listed, nodesOf } from "../github/batch.ts";
import type { Repo } from "../github/repo.ts";
import type { Context } from "../ui/context.ts";
import { ExitCode } from "../ui/errors.ts";
import type { Line } from "../ui/terminal.ts";
import { counted } from "../ui/text.ts";
import { type AuditedRuleset, type Finding, findingsOf, inactive, type Protections } from "./audit.ts";
import { type Gap, gapFor } from "./model.ts";
import { openSite } from "./open_site.ts";
import { FOR_ADMINS } from "./protection.ts";
import { readOrganization } from "./read/current.ts";
import { type List, Sections } from "../github/sections.ts";
import { speaksForOrganization } from "./subjects.ts";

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
  conditions: { refName: AuditedRuleset["refs"] | null };
  rules: Connection<{ type: string }> | null;
}

interface RefsData {
  viewerCanAdminister: boolean;
  defaultBranchRef: { name: string; branchProtectionRule: { pattern: string } | null } | null;
  refs: Connection<{ name: string }> | null;
}

interface Audited {
  name: string;
  type: "repo" | "organization";
  findings: Finding[];
  gaps: Gap[];
}

export async function audit(flags: FleetFlags, context: Context): Promise<ExitCode> {
  const { ui } = context;
  using site = await openSite(flags, context);
  const repos = site.selection.select(site.listing.repos.filter(({ archived }) => !archived));
  const sections = new Sections(site.github);
  const isApp = await isInstallation(site.github);
  const readings = repos.map((repo) => ask(sections, repo, isApp));
  {
    using progress = ui.progress(repos.length);
    await sections.read((count) => progress.advance(count));
  }
  const all = readings.map(({ name, protections, gaps }): Audited => ({
    name,
    type: "repo",
    findings: findingsOf(protections),
    gaps,
  }));
  if (speaksForOrganization(site)) {
    const { items, gaps } = await readOrganization(site, new Map());
    const rulesets = [...items.rulesets ?? []].map(([name, { value }]) => ({
      name,
      enforcement: String(value.enforcement),
    }));
    // Even to list them takes the right to change them, which an auditor should not need.
    if (gaps[0]?.status === "unknown" && gaps[0].reason.includes("answered 403")) {
      gaps[0] = { what: "rulesets", status: "unavailable", reason: "this token sees only those that reach a repo" };
      const inherited = readings.flatMap(({ protections }) => protections.rulesets ?? []).filter(({ isOwn }) => !isOwn);
      rulesets.push(...new Map(inherited.map((ruleset) => [ruleset.name, ruleset])).values());
    }
    all.unshift({ name: site.owner.name, type: "organization", findings: inactive(rulesets), gaps });
  }

  const count = all.flatMap(({ findings }) => findings).length;
  const unknown = all.filter(({ gaps }) => gaps.some(({ status }) => status === "unknown")).length;
  const lines = all.flatMap(auditLines);
  ui.printAll([...lines, ...lines.length > 0 ? [[]] : [], [
    `${counted(count, "finding")} in ${counted(repos.length, "repo")}.${
      unknown > 0 ? ` ${unknown} could not be read in full.` : ""
    }`,
  ]]);
  ui.printJson({
    owner: site.owner.name,
    subjects: all,
    summary: { repos: repos.length, findings: count, unknown },
    warnings: ui.warnings,
  });
  return unknown > 0 ? ExitCode.failed : count > 0 ? ExitCode.findings : ExitCode.done;
}

function ask(sections: Sections, repo: Repo, isApp: boolean): { name: string; protections: Protections; gaps: Gap[] } {
  const protections: Protections = {};
  const gaps: Gap[] = [];
  // Where the plan has no such thing, there is none to protect the repo.
  const nodesOrGap = <Node>(what: string, { nodes, error }: Listed<Node>): Node[] | undefined => {
    if (!nodes) gaps.push(gapFor(what, error));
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
      if (!data) return void gaps.push(gapFor("branches and tags", error));
      protections.defaultBranch = data.defaultBranchRef?.name;
      protections.tags = nodesOf(data.refs).map(({ name }) => name);
      if (!protections.classicRules) return;
      if (!isApp && !data.viewerCanAdminister) gaps.push(gapFor("branch_protection", FOR_ADMINS));
      else {
        protections.classicOnDefault = data.defaultBranchRef?.branchProtectionRule?.pattern ?? null;
      }
    },
  });
  return { name: repo.name, protections, gaps };
}

function auditLines({ name, type, findings, gaps }: Audited): Line[] {
  const label: Line = [`  ${type} `, ["bold", name], " "];
  return [
    ...findings.map(({ check, detail }): Line => [...label, ["yellow", `[${check}]`], ` ${detail}`]),
    ...gaps.map((
      { what, status, reason },
    ): Line => [...label, [status === "unknown" ? "red" : "gray", `[${status}]`], ` ${what}: ${reason}`]),
  ];
}
