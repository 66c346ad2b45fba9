import type { PullDetail } from "../pull.ts";
import { abbreviates, type Bump, bumpBetween, BUMPS, largestBump, withoutOperator } from "./bump.ts";
import { ownLines, plain, type Row, tableRows } from "./markdown.ts";
import { type DependencyUpdate, endOfVersion, NAMES_TARGET, update } from "./phrases.ts";

const ARROW = / (?:->|→) /;

/** The updates in Renovate's table, whose columns each repo can choose. */
export function readRenovate({ title, body }: Pick<PullDetail, "title" | "body">): DependencyUpdate[] | undefined {
  const lines = ownLines(body);
  const afterTable = lines.slice(lines.findIndex((line) => line.startsWith("|"))).find((line) =>
    line && !line.startsWith("|")
  );
  if (afterTable?.includes("truncated to here") || ARROW.test(afterTable ?? "")) return undefined;
  const updates = tableRows(lines, ["Package", "Update", "Change"], ARROW)?.map(readRow);
  if (!updates?.every((found) => found !== undefined)) return undefined;
  applyTitle(plain(title), updates);
  return updates;
}

function readRow({ Package = "", Change = "", ...others }: Row): DependencyUpdate | undefined {
  const [from, to, ...more] = Change.split(ARROW);
  if (!Package || !from || !to || more.length > 0) return undefined;
  const names = Package.split(ARROW).map((name) => name.split(" ")[0]!);
  const found = update(names.join(" → "), from, to);
  // An arrow between two names is a replacement, whose versions cannot be compared.
  if (names.length > 1) return { ...found, bump: undefined };

  const sizes = Object.entries(others).map(([heading, cell = ""]) => sizeInCell(heading, cell));
  for (const [old, next] of [["Current value", "New value"], ["From", "To"]] as const) {
    const [before, after] = [others[old], others[next]];
    if (before && after && before !== after) sizes.push(bumpBetween(before, after));
  }
  return { ...found, bump: largestBump([found.bump, ...sizes]) };
}

/** The least size that another column implies. An update type such as "digest" or "rollback" has none. */
function sizeInCell(heading: string, cell: string): Bump | undefined {
  const word = BUMPS.find((bump) => bump === cell.toLowerCase());
  if (word || /^update(?: ?type)?$/i.test(heading)) return word;
  const [from, to, ...more] = cell.split(ARROW);
  return to === undefined ? "patch" : more.length > 0 ? undefined : bumpBetween(from!, to);
}

/** The title can name a later version than the table does, as when only a range is shown there. */
function applyTitle(title: string, updates: DependencyUpdate[]): void {
  const start = title.search(NAMES_TARGET);
  const words = title.slice(start).split(" ");
  // `1.1.x` says no more than `1.1`.
  const written = words.slice(1, endOfVersion(words, 1)).join(" ").replace(/(?:\.[x*]){1,2}$/i, "");
  const target = start < 0 ? undefined : withoutOperator(written);
  const isTold = target === undefined || updates.some(({ to }) => abbreviates(target, withoutOperator(to)));
  const least = title.includes("(major)") ? "major" : "patch";
  for (const found of updates) {
    found.bump = largestBump([found.bump, least, isTold ? least : bumpBetween(withoutOperator(found.from), target)]);
  }
}
