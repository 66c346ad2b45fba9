// Cuts text into rows and cells. A CSV library would not do: gh's rows have quotes that quote nothing, and comments
// and columns that are lined up with spaces must be read too.
import { ConfigError } from "../../ui/errors.ts";

export interface Row {
  line: number;
  cells: string[];
}

/** Two spaces stand for any wider gap. */
export type Delimiter = "\t" | ";" | "," | "|" | "  ";

const GAP = /\s{2,}/;

export function isComment(line: string): boolean {
  return /^\s*(#|$)/.test(line);
}

/** The one that ends the first cell, unless there is a tab. */
export function delimiterOf(line: string): Delimiter {
  const bare = line.replace(/"[^"]*"/g, "x").trim();
  if (bare.includes("\t")) return "\t";
  const at = bare.search(/[,;|]|\s\s/);
  return (/^[,;|]/.exec(bare.slice(Math.max(at, 0)).trimStart())?.[0] ?? (at < 0 ? "," : "  ")) as Delimiter;
}

/** The rows from the line at index `from`, without comments and empty rows. */
export function rowsOf(lines: string[], from: number, delimiter: Delimiter, file: string): Row[] {
  const rows: Row[] = [];
  for (let index = from; index < lines.length; index++) {
    if (isComment(lines[index]!)) continue;
    const line = index + 1;
    let text = lines[index]!;
    if (delimiter !== "  " && delimiter !== "|" && opensCell(text, delimiter)) {
      const last = closingLine(lines, index, delimiter);
      if (last === undefined && delimiter !== "\t") {
        throw new ConfigError(`${file}:${line}: a quote is not closed`, "Close it, or remove it.");
      }
      text = lines.slice(index, (last ?? index) + 1).join("\n");
      index = last ?? index;
    }
    const cells = cellsOf(text, delimiter);
    // The rule below the header of a table in Markdown, or from PowerShell, is as good as empty.
    if (cells.some((cell) => !/^(:?-{3,}:?)?$/.test(cell))) rows.push({ line, cells });
  }
  return rows;
}

export function cellsOf(text: string, delimiter: Delimiter): string[] {
  return piecesOf(text, delimiter).map((piece) =>
    /^".*"$/s.test(piece) ? piece.slice(1, -1).replaceAll('""', '"').trim() : piece
  );
}

/** The cells, with their quotes still on. */
function piecesOf(text: string, delimiter: Delimiter): string[] {
  if (delimiter === "  ") return text.trim().split(GAP);
  const pieces: string[] = [];
  let isOpen = false;
  for (const piece of text.split(delimiter)) {
    if (isOpen) pieces[pieces.length - 1] += delimiter + piece;
    else pieces.push(piece);
    // No cell holds a tab, so a stray quote in a description cannot swallow its neighbours.
    if (/[,;]/.test(delimiter) && (isOpen || isQuoted(piece)) && hasOddQuotes(piece)) isOpen = !isOpen;
  }
  return pieces.map((piece) => piece.trim());
}

function opensCell(text: string, delimiter: Delimiter): boolean {
  const last = piecesOf(text, delimiter).at(-1)!;
  return isQuoted(last) && hasOddQuotes(last);
}

/** Where a row ends whose last cell has a line break in its quotes. */
function closingLine(lines: string[], start: number, delimiter: Delimiter): number | undefined {
  for (let index = start + 1; index < lines.length; index++) {
    const rest = `"${lines[index]}`;
    const first = piecesOf(rest, delimiter)[0]!;
    if (hasOddQuotes(first)) {
      if (delimiter === "\t" && rest.includes("\t")) return undefined;
    } else if (!first.endsWith('"')) return undefined;
    else if (!opensCell(rest, delimiter)) return index;
  }
  return undefined;
}

function isQuoted(piece: string): boolean {
  return piece.trimStart().startsWith('"');
}

function hasOddQuotes(piece: string): boolean {
  return piece.split('"').length % 2 === 0;
}
