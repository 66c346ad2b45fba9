import type { Line } from "../../ui/line.ts";
import { capitalized, counted, namesInBrief } from "../../ui/text.ts";
import { hasFailed, hasRisk, type Risk } from "../model/change.ts";
import { excessOf, type Plan, removesTooMuch, risksOf, summarize } from "../plan.ts";
import { changeTitle, folded, type PlanSection } from "./changes.ts";

export function heading({ targets }: PlanSection, inFull: boolean): string {
  const names = targets.map(({ name }) => name);
  if (targets[0]!.isOrganization) return `organization ${names[0]}`;
  return names.length === 1 ? `repo ${names[0]}` : `${names.length} repos: ${namesInBrief(names, inFull)}`;
}

type Subject = { isOrganization?: boolean };

/** As in "the organization and 2 repos". `repos` words the repos' part. */
export function countedTargets(targets: Subject[], repos = (count: number) => counted(count, "repo")): string {
  const count = targets.filter(({ isOrganization }) => !isOrganization).length;
  if (count === targets.length) return repos(count);
  return count > 0 ? `the organization and ${repos(count)}` : "the organization";
}

export function weakened({ targets }: Plan): string {
  const all = targets.filter(({ changes }) => changes.some(({ weakens }) => weakens.length > 0));
  return countedTargets(all, () => "a repo").replace(" and ", " or ");
}

export function summarySentences(plan: Plan): string[] {
  const { targets, undoes } = plan;
  const { repos, changes, weakening, writes, seconds } = summarize(plan);
  const advice = plan.policyContext.github.cutOff?.hint ?? "Fix that, or check the token's access.";
  const failed = targets.filter(hasFailed);
  const noted = undoes ? targets.filter(({ notes }) => notes.length > 0) : [];
  const changed = countedTargets(
    targets.filter((target) => target.changes.length > 0),
    (count) => `${count} of ${counted(repos, "repo")}`,
  );
  const time = seconds < 90 ? `${seconds} s` : `${Math.round(seconds / 60)} min`;
  const cause = failed.length > 0
    ? "in what could be read"
    : undoes
    ? "there is nothing more that can be taken back"
    : `${countedTargets(targets)} ${targets.length === 1 ? "matches" : "match"} the policy`;
  return [
    changes > 0
      ? `Plan: ${counted(changes, "change")}, to ${changed}. About ${counted(writes, "write")}, in ${time}.`
      : `No changes${failed.length > 0 ? "" : ":"} ${cause}.`,
    ...weakening > 0
      ? [`${counted(weakening, "change weakens", "changes weaken")} ${weakened(plan)}, which needs --allow-weakening.`]
      : [],
    ...riskSentences(plan),
    ...noted.length > 0 ? [`Read the notes on ${countedTargets(noted)}: not all may be restored.`] : [],
    ...failed.length > 0
      ? [
        `${capitalized(countedTargets(failed))} ${failed.length === 1 ? "has" : "have"} an error, ` +
        `or a part that could not be read. ${advice}`,
      ]
      : [],
  ];
}

function riskSentences(plan: Plan): string[] {
  const { removals, max_removals: limit, cannot_be_undone: lasting } = risksOf(plan);
  const sumOf = (risk: Risk["kind"], one: string, many: string): string[] => {
    const all = plan.targets.flatMap(({ isOrganization, changes }) =>
      changes.filter((change) => hasRisk(change, risk)).map((change) => ({
        isOrganization,
        title: changeTitle(change),
      }))
    );
    const holders = [...Map.groupBy(all, ({ title }) => title)].sort(([, a], [, b]) => b.length - a.length)
      .map(([title, at]) => at.every((one) => one.isOrganization) ? title : `${title} (${countedTargets(at)})`);
    return all.length > 0 ? [`${counted(all.length, one, many)}: ${namesInBrief(holders, false)}.`] : [];
  };
  return [
    ...sumOf("removes_access", "change removes access", "changes remove access"),
    ...sumOf("new_admin", "change makes a new admin", "changes make a new admin"),
    ...lasting > 0 ? [`${counted(lasting, "change")} cannot be undone in full.`] : [],
    ...removesTooMuch(plan)
      ? [`It removes ${counted(removals, "thing")}, and the limit is ${limit}. That needs --max-removals ${removals}.`]
      : [],
    ...excessOf(plan).map((share) =>
      `It removes ${share}, which is more than a quarter. That needs --max-removals ${removals}.`
    ),
  ];
}

export function uncoveredSentence({ uncovered }: Plan, inFull: boolean): string[] {
  return uncovered.length > 0 ? [`Not covered by the policy: ${namesInBrief(uncovered, inFull)}`] : [];
}

export function planLines(plan: Plan, inFull: boolean): Line[] {
  return [
    ...folded(plan.targets).flatMap((
      entry,
    ): Line[] => [[["bold", heading(entry, inFull)]], ...entry.lines.map((line) => ["  ", ...line]), []]),
    ...[...uncoveredSentence(plan, inFull), ...summarySentences(plan)].map((sentence) => [sentence]),
  ];
}

export function planDocument(plan: Plan): Record<string, unknown> {
  const subjects = plan.targets.map(({ name, isOrganization, changes, gaps, notes, errors }) => (
    {
      name,
      type: isOrganization ? "organization" : "repo",
      changes: changes.map((
        { id: _id, invitationId: _invitation, renamedFrom: _from, remark: _, live: _live, ...shown },
      ) => shown),
      gaps,
      notes,
      errors,
    }
  ));
  return {
    owner: plan.policyContext.owner.name,
    subjects,
    uncovered: plan.uncovered,
    summary: summarize(plan),
    risks: risksOf(plan),
  };
}
