// What is wrong with a repo's protection, whatever any policy says.
import { covers, type RefPatterns } from "../ref_patterns.ts";

export type Check = "unprotected-default-branch" | "admin-bypass" | "unprotected-release-tags" | "inactive-ruleset";

export interface Finding {
  check: Check;
  detail: string;
}

export interface AuditedRuleset {
  name: string;
  isOwn: boolean;
  target: string;
  enforcement: string;
  refs: RefPatterns;
  /** Their types, in lower case. */
  rules: string[];
}

/** What could not be read is absent, and no finding rests on it. */
export interface Protections {
  defaultBranch?: string;
  /** The pattern of the classic rule that covers the default branch, or null. */
  classicOnDefault?: string | null;
  classicRules?: Array<{ pattern: string; isAdminEnforced: boolean }>;
  /** With those of the organization and the enterprise that reach the repo. */
  rulesets?: AuditedRuleset[];
  tags?: string[];
}

const GUARDING_RULES = ["deletion", "non_fast_forward", "update", "pull_request", "required_status_checks"];
const VERSION = /(^|[/@_-])(v\d|\d+\.\d)/i;

export function findingsOf(
  { defaultBranch, classicOnDefault, classicRules = [], rulesets, tags = [] }: Protections,
): Finding[] {
  const findings: Finding[] = [];
  const rulesOn = (target: string, ref: string): string[] =>
    rulesets!.filter((ruleset) =>
      ruleset.target === target && ruleset.enforcement === "active" && covers(ruleset.refs, ref, defaultBranch)
    ).flatMap(({ rules }) => rules);

  if (
    rulesets && defaultBranch && classicOnDefault === null &&
    !rulesOn("branch", `refs/heads/${defaultBranch}`).some((type) => GUARDING_RULES.includes(type))
  ) {
    findings.push({ check: "unprotected-default-branch", detail: `nothing protects ${defaultBranch}` });
  }
  for (const { pattern } of classicRules.filter(({ isAdminEnforced }) => !isAdminEnforced)) {
    findings.push({ check: "admin-bypass", detail: `admins may bypass the classic rule for ${pattern}` });
  }
  const open = !rulesets ? [] : tags.filter((tag) => {
    const rules = VERSION.test(tag) && rulesOn("tag", `refs/tags/${tag}`);
    return rules && !(rules.includes("deletion") && (rules.includes("update") || rules.includes("non_fast_forward")));
  });
  if (open.length > 0) {
    findings.push({
      check: "unprotected-release-tags",
      detail: `${open[0]}${open.length > 1 ? ` and ${open.length - 1} more` : ""} can be moved or deleted`,
    });
  }
  return [...findings, ...inactive((rulesets ?? []).filter(({ isOwn }) => isOwn))];
}

export function inactive(rulesets: Array<Pick<AuditedRuleset, "name" | "enforcement">>): Finding[] {
  return rulesets.filter(({ enforcement }) => enforcement !== "active").map(({ name, enforcement }) => (
    { check: "inactive-ruleset", detail: `"${name}" is ${enforcement === "evaluate" ? "only evaluated" : enforcement}` }
  ));
}
