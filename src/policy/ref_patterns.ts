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

const samples = new Map<string, string[]>();

/** No ref has this character, so only a wildcard matches it. */
const ANY = "\0";
const PRINTABLE = Array.from({ length: 94 }, (_, index) => String.fromCharCode(33 + index));

/** Names that match a pattern, and as few narrower ones as can be. A rule that matches them all is taken to cover it. */
export function samplesOf(pattern: string): string[] {
  return samples.getOrInsertComputed(pattern, () => {
    const parts = (pattern.match(/\*\*\/|\*+|\?|\[!?[^\]]+\]|./gsu) ?? []).map(fillingsOf);
    const length = Math.max(0, ...parts.map((fillings) => fillings.length));
    return Array.from({ length }, (_, index) => parts.map((fillings) => fillings[index % fillings.length]).join(""))
      .filter((name) => matchesGlob(pattern, name));
  });
}

function fillingsOf(token: string): string[] {
  if (token === "**/") return [`${ANY}/`.repeat(4), ""];
  if (token.startsWith("*")) return [ANY.repeat(8), "0"];
  if (token === "?") return [ANY, "0"];
  if (!/^\[.+\]$/s.test(token)) return [token];
  return [...new Set([ANY, ...PRINTABLE, ...token])].filter((one) => one !== "/" && matchesGlob(token, one));
}

export function isWildcard(pattern: string): boolean {
  return /[*?[]/.test(pattern);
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

/** It looks like a regular expression or a list. git forbids most of these in a name, and a glob has no alternatives. */
export function isNoGlob(pattern: string): boolean {
  return /\/$|[\s~:\\]|\^(?<!\[\^)|\{.*,.*\}|\(.*\|.*\)/.test(pattern);
}
