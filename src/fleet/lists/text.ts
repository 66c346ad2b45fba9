// A list that is not JSON: one repo on each line, or a table with or without a header.
import { ConfigError, type Warn } from "../../ui/errors.ts";
import { located, parseReference, type RepoReference, requireReference } from "../reference.ts";
import { isSameRepo, kindOf, type ListedRepo, namesRepo, repoOfRecord, wholeReference } from "./record.ts";
import { cellsOf, type Delimiter, delimiterOf, isComment, type Row, rowsOf } from "./rows.ts";

const MAX_TITLE_LINES = 20;
const GH_TITLE = /^\s*Showing (\d+) of (\d+) repositor/;
/** The third column of `gh repo list`. */
const GH_INFO = /^(public|private|internal)(, \w+)*$/;
/** Cells that are spelled like a repo's name, but are surely data. */
const DATA = /^([\d./-]+|true|false|yes|no|public|private|internal)$/i;

export function parseTextList(text: string, file: string, warn: Warn): ListedRepo[] {
  const lines = text.split("\n").map((line, index) => {
    const [title, shown, total] = GH_TITLE.exec(line) ?? [];
    if (shown !== total) {
      warn(`${file}:${index + 1}: gh showed only ${shown} of ${total} repos. Its --limit shows more.`);
    }
    // Excel reads `sep=;` as the name of the delimiter.
    return title || /^"?sep=.?"?\s*$/i.test(line) ? "" : line;
  });
  const entries = lines.map((line, index) => ({ line: index + 1, text: entryOf(line) })).filter(({ text }) => text);
  const header = entries.slice(0, MAX_TITLE_LINES).find(({ line }) => isHeader(lines[line - 1]!));
  const above = header ? entries.slice(0, entries.indexOf(header)) : [];
  if (header && above.every(({ line, text }) => isTitle(lines[line - 1]!, text))) {
    for (const { line } of above) warn(`${file}:${line}: this line is above the header, and is not read`);
    const delimiter = delimiterOf(lines[header.line - 1]!);
    return belowHeader(rowsOf(lines, header.line - 1, delimiter, file), delimiter, file);
  }

  const [first] = entries;
  const startsWithKey = first && namesRepo(first.text);
  // `Repo name` can be no repo, and a spreadsheet's first row is its header.
  const hasHeader = startsWithKey && (!/^[\w.-]+$/.test(first.text) || /\.[ct]sv$/i.test(file));
  const odd = entries.slice(hasHeader ? 1 : 0).find(({ text }) => !parseReference(text));
  if (odd) {
    const rows = rowsOf(lines, 0, delimiterOf(lines[odd.line - 1]!), file);
    return withoutHeader(rows, file, warn) ?? refuse(odd, rows, file);
  }
  return entries.slice(hasHeader ? 1 : 0).map(({ line, text }) => ({
    ...at(file, line, () => requireReference(text)),
    ...startsWithKey && line === first.line && { mayBeHeader: true },
  }));
}

