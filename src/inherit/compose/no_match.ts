// Warnings about an operation that finds no file.
import type { Part } from "../../config/part.ts";
import { namesInBrief } from "../../ui/text.ts";
import { type GlobOperation, isConfigName } from "../model.ts";

/** Only its owners can tidy an upstream's patterns, so a consumer hears only of an operation that it will miss. */
export function idleGlobs({ kind, part, globs }: GlobOperation, paths: string[], isOwn: boolean): string | undefined {
  // Many configs exclude these out of caution.
  const isNeverTaken = (glob: string) => kind === "exclude" && (/^\.git(\/|$)/.test(glob) || isConfigName(glob));
  const idle = globs.filter(({ written, matches }) => !isNeverTaken(written) && !paths.some(matches));
  const matters = isOwn || (kind !== "exclude" && idle.length === globs.length);
  return idle.length > 0 && matters ? noMatch(part, kind, idle.map(({ written }) => written)) : undefined;
}

export function noMatch({ where }: Part, kind: string, patterns: string[]): string {
  const hint = kind === "include"
    ? "Check the spelling."
    : "It sees only what the operations above it took, under the names that they left.";
  return `${where}: ${kind} matches no file with ${namesInBrief(patterns.map((one) => `"${one}"`), false)}. ${hint}`;
}
