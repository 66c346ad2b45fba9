// What is wrong with a repo's protection, whatever any policy says.
import { classicRuleFor, covers } from "../ref_patterns.ts";
import { type Act, type Actor, bindsWriters, type Bypass, bypassesOf, REQUIREMENTS, type RuleSource } from "./bans.ts";
import type { AuditedRuleset, ClassicRule } from "./sources.ts";
import { bypassSentences } from "./wording.ts";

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
export interface Protections {
  defaultBranch?: string;
  /** The pattern of the classic rule that covers the default branch, or null. Absent if GitHub did not tell. */
  classicOnDefault?: string | null;
  classicRules?: ClassicRule[];
  /** With those of the organization and the enterprise that reach the repo. */
  rulesets?: AuditedRuleset[];
  tags?: string[];
}

const VERSION = /(^|[/@_-])(v\d|\d+\.\d)/i;
const HEADS = "refs/heads/";

/** They run the repo, and a way past its rules is usual for them. */
const IN_CHARGE: Array<Actor["kind"]> = ["maintainers", "admins", "organization owners", "enterprise owners"];

export function judge(protections: Protections): Verdict {
  const { classicRules = [], rulesets = [] } = protections;
  const adminBypasses = classicRules.filter(({ isAdminEnforced }) => !isAdminEnforced).map(({ label }): Finding => (
    { check: "admin-bypass", detail: `admins may bypass ${label}`, who: ["admins"] }
  ));
  const branches = branchesOf(protections).map(judgeBranch);
  const tags = judgeTags(protections);
  return {
    findings: [
      ...branches.flatMap(({ findings }) => findings),
      ...adminBypasses,
      ...tags.findings,
      ...inactive(rulesets.filter(({ isOwn }) => isOwn)),
    ],
    notes: [...branches, tags].flatMap(({ notes }) => notes),
  };
}

export function inactive(rulesets: Array<Pick<AuditedRuleset, "name" | "enforcement">>): Finding[] {
  return rulesets.filter(({ enforcement }) => enforcement !== "active").map(({ name, enforcement }) => (
    { check: "inactive-ruleset", detail: `"${name}" is ${enforcement === "evaluate" ? "only evaluated" : enforcement}` }
  ));
}

function activeOn(target: string, { rulesets = [] }: Protections): AuditedRuleset[] {
  return rulesets.filter((ruleset) => ruleset.target === target && ruleset.enforcement === "active");
}

interface Branch {
  /** A branch's name, or a pattern that stands for all that match it. */
  name: string;
  isDefault: boolean;
  sources: RuleSource[];
  /** Its classic rule takes it out of a wider one, which is a reason to forbid nothing. */
  isException?: boolean;
}

/** The default branch, and each other branch or pattern that a rule names. */
function branchesOf(protections: Protections): Branch[] {
  const { defaultBranch, classicOnDefault, classicRules, rulesets } = protections;
  if (!classicRules || !rulesets) return [];
  const active = activeOn("branch", protections);
  const sourcesOn = (name: string, classic: ClassicRule | undefined): RuleSource[] => [
    ...classic ? [classic] : [],
    ...active.filter(({ refs }) => covers(refs, HEADS + name, defaultBranch)),
  ];
  const onDefault = defaultBranch && classicOnDefault === undefined
    ? classicRuleFor(classicRules, defaultBranch)
    : classicRules.find(({ pattern }) => pattern === classicOnDefault);
  const otherPatterns = ({ refs: { include, exclude } }: AuditedRuleset): string[] =>
    include.filter((pattern) => !covers({ include: [pattern], exclude }, HEADS + defaultBranch, defaultBranch))
      .flatMap((pattern) => pattern === "~ALL" ? "**/*" : pattern.startsWith(HEADS) ? pattern.slice(HEADS.length) : []);
  const others = new Set([
    ...classicRules.filter((rule) => rule !== onDefault).map(({ pattern }) => pattern),
    ...active.flatMap(otherPatterns),
  ]);
  const branches = [...others].map((name): Branch => {
    const classic = classicRuleFor(classicRules, name);
    const isException = !!classicRuleFor(classicRules.filter((rule) => rule !== classic), name);
    return { name, isDefault: false, sources: sourcesOn(name, classic), isException };
  });
  if (!defaultBranch || (classicOnDefault && !onDefault)) return branches;
  return [{ name: defaultBranch, isDefault: true, sources: sourcesOn(defaultBranch, onDefault) }, ...branches];
}

