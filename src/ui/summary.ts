import type { Line, Style } from "./line.ts";

/** A count is coloured only if it is not zero. */
export type Count = [label: string, count: number, style?: Style];

export function summaryLines(counts: Count[]): Line[] {
  const parts = counts.flatMap(([label, count, style], index): Line => {
    const text = `${label}: ${count}`;
    return [index === 0 ? "  " : " | ", style && count > 0 ? [style, text] : text];
  });
  return [[], [["bold", "Summary:"]], parts];
}

export function failureSection(lines: Line[]): Line[] {
  return lines.length > 0 ? [[], [["bold", "Failed:"]], ...lines] : [];
}
