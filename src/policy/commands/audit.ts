import type { FleetFlags } from "../../fleet/fleet.ts";
import type { Context } from "../../ui/context.ts";
import { ExitCode } from "../../ui/errors.ts";
import type { Line } from "../../ui/line.ts";
import { counted, namesInBrief } from "../../ui/text.ts";
import { BYPASS_ACTORS } from "../audit/exemptions.ts";
import { inactive, judge, type Verdict } from "../audit/findings.ts";
import { readProtections } from "../audit/read.ts";
import { type ReadFailure, unavailable } from "../model/change.ts";
import { openPolicyContext } from "../open_context.ts";
import { orReadFailure } from "../read/context.ts";
import { listRulesets } from "../resources/rulesets/rest.ts";
import { speaksForOrganization } from "../targets.ts";

interface Audited extends Verdict {
  name: string;
  type: "repo" | "organization";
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
    ...judge(protections),
    gaps,
  }));
  if (speaksForOrganization(policyContext)) {
    const gaps: ReadFailure[] = [];
    const rulesets: Array<{ name: string; enforcement: string }> = [];
    const error = await orReadFailure(gaps, ["rulesets"], async () => {
      for (const [name, { value }] of await listRulesets(policyContext)) {
        rulesets.push({ name, enforcement: value.enforcement! });
      }
    });
    // Even to list them takes the right to change them, which an auditor should not need.
    if (gaps[0]?.status === "unknown" && (error?.status === 403 || error?.status === 404)) {
      gaps[0] = unavailable("rulesets", "this token sees only those that reach a repo");
      const inherited = readings.flatMap(({ protections }) => protections.rulesets ?? []).filter(({ isOwn }) => !isOwn);
      rulesets.push(...new Map(inherited.map((ruleset) => [ruleset.name, ruleset])).values());
    }
    all.unshift({
      name: policyContext.owner.name,
      type: "organization",
      findings: inactive(rulesets),
      notes: [],
      gaps,
    });
  }

  const count = all.flatMap(({ findings }) => findings).length;
  const unknown = all.filter(({ gaps }) => gaps.some(({ status }) => status === "unknown")).length;
  const isVerbose = ui.verbosity > 0;
  const notes = all.flatMap((audited) => audited.notes).length;
  const lines = [...all.flatMap((audited) => auditLines(audited, isVerbose)), ...unseenLines(all, isVerbose)];
  const partly = all.filter(({ gaps }) => gaps.some(isUnseen)).length;
  const summary = [
    `${counted(count, "finding")} in ${counted(repos.length, "repo")}.`,
    unknown > 0 && `${unknown} could not be read in full.`,
    partly > 0 && `In ${partly}, this token does not see all who are exempt.`,
  ];
  ui.printAll([...lines, ...lines.length > 0 ? [[]] : [], [summary.filter(Boolean).join(" ")]]);
  if (notes > 0 && !isVerbose) ui.note(`--verbose adds ${counted(notes, "note")} on who else may do what.`);
  ui.printJson({
    owner: policyContext.owner.name,
    subjects: all,
    summary: { repos: repos.length, findings: count, unknown },
    warnings: ui.warnings,
  });
  return unknown > 0 ? ExitCode.failed : count > 0 ? ExitCode.findings : ExitCode.done;
}

function auditLines({ name, type, findings, notes, gaps }: Audited, withNotes: boolean): Line[] {
  const label: Line = [`  ${type} `, ["bold", name], " "];
  return [
    ...findings.map(({ check, detail }): Line => [...label, ["yellow", `[${check}]`], ` ${detail}`]),
    ...(withNotes ? notes : []).map((note): Line => [...label, ["gray", "[note]"], ` ${note}`]),
    ...gaps.filter((gap) => !isUnseen(gap)).map((
      { what, status, reason },
    ): Line => [...label, [status === "unknown" ? "red" : "gray", `[${status}]`], ` ${what}: ${reason}`]),
  ];
}

function isUnseen({ what, status }: ReadFailure): boolean {
  return what === BYPASS_ACTORS && status === "unavailable";
}

/** Each is said once, since a token that is not shown one ruleset's actors is shown none. */
function unseenLines(all: Audited[], inFull: boolean): Line[] {
  const unseen = all.flatMap(({ name, gaps }) => gaps.filter(isUnseen).map(({ reason }) => ({ name, reason })));
  return [...Map.groupBy(unseen, ({ reason }) => reason)].map(([reason, repos]) => [
    repos.length > 1 ? "  repos " : "  repo ",
    ["bold", namesInBrief(repos.map(({ name }) => name), inFull)],
    " ",
    ["gray", "[unavailable]"],
    ` ${BYPASS_ACTORS}: ${reason}`,
  ]);
}
