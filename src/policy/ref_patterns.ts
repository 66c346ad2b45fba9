import { compileGlob } from "../config/pattern.ts";
import { ConfigError } from "../ui/errors.ts";

/** The refs that a ruleset is for. */
export interface RefPatterns {
  include: string[];
  exclude: string[];
}

const globs = new Map<string, (ref: string) => boolean>();

function matchesGlob(pattern: string, name: string): boolean {
  return globs.getOrInsertComputed(pattern, matcherOf)(name);
}

/** GitHub stores any pattern. One that is no glob, such as `[z-a]`, matches nothing. */
function matcherOf(pattern: string): (name: string) => boolean {
  try {
    return compileGlob(pattern);
  } catch (error) {
    if (error instanceof ConfigError) return () => false;
    throw error;
  }
}

/** Only one classic rule applies to a branch: the one that names it, or else the oldest that matches it. */
export function classicRuleFor<Rule extends { pattern: string }>(rules: Rule[], branch: string): Rule | undefined {
  return rules.find(({ pattern }) => pattern === branch) ?? rules.find(({ pattern }) => matchesGlob(pattern, branch));
}

export function covers(
  refs: RefPatterns,
  ref: string,
  defaultBranch: string | undefined,
): boolean {
  const matches = (pattern: string): boolean => {
    if (pattern === "~ALL" || pattern === "~DEFAULT_BRANCH") {
      return pattern === "~ALL" || ref === `refs/heads/${defaultBranch}`;
    }
    return matchesGlob(pattern, ref);
  };
  return refs.include.some(matches) && !refs.exclude.some(matches);
}
