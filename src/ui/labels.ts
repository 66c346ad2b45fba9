import type { Line, Style } from "./line.ts";
import { UNBROKEN } from "./wrap.ts";

export const INDENT = "       ";

/** As in `repo api [updated] text`. */
export function labelLine(
  { type, name }: { type: string; name: string },
  style: Style,
  label: string,
  text = "",
): Line {
  const subject: Line = ["  ", [type === "repo" ? "cyan" : "magenta", type], " ", ["bold", name]];
  return [...subject, " ", [style, `[${label}]`], text && ` ${text}`];
}

export function detailLine(text: string): Line {
  return [INDENT, text];
}

/** The same for what another program printed. */
export function outputLine(text: string): Line {
  return [UNBROKEN, INDENT, text];
}