function judgeBranch({ name, isDefault, sources, isException }: Branch): Verdict {
  const bans = sources.flatMap((source) => source.bans);
  const reasons = flawsOf(sources);
  if (!bans.some(bindsWriters)) {
    const detail = withReasons(`nothing protects ${name}`, reasons);
    if (isDefault) return { findings: [{ check: "unprotected-default-branch", detail }], notes: [] };
    const isFinding = reasons.length > 0 && !isException;
    return { findings: isFinding ? [{ check: "unprotected-branch", detail }] : [], notes: [] };
  }
  const byCheck = Map.groupBy(seenBypasses(sources), (bypass) => checkOf(bypass, isDefault));
  const findings = (["review-bypass", "force-push-bypass"] as const).flatMap((check) =>
    bypassSentences(name, byCheck.get(check) ?? []).map((sentence) => ({ check, ...sentence }))
  );
  const isRewritable = !bans.some(({ act }) => act === "force-push" || act === "pull requests" || act === "push");
  const usual = [...byCheck.get(undefined) ?? [], ...isRewritable ? [everyoneMay("force-push")] : []];
  return { findings, notes: [...reasons, ...bypassSentences(name, usual).map(({ detail }) => detail)] };
}

/** Undefined for a bypass that is only noted. */
function checkOf(
  { act, actor, isPullRequestOnly, dependsOnMembership }: Bypass,
  isDefault: boolean,
): Check | undefined {
  const isEveryone = actor.kind === "writers";
  if (dependsOnMembership || IN_CHARGE.includes(actor.kind) || (isPullRequestOnly && !isEveryone)) return undefined;
  if (REQUIREMENTS.includes(act)) return "review-bypass";
  // Some branches are there to be rewritten, such as those of a generated site.
  return act === "force-push" && (isDefault || !isEveryone) ? "force-push-bypass" : undefined;
}

function judgeTags(protections: Protections): Verdict {
  const active = activeOn("tag", protections);
  const releases = protections.rulesets ? protections.tags?.filter((tag) => VERSION.test(tag)) ?? [] : [];
  const rulesetsOn = (tag: string): AuditedRuleset[] =>
    active.filter(({ refs }) => covers(refs, `refs/tags/${tag}`, undefined));
  const inBrief = ([first, ...rest]: string[]): string =>
    `${first}${rest.length > 0 ? ` and ${rest.length} more` : ""}`;
  const binds = (tag: string, act: Act): boolean =>
    rulesetsOn(tag).some(({ bans }) => bans.some((ban) => ban.act === act && bindsWriters(ban)));

  const open = releases.filter((tag) => !binds(tag, "delete") || !binds(tag, "push"));
  // A ban on force pushes alone lets a tag move to a later commit.
  const isForwardOnly = open.every((tag) => binds(tag, "delete") && binds(tag, "force-push"));
  const detail = isForwardOnly
    ? `${inBrief(open)} can be moved to a later commit: no ruleset restricts updates`
    : withReasons(`${inBrief(open)} can be moved or deleted`, flawsOf([...new Set(open.flatMap(rulesetsOn))]));

  const guarded = Map.groupBy(
    releases.filter((tag) => !open.includes(tag)),
    (tag) => rulesetsOn(tag).map(({ label }) => label).join(),
  );
  return {
    findings: open.length > 0 ? [{ check: "unprotected-release-tags", detail }] : [],
    notes: [...guarded.values()].flatMap((tags) =>
      bypassSentences(inBrief(tags), seenBypasses(rulesetsOn(tags[0]!))).map(({ detail }) => detail)
    ),
  };
}

/** An entry that was not shown is reported as a gap instead. */
function seenBypasses(sources: RuleSource[]): Bypass[] {
  return bypassesOf(sources).filter(({ actor }) => actor.kind !== "unseen");
}

function flawsOf(sources: RuleSource[]): string[] {
  return sources.flatMap(({ flaw }) => flaw ?? []);
}

function everyoneMay(act: Act): Bypass {
  return { act, actor: { kind: "writers" }, dependsOnMembership: false };
}

function withReasons(statement: string, reasons: string[]): string {
  return reasons.length > 0 ? `${statement}: ${reasons.join("; ")}` : statement;
}
