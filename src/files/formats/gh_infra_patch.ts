import type { StructuredPatchHunk } from "diff";

/**
 * What gh-infra makes of a patch, or undefined where it refuses. It differs from patch(1) in two ways: a hunk that
 * has no old lines goes before the line that it names, and a patch that lacks its last line ending adds none.
 */
export function patchAsGhInfra(
  text: string,
  hunks: StructuredPatchHunk[],
  isLastLineEnded: boolean,
): string | undefined {
  const old = text.split(/(?<=\n)/);
  let result = "";
  let next = 0;
  for (const hunk of hunks) {
    // The parser has added one to the position of a hunk that has no old lines.
    const start = hunk.oldStart - (hunk.oldLines === 0 ? 2 : 1);
    if (start < next || start > old.length) return undefined;
    result += old.slice(next, start).join("");
    next = start;
    for (const [at, line] of hunk.lines.entries()) {
      const sign = line[0] ?? " ";
      if (sign === "\\") continue;
      const isCut = !isLastLineEnded && hunk === hunks.at(-1) && at === hunk.lines.length - 1;
      const whole = line.slice(1) + (isCut || hunk.lines[at + 1]?.startsWith("\\") ? "" : "\n");
      if (sign !== "+" && old[next++] !== whole) return undefined;
      if (sign !== "-") result += whole;
    }
  }
  return result + old.slice(next).join("");
}
