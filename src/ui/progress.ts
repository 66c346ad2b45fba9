import type { Line } from "./line.ts";

const EIGHTHS = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];

/** A bar that leaves room for the `^C` that a terminal echoes: a line that has wrapped cannot be cleared. */
export function progressLine(done: number, total: number, columns: number, unit = "repo"): Line {
  const counter = `${String(done).padStart(String(total).length)}/${total}`;
  const percent = `${Math.floor(100 * done / total)}%`.padStart(4);
  const cells = columns - `  ${unit}  ${counter} [] ${percent}^C`.length;
  if (cells < 1) return [counter];
  const filled = Math.floor(8 * cells * done / total);
  const bar = ("█".repeat(Math.floor(filled / 8)) + EIGHTHS[filled % 8]).padEnd(cells);
  return ["  ", ["cyan", unit], "  ", ["gray", counter], " [", ["green", bar], "] ", percent];
}
