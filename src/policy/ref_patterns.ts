import { compileGlob } from "../config/pattern.ts";

/** The refs that a ruleset is for. */
export interface RefPatterns {
  include: string[];
  exclude: string[];
}

const globs = new Map<string, (ref: string) => boolean>();

export function covers(
  refs: RefPatterns,
  ref: string,
  defaultBranch: string | undefined,
): boolean {
  const matches = (pattern: string): boolean => {
    if (pattern === "~ALL" || pattern === "~DEFAULT_BRANCH") {
      return pattern === "~ALL" || ref === `refs/heads/${defaultBranch}`;
    }
    if (!globs.has(pattern)) globs.set(pattern, compileGlob(pattern));
    return globs.get(pattern)!(ref);
  };
  return refs.include.some(matches) && !refs.exclude.some(matches);
}
