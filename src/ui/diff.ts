import { structuredPatch } from "diff";
import type { Line } from "./line.ts";
import { counted } from "./text.ts";
import { UNBROKEN } from "./wrap.ts";

const MAX_LINES = 400;
/** The search takes time in the square of this. */
const MAX_EDITS = 2000;

/** The hunks of a unified diff. */
export function unifiedDiff(before: string, after: string, maxLines = MAX_LINES): string[] {
  const patch = structuredPatch("", "", before, after, "", "", {
    context: 3,
    maxEditLength: before && after ? MAX_EDITS : Infinity,
  });
  if (!patch) return ["(too many lines differ to show)"];
  if (before !== after && before.replaceAll("\r\n", "\n") === after.replaceAll("\r\n", "\n")) {
    return ["(only the line endings differ)"];
  }
  const range = (start: number, count: number): string => `${count === 0 ? start - 1 : start},${count}`;
  const lines = patch.hunks.flatMap((hunk) => [
    `@@ -${range(hunk.oldStart, hunk.oldLines)} +${range(hunk.newStart, hunk.newLines)} @@`,
    ...hunk.lines.map((line) => line.replace(/\r$/, "")),
  ]);
  return lines.length <= maxLines
    ? lines
    : [...lines.slice(0, maxLines), `(and ${counted(lines.length - maxLines, "more line")})`];
}

export function diffLine(text: string): Line {
  const style = ({ "+": "green", "-": "red", "@": "cyan" } as const)[text[0] as "+"];
  return [UNBROKEN, style ? [style, text] : text];
}
