// An environment's rules, as they are declared and as GitHub has them.
import { equalsIgnoringCase } from "../../../ui/text.ts";
import { normalized, pick, same } from "../../model/json.ts";

/** A slug or a login, or `id:N`. */
export type Reviewer = { team: string; user?: undefined } | { user: string; team?: undefined };

export type Rules = {
  reviewers: Reviewer[];
  /** In minutes. */
  wait_timer: number;
  prevent_self_review: boolean;
  /** GitHub's description lacks it, so a host may not tell. */
  can_admins_bypass?: boolean;
  branches: "all" | "protected" | string[];
  tags: string[];
};

/** Its key is its name in lower case, since GitHub ignores case. */
export type Environment = Partial<Rules> & {
  name: string;
  /** Which of its lists a layer declares empty. No item of theirs would tell that they are managed. */
  empty_variables?: true;
  empty_secrets?: true;
  /** By label. With these, a team that is being renamed is still found among the reviewers. */
  team_ids?: Record<string, number>;
  /** Patterns that are not declared stay. */
  keeps_patterns?: boolean;
  /** Set by `undo`: those that were deleted with it. */
  lost_variables?: Record<string, string>;
};

export type Pattern = { id: number; name: string; type: "branch" | "tag" };

export type LiveEnvironment = Environment & Rules & {
  /** In the order of `reviewers`. */
  reviewer_ids: number[];
  has_hidden_reviewer?: boolean;
  /** Absent if they were not read. `branches` and `tags` are then empty. */
  patterns?: Pattern[];
};

export const NO_RULES: Rules = {
  reviewers: [],
  wait_timer: 0,
  prevent_self_review: false,
  can_admins_bypass: true,
  branches: "all",
  tags: [],
};

export const MAX_REVIEWERS = 6;

export const RULE_KEYS = Object.keys(NO_RULES) as Array<keyof Rules>;

export function labelOf({ team, user }: Reviewer): string {
  return team === undefined ? `user ${user}` : `team ${team}`;
}

/** GitHub answers 200 to a reviewer that it then leaves out. */
export function whyDropped(reviewers: Reviewer[]): { message: string; hint: string } {
  return {
    message: `GitHub drops a reviewer without access to the repo: ${reviewers.map(labelOf).join(", ")}`,
    hint: "Grant access, or apply again once the invitation is accepted.",
  };
}

/** Where a reviewer stands among those that the environment has, or -1. */
export function indexAmong(have: LiveEnvironment, wanted: Reviewer, id = givenId(wanted)): number {
  return have.reviewers.findIndex((one, index) =>
    id === undefined
      ? equalsIgnoringCase(labelOf(one), labelOf(wanted))
      : id === have.reviewer_ids[index] && !one.team === !wanted.team
  );
}

export function givenId({ team, user }: Reviewer): number | undefined {
  return Number(/^id:(\d+)$/.exec(team ?? user)?.[1]) || undefined;
}

/** The live reviewers, spelt as the policy spells those that it names. */
export function reviewersAsIn({ reviewers = [], team_ids }: Partial<Environment>, have: LiveEnvironment): Reviewer[] {
  const declared = new Map(reviewers.map((one) => [indexAmong(have, one, team_ids?.[labelOf(one)]), one]));
  return have.reviewers.map((one, index) => declared.get(index) ?? one);
}

/** `later` on top of `earlier`, without what `later` leaves no room for. */
export function overridden<T extends Partial<Rules>>(earlier: T, later: Partial<Rules>): T {
  return {
    ...earlier,
    ...later.reviewers?.length === 0 && { prevent_self_review: false },
    ...typeof later.branches === "string" && { tags: [] },
    ...later,
  };
}

export function rulesIn<T extends Partial<Rules>>(environment: T): Pick<T, keyof Rules> {
  return pick(environment, RULE_KEYS) as Pick<T, keyof Rules>;
}

/** The rules once `want` is written. */
export function rulesAfter(want: Partial<Environment>, have: Rules): Rules {
  const rules = overridden(rulesIn(have), rulesIn(want));
  if (want.keeps_patterns && Array.isArray(have.branches) && Array.isArray(rules.branches)) {
    rules.branches = normalized([...have.branches, ...rules.branches]);
    rules.tags = normalized([...have.tags, ...rules.tags]);
  }
  // Tags are among the selected refs, so they turn that choice on.
  const branches = rules.tags.length > 0 && typeof rules.branches === "string" ? [] : rules.branches;
  return { ...rules, branches };
}

/** The rules that are not those of a new environment. */
export function rulesInForce(rules: Rules): Partial<Rules> {
  return pick(rules, RULE_KEYS.filter((key) => !same(rules[key], NO_RULES[key])));
}

/** GitHub also lets all deploy while a selection has no pattern. */
export function letsAllDeploy({ branches, tags }: Pick<Rules, "branches" | "tags">): boolean {
  return branches === "all" || branches.length + tags.length === 0;
}
