// Warnings about an operation that finds no file.
import type { Part } from "../../config/part.ts";
import { namesInBrief } from "../../ui/text.ts";
import { type GlobOperation, isConfigName } from "../model.ts";

/** Only its owners can tidy an upstream's patterns, so a consumer hears only of an operation that it will miss. */
export function idleGlobs({ kind, part, globs }: GlobOperation, paths: string[], isOwn: boolean): string | undefined {
  const idle = globs.filter(({ matches }) => !paths.some(matches)).map(({ written }) => written);
  const isAllIdle = idle.length === globs.length;
  const told = kind === "exclude"
    ? idle.filter((glob) => isOwn && (paths.length === 0 || !isPrecaution(glob)))
    // common-repo's manual puts a pattern for dotfiles beside each **, which covers them already.
    : idle.filter((glob) => isAllIdle || (isOwn && !/(^|\/)\.\*/.test(glob)));
  return told.length > 0 ? noMatch(part, kind, told) : undefined;
}

/** Configs exclude such as `target/**` in case there is one. */
function isPrecaution(glob: string): boolean {
  return glob.includes("*") || /^\.git\/?$/.test(glob) || isConfigName(glob);
}

export function noMatch({ where }: Part, kind: string, patterns: string[]): string {
  const hint = kind === "include"
    ? "Check the spelling."
    : "It sees only what the operations above it took, under the names that they left.";
  return `${where}: ${kind} matches no file with ${namesInBrief(patterns.map((one) => `"${one}"`), false)}. ${hint}`;
}
