import { structuredPatch } from "diff";
import type { Line } from "./line.ts";
import { counted } from "./text.ts";
import { UNBROKEN } from "./wrap.ts";

const MOST_LINES = 400;
/** The search takes time in the square of this. */
const MOST_EDITS = 2000;

/** The hunks of a unified diff. */
export function unifiedDiff(before: string, after: string, mostLines = MOST_LINES): string[] {
  const patch = structuredPatch("", "", before, after, "", "", {
    context: 3,
    maxEditLength: before && after ? MOST_EDITS : Infinity,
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
  return lines.length <= mostLines
    ? lines
    : [...lines.slice(0, mostLines), `(and ${counted(lines.length - mostLines, "more line")})`];
}

export function diffLine(text: string): Line {
  const style = ({ "+": "green", "-": "red", "@": "cyan" } as const)[text[0] as "+"];
  return [UNBROKEN, style ? [style, text] : text];
}
