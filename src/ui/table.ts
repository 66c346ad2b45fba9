import { type Line, type Part, textOf } from "./line.ts";

/** Rows with their columns lined up. The last column is left as long as it is. */
export function tableLines(rows: Part[][], indent = ""): Line[] {
  const widths: number[] = [];
  for (const row of rows) row.forEach((cell, at) => widths[at] = Math.max(widths[at] ?? 0, textOf(cell).length));
  return rows.map((row) => [
    indent,
    ...row.flatMap((cell, at) =>
      at === row.length - 1 ? [cell] : [cell, " ".repeat(widths[at]! - textOf(cell).length + 2)]
    ),
  ]);
}
