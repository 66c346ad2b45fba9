// What is wrong with a repo's protection, whatever any policy says.
import { covers } from "../ref_patterns.ts";
import { type Act, type Actor, bindsWriters, type Bypass, bypassesOf, REQUIREMENTS, type RuleSource } from "./bans.ts";
import { type Branch, branchesOf, type BranchRules, shadowedRules } from "./branches.ts";
import type { AuditedRuleset } from "./sources.ts";
import { bypassSentences, or, type RefBypass } from "./wording.ts";

export type Check =
  | "unprotected-default-branch"
  | "unprotected-branch"
  | "review-bypass"
  | "force-push-bypass"
  | "admin-bypass"
  | "unprotected-release-tags"
  | "inactive-ruleset";

export interface Finding {
  check: Check;
  detail: string;
  /** Those who are exempt. */
  who?: string[];
}

/** A note tells of an exemption that a sound set-up may have. */
export interface Verdict {
  findings: Finding[];
  notes: string[];
}

/** What could not be read is absent, and no finding rests on it. */
export interface Protections extends Partial<BranchRules> {
  /** With those of the organization and the enterprise that reach the repo. */
  rulesets?: AuditedRuleset[];
  tags?: string[];
}

const VERSION = /(^|[/@_-])(v\d|\d+\.\d)/i;

/** They run the repo, and a way past its rules is usual for them. */
const IN_CHARGE: Array<Actor["kind"]> = ["maintainers", "admins", "organization owners", "enterprise owners"];

export function judge(protections: Protections): Verdict {
  const { classicRules = [], rulesets = [] } = protections;
  const adminBypasses = classicRules.filter(({ isAdminEnforced }) => !isAdminEnforced).map(({ label }): Finding => (
    { check: "admin-bypass", detail: `admins may bypass ${label}`, who: ["admins"] }
  ));
  const branches = protections.classicRules && protections.rulesets
    ? branchesOf({ ...protections, classicRules, rulesets: activeOn("branch", protections) })
    : [];
  const bypasses = judgeBypasses(branches.filter(isProtected));
  const tags = judgeTags(protections);
  const findings = [
    ...unprotected(branches.filter((branch) => !isProtected(branch))),
    ...bypasses.findings,
    ...adminBypasses,
    ...tags.findings,
    ...inactive(rulesets.filter(({ isOwn }) => isOwn)),
  ];
  const inForce = [
    ...branches.flatMap(({ sources }) => sources),
    ...rulesets.filter(({ enforcement }) => enforcement === "active"),
  ];
  const notes = [
    ...flawsOf(inForce).filter((flaw) => !findings.some(({ detail }) => detail.includes(flaw))),
    ...shadowedRules(classicRules).map(({ label }) => `${label} never applies: an older rule takes its branches`),
    ...bypasses.notes,
    ...tags.notes,
  ];
  return { findings, notes };
}

export function inactive(rulesets: Array<Pick<AuditedRuleset, "name" | "enforcement">>): Finding[] {
  return rulesets.filter(({ enforcement }) => enforcement !== "active").map(({ name, enforcement }) => (
    { check: "inactive-ruleset", detail: `"${name}" is ${enforcement === "evaluate" ? "only evaluated" : enforcement}` }
  ));
}

function activeOn(target: string, { rulesets = [] }: Protections): AuditedRuleset[] {
  return rulesets.filter((ruleset) => ruleset.target === target && ruleset.enforcement === "active");
}

function isProtected({ sources }: Branch): boolean {
  return sources.some(({ bans }) => bans.some(bindsWriters));
}

/** One finding for all that are open for the same reasons. Only the default branch is expected to have a rule. */
function unprotected(branches: Branch[]): Finding[] {
  const faulty = branches.filter(({ isDefault, sources }) => isDefault || flawsOf(sources).length > 0);
  return [...Map.groupBy(faulty, ({ sources }) => flawsOf(sources).join()).values()].map((same) => ({
    check: same[0]!.isDefault ? "unprotected-default-branch" : "unprotected-branch",
    detail: withReasons(`nothing protects ${or([...new Set(same.map(({ name }) => name))])}`, same[0]!.sources),
  }));
}

