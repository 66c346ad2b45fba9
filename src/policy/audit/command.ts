import type { FleetFlags } from "../../fleet/fleet.ts";
import type { Context } from "../../ui/context.ts";
import { ExitCode } from "../../ui/errors.ts";
import type { Line } from "../../ui/line.ts";
import { counted } from "../../ui/text.ts";
import { type Finding, findingsOf, inactive } from "./findings.ts";
import { type ReadFailure, unavailable } from "../model.ts";
import { openPolicyContext } from "../open_context.ts";
import { readOrganizationRulesets } from "../read/current.ts";
import { readProtections } from "./read.ts";
import { speaksForOrganization } from "../targets.ts";

interface Audited {
  name: string;
  type: "repo" | "organization";
  findings: Finding[];
  gaps: ReadFailure[];
}

export async function audit(flags: FleetFlags, context: Context): Promise<ExitCode> {
  const { ui } = context;
  using policyContext = await openPolicyContext(flags, context);
  const repos = policyContext.selection.select(policyContext.listing.repos.filter(({ archived }) => !archived));
  const readings = await readProtections(policyContext, repos);
  const all = readings.map(({ repo: { name }, protections, gaps }): Audited => ({
    name,
    type: "repo",
    findings: findingsOf(protections),
    gaps,
  }));
  if (speaksForOrganization(policyContext)) {
    const { items, gaps, isForbidden } = await readOrganizationRulesets(policyContext, new Map());
    const rulesets = [...items.rulesets ?? []].map(([name, { value }]) => ({
      name,
      enforcement: String(value.enforcement),
    }));
    // Even to list them takes the right to change them, which an auditor should not need.
    if (gaps[0]?.status === "unknown" && isForbidden) {
      gaps[0] = unavailable("rulesets", "this token sees only those that reach a repo");
      const inherited = readings.flatMap(({ protections }) => protections.rulesets ?? []).filter(({ isOwn }) => !isOwn);
      rulesets.push(...new Map(inherited.map((ruleset) => [ruleset.name, ruleset])).values());
    }
    all.unshift({ name: policyContext.owner.name, type: "organization", findings: inactive(rulesets), gaps });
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
    owner: policyContext.owner.name,
    subjects: all,
    summary: { repos: repos.length, findings: count, unknown },
    warnings: ui.warnings,
  });
  return unknown > 0 ? ExitCode.failed : count > 0 ? ExitCode.findings : ExitCode.done;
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
