import { type Line, type Part, plainText, textOf, withText } from "./line.ts";

/** In a line, it keeps that line whole: a diff, or what another program printed. */
export const UNBROKEN: Part = ["gray", ""];

const HANGING = 2;
/** A command between backticks is there to be copied, and a count stays with its label. */
const WORD = /(?:`[^`]*`|: \d+(?: \|)?(?= |$)|\S)+/g;

/** Breaks a line between words, so that the terminal need not break it within one. */
export function wrapped(line: Line, columns: number): Line[] {
  const text = plainText(line);
  if (text.length <= columns || line.includes(UNBROKEN)) return [line];
  const first = Math.max(0, text.search(/\S/));
  const indent = " ".repeat(first + HANGING);
  const rows: Line[] = [];
  let [start, end] = [0, first];
  for (const { 0: word, index } of text.matchAll(WORD)) {
    const room = rows.length === 0 ? columns : columns - indent.length;
    if (index + word.length - start > room && end > first) {
      rows.push(slice(line, start, end));
      start = index;
    }
    end = index + word.length;
  }
  rows.push(slice(line, start, end));
  return rows.map((row, at) => at === 0 ? row : [indent, ...row]);
}

function slice(line: Line, start: number, end: number): Line {
  let offset = 0;
  return line.flatMap((part): Part[] => {
    const whole = textOf(part);
    const text = whole.slice(Math.max(0, start - offset), Math.max(0, end - offset));
    offset += whole.length;
    return text === "" ? [] : [withText(part, text)];
  });
}