function judgeBypasses(branches: Branch[]): Verdict {
  const byCheck = Map.groupBy(branches.flatMap(bypassesOn), ({ check }) => check);
  return {
    findings: (["review-bypass", "force-push-bypass"] as const).flatMap((check) =>
      bypassSentences(byCheck.get(check) ?? []).map((sentence) => ({ check, ...sentence }))
    ),
    notes: bypassSentences(byCheck.get(undefined) ?? []).map(({ detail }) => detail),
  };
}

/** One without a check is only noted. */
function bypassesOn({ name: ref, isDefault, sources }: Branch): Array<RefBypass & { check?: Check }> {
  // Some branches are there to be rewritten, such as those of a generated site.
  const keepsHistory = isDefault || forbids(sources, "force-push");
  const bypasses = seenBypasses(ref, sources).map((bypass) => ({ ...bypass, check: checkOf(bypass, keepsHistory) }));
  const isRewritable = !sources.some(({ bans }) => bans.some(({ act }) => act === "force-push")) &&
    !forbids(sources, "pull requests") && !forbids(sources, "push");
  if (!isRewritable) return bypasses;
  return [...bypasses, { ref, act: "force-push", actor: { kind: "writers" }, dependsOnMembership: false }];
}

function checkOf(
  { act, actor, isPullRequestOnly, dependsOnMembership }: Bypass,
  keepsHistory: boolean,
): Check | undefined {
  const isEveryone = actor.kind === "writers";
  if (dependsOnMembership || IN_CHARGE.includes(actor.kind) || (isPullRequestOnly && !isEveryone)) return undefined;
  if (REQUIREMENTS.includes(act)) return "review-bypass";
  return act === "force-push" && keepsHistory ? "force-push-bypass" : undefined;
}

function judgeTags(protections: Protections): Verdict {
  const active = activeOn("tag", protections);
  const releases = protections.rulesets ? protections.tags?.filter((tag) => VERSION.test(tag)) ?? [] : [];
  const rulesetsOn = (tag: string): AuditedRuleset[] =>
    active.filter(({ refs }) => covers(refs, `refs/tags/${tag}`, undefined));
  const inBrief = ([first, ...rest]: string[]): string =>
    `${first}${rest.length > 0 ? ` and ${rest.length} more` : ""}`;
  const binds = (tag: string, act: Act): boolean => forbids(rulesetsOn(tag), act);

  const open = releases.filter((tag) => !binds(tag, "delete") || !binds(tag, "push"));
  // A ban on force pushes alone lets a tag move to a later commit.
  const isForwardOnly = open.every((tag) => binds(tag, "delete") && binds(tag, "force-push"));
  const detail = isForwardOnly
    ? `${inBrief(open)} can be moved to a later commit: no ruleset restricts updates`
    : withReasons(`${inBrief(open)} can be moved or deleted`, open.flatMap(rulesetsOn));

  const guarded = Map.groupBy(
    releases.filter((tag) => !open.includes(tag)),
    (tag) => rulesetsOn(tag).map(({ label }) => label).join(),
  );
  return {
    findings: open.length > 0 ? [{ check: "unprotected-release-tags", detail }] : [],
    notes: bypassSentences([...guarded.values()].flatMap((tags) => seenBypasses(inBrief(tags), rulesetsOn(tags[0]!))))
      .map(({ detail }) => detail),
  };
}

/** An entry that was not shown is reported as a gap instead. */
function seenBypasses(ref: string, sources: RuleSource[]): RefBypass[] {
  return bypassesOf(sources).filter(({ actor }) => actor.kind !== "unseen").map((bypass) => ({ ...bypass, ref }));
}

function forbids(sources: RuleSource[], act: Act): boolean {
  return sources.some(({ bans }) => bans.some((ban) => ban.act === act && bindsWriters(ban)));
}

function flawsOf(sources: RuleSource[]): string[] {
  return [...new Set(sources.flatMap(({ flaw }) => flaw ?? []))];
}

function withReasons(statement: string, sources: RuleSource[]): string {
  const reasons = flawsOf(sources);
  return reasons.length > 0 ? `${statement}: ${reasons.join("; ")}` : statement;
}