/** A line without its comment, and without the bullet, quotes or empty cells that a pasted list has. */
function entryOf(line: string): string {
  if (isComment(line)) return "";
  const text = /^\s*(["'][^\s"',;]+["'])[,;\s]*$/.exec(line)?.[1] ?? line.replace(/#.*/s, "");
  let end = text.length;
  while (end > 0 && /[,;\s]/.test(text[end - 1]!)) end--;
  return text.slice(0, end).trim().replace(/^[-*•]\s+/, "").replace(/^["'`“‘]([^"'`“”‘’]*)["'`”’]$/, "$1");
}

function isHeader(line: string): boolean {
  const cells = cellsOf(line.replace(/\s#.*/s, ""), delimiterOf(line)).filter(Boolean);
  return cells.length > 1 && cells.some(namesRepo) &&
    cells.every((cell) => namesRepo(cell) || !parseReference(cell)?.owner);
}

/** Words, and not a row that starts with a repo. */
function isTitle(line: string, entry: string): boolean {
  return /\s/.test(entry) && !parseReference(cellsOf(line, delimiterOf(line))[0]!);
}

function at(file: string, line: number, read: () => RepoReference): ListedRepo {
  return { ...located(() => `${file}:${line}`, read), line };
}

function belowHeader([header, ...rows]: Row[], delimiter: Delimiter, file: string): ListedRepo[] {
  const keys = header?.cells ?? [];
  const isFirstEnough = namesRepo(keys[0] ?? "") && !keys.some((key) => kindOf(key) === "host");
  // Joined files repeat their header.
  return rows.filter(({ cells }) => cells.join() !== keys.join()).map(({ line, cells }) =>
    at(file, line, () => {
      // Between spaces an empty cell leaves no trace, so only the first is sure to be in its column.
      const isShifted = delimiter === "  " ? cells.length !== keys.length : cells.slice(keys.length).some(Boolean);
      if (isShifted && !(delimiter === "  " && isFirstEnough)) {
        throw new ConfigError(
          `this row has ${cells.length} cells, and the header has ${keys.length}`,
          "Put quotes around a cell that holds the delimiter.",
        );
      }
      return repoOfRecord(keys.slice(0, isShifted ? 1 : undefined).map((key, column) => [key, cells[column] ?? ""]));
    })
  );
}

/** Reads the one column that holds repos. Undefined where that is in doubt, as in `api,web`. */
function withoutHeader(rows: Row[], file: string, warn: Warn): ListedRepo[] | undefined {
  const read = (column: number) => rows.map(({ line, cells }) => at(file, line, () => wholeReference(cells[column]!)));
  // Between spaces, an empty description leaves three cells.
  const isFromGh = ({ cells }: Row) =>
    cells[0]!.includes("/") && [3, 4].includes(cells.length) && GH_INFO.test(cells.at(-2)!) &&
    /\d|ago/.test(cells.at(-1)!);
  if (rows.every(isFromGh)) return read(0);

  const width = rows[0]!.cells.length;
  if (width < 2 || rows.some(({ cells }) => cells.length !== width)) return undefined;
  const columns = Array.from(
    { length: width },
    (_, column) => rows.map(({ cells }) => DATA.test(cells[column]!) ? undefined : parseReference(cells[column]!)),
  );
  const withOwners = columns.findIndex((column) => column.every((repo) => repo?.owner));
  const chosen = Math.max(withOwners, 0);
  const repos = columns[chosen]!;
  if (!repos.every((repo) => !!repo) || (rows.length === 1 && withOwners < 0)) return undefined;

  const owners = new Set(repos.map(({ owner }) => owner?.toLowerCase()));
  const mayHoldRepos = columns.some((column, index) => {
    const others = column.filter((other, row) => other && !isSameRepo(other, repos[row]!));
    if (others.some((other) => other!.owner && (withOwners < 0 || owners.has(other!.owner.toLowerCase())))) return true;
    const hasText = rows.some(({ cells }, row) => !column[row] && cells[index] !== "" && !DATA.test(cells[index]!));
    // Single words beside `owner/name` are data, such as a language. Beside a bare name there is no telling.
    return others.length > 0 && !hasText && (withOwners < 0 || rows.length === 1);
  });
  if (mayHoldRepos) return undefined;
  warn(`${file} has no header, so only column ${chosen + 1} is read`);
  return read(chosen);
}

function refuse(odd: { line: number; text: string }, rows: Row[], file: string): never {
  // In a table, the row at fault is the first that differs from the others.
  const stray = rows[0]!.cells.length > 1 && rows.find(({ cells }) => !parseReference(cells[0]!));
  const { line, text } = stray ? { line: stray.line, text: stray.cells[0] } : odd;
  throw new ConfigError(
    `${file}:${line}: "${text}" is not a repo name`,
    'Write one name, owner/name or URL on each line. In a table, add a header that calls the repos\' column "repo".',
  );
}
