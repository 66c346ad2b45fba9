// The little Markdown that the bots write. No line is shortened, since its end may be what matters.
import { QUANTITY } from "./vocabulary.ts";

/** A table's row, by heading. */
export type Row = Record<string, string | undefined>;

/** The body as plain lines, without the folded release notes, which tell of other projects' updates. */
export function ownLines(body: string): string[] {
  return splitFolded(body).own.split("\n").map(plain);
}

/** Whether the body may tell of less than the bot meant it to. */
export function isCutShort(body: string): boolean {
  return /(has been|was) truncated/.test(body) || splitFolded(body).isUnclosed;
}

function splitFolded(body: string): { own: string; isUnclosed: boolean } {
  let depth = 0;
  const parts = body.split(/(<details|<\/details>)/).map((part) => {
    if (part === "<details") depth++;
    else if (part === "</details>") depth = Math.max(0, depth - 1);
    else if (depth === 0) return part;
    return "";
  });
  return { own: parts.filter(Boolean).join("\n"), isUnclosed: depth > 0 };
}

/** A line without link targets and code marks, and with single spaces. */
export function plain(markdown: string): string {
  return markdown.replace(/\[((?:[^[\]]|\[[^[\]]*\])*)\]\([^()]*\)/g, "$1").replace(/`|&#8203;|\u200b/g, "")
    .replace(/\s+/g, " ").trim();
}

export function cellsOf(line: string): string[] {
  return line.replace(/^\||(?<!\\)\|$/g, "").split(/(?<!\\)\|/).map((cell) => cell.trim());
}

/**
 * The rows of every table that has one of `headings`. Undefined if such a row does not fit its table, as after a
 * bare `||` or a cut, or if a row elsewhere has what `isUpdate` looks for.
 */
export function tableRows(lines: string[], headings: string[], isUpdate: RegExp): Row[] | undefined {
  const rows: Row[] = [];
  let columns: string[] | undefined;
  for (const line of lines) {
    const cells = cellsOf(line);
    if (!line.startsWith("|") && !(columns && line.includes("|"))) columns = undefined;
    else if (cells.every((cell) => /^:?-+:?$/.test(cell))) continue;
    else if (columns) {
      if (cells.length !== columns.length || !line.endsWith("|")) return undefined;
      rows.push(Object.fromEntries(columns.map((heading, at) => [heading, cells[at]])));
    } else if (cells.some((cell) => headings.includes(cell))) {
      if (new Set(cells).size < cells.length) return undefined;
      columns = cells;
    } else if (isUpdate.test(line)) return undefined;
  }
  return rows;
}

export function withoutComments(body: string): string {
  return body.split("<!--").map((part, at) => at === 0 ? part : part.split("-->").slice(1).join("")).join("");
}

/** The words of a sentence, without markup and quantities, and with `a@1` as "a to 1". */
export function splitWords(sentence: string): string[] {
  return sentence
    .replace(/<\/?[a-z][^<>]{0,200}>|https?:\/\/|\*\*|^[-*+] |^\d+\. /g, " ")
    .replace(QUANTITY, " ")
    .replace(/→|⇒|➡|-{1,2}>|=>/g, " → ")
    .replace(/(?:(?<=[\w\]])(?:@|==)|(?<=[a-z]):)(?=[v~^]?\d|[\da-f]{7})/gi, " to ")
    .replace(/(?<=[a-z\]])(?=[<>~!]=?\d)/gi, " ")
    .replace(/:(?= |$)/g, " :")
    .split(/[\s()"“”]+/)
    .map((word) =>
      word.replace(
        /^[[_'*]{1,3}(?=\p{L})|(?<=[\p{L}\d])[\]_'*.,;!?]{1,4}$/gu,
        (mark) => mark.startsWith(".*") ? ".*" : "",
      )
    )
    .filter((word) => /[\p{L}\d]|^[~^=<>!|\\:→-]+$/u.test(word));
}
