// What each format gives the merger: its values, and the least edit that changes each.
import { MAX_DEPTH } from "../config/limits.ts";
import { UserError } from "../ui/errors.ts";
import { lineAt } from "../ui/text.ts";
import type { Table, Value } from "./value.ts";

export interface Splice {
  start: number;
  end: number;
  /** Its lines end in `\n`, whatever those of the file do. */
  text: string;
}

export interface Tree {
  value: Value;
  /** A table that can be edited in place. */
  table?: { children: Map<string, Tree>; add(entries: Table): Splice[] };
  /** A list that can. */
  list?: { items: Tree[]; extend(items: Value[], atStart: boolean): Splice[] };
  replace(value: Value): Splice[];
  /** Of a whole file: why these edits change more than they were meant to, if that is known. */
  sideEffect?(splices: Splice[]): MergeError | undefined;
}

export class MergeError extends UserError {}

export function syntaxError(format: string, text: string, offset: number, cause: string): MergeError {
  return new MergeError(
    `line ${lineAt(text, offset)} is not valid ${format}: ${cause}`,
    "Correct it first.",
  );
}

export function tooDeep(): MergeError {
  return new MergeError(`it is nested more than ${MAX_DEPTH} levels deep`, "Flatten the structure.");
}

export function insertion(at: number, text: string): Splice {
  return { start: at, end: at, text };
}

/** Insertions at one place keep their order, and come before a replacement that starts there. */
export function spliced(text: string, splices: Splice[]): string {
  const isCrlf = /^[^\n]*\r\n/.test(text);
  let [result, done] = ["", 0];
  for (const splice of splices.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
    result += text.slice(done, splice.start) + (isCrlf ? splice.text.replaceAll("\n", "\r\n") : splice.text);
    done = Math.max(done, splice.end);
  }
  return result + text.slice(done);
}

export function lineStart(text: string, offset: number): number {
  return offset === 0 ? 0 : text.lastIndexOf("\n", offset - 1) + 1;
}

/** Before the line's ending. */
export function lineEnd(text: string, offset: number): number {
  const end = text.indexOf("\n", offset);
  return end < 0 ? text.length : text[end - 1] === "\r" ? end - 1 : end;
}

export function indentAt(text: string, offset: number): string {
  return /^[ \t]*/.exec(text.slice(lineStart(text, offset), offset))![0];
}

export function indentUnit(text: string): string {
  return /^(\t| {2,8})(?=[^\s*#])/m.exec(text)?.[1] ?? "  ";
}

export function tableOf(children: Map<string, Tree>): Table {
  return new Map([...children].map(([key, { value }]) => [key, value]));
}

export interface Brackets {
  /** From the opening bracket to just after the closing one. */
  range: [number, number];
  items: Array<[number, number]>;
  /** The new items, at an indentation; on one line where there is none. */
  render(indent?: string): string[];
  atStart?: boolean;
  /** The step by which an empty pair opens up into lines. Without it, that stays on one line. */
  unit?: string;
}

const TRAILING = /^(?:[ \t,]|\/\*[^]*?\*\/)*(?:(?:\/\/|#)[^\r\n]*)?/;
const COMMENTS = /\/\*[^]*?\*\/|(?:\/\/|#).*/g;

/** Adds to a list of items between brackets, in its own style. A comment stays with its item. */
export function addInBrackets(
  text: string,
  { range: [open, close], items, render, atStart, unit }: Brackets,
): Splice[] {
  const [first, last] = [items[0], items.at(-1)];
  if (!first || !last) {
    const inside = text.slice(open + 1, close - 1);
    if (unit === undefined && !inside.includes("\n")) return [insertion(open + 1, render().join(", "))];
    const outer = indentAt(text, open);
    const indent = outer + (unit ?? "  ");
    const lines = render(indent).map((item) => `\n${indent}${item}`).join(",");
    return [insertion(open + 1 + inside.trimEnd().length, lines + (/\n\s*$/.test(inside) ? "" : `\n${outer}`))];
  }
  const indent = text.slice(open, first[0]).includes("\n") ? indentAt(text, (atStart ? first : last)[0]) : undefined;
  if (indent === undefined) {
    return [atStart ? insertion(first[0], `${render().join(", ")}, `) : insertion(last[1], `, ${render().join(", ")}`)];
  }
  const lines = render(indent).map((item) => `\n${indent}${item}`).join(",");
  if (atStart) return [insertion(open + 1 + TRAILING.exec(text.slice(open + 1, first[0]))![0].length, `${lines},`)];
  const gap = text.slice(last[1], close - 1);
  const hasComma = gap.replace(COMMENTS, "").includes(",");
  return [
    ...hasComma ? [] : [insertion(last[1], ",")],
    insertion(last[1] + TRAILING.exec(gap)![0].length, lines + (hasComma ? "," : "")),
  ];
}
