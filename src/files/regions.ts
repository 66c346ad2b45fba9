// The text between "# Begin custom:" and "# End custom:" belongs to each repo.
import { UserError } from "../ui/errors.ts";

const MARKER = /^[ \t]*# (Begin|End) custom:(.*)\r?\n?/gm;

interface Region {
  name: string;
  start: number;
  end: number;
}

/** By name, and by which of that name each is. */
export function regionsOf(text: string): Map<string, Region> {
  const regions = new Map<string, Region>();
  const counts = new Map<string, number>();
  let open: Omit<Region, "end"> | undefined;
  for (const { 0: line, 1: side, 2: label, index } of text.matchAll(MARKER)) {
    const name = label!.trim();
    if ((side === "Begin") === (open !== undefined)) throw unpaired(open?.name ?? name);
    if (open) {
      regions.set(`${counts.set(open.name, (counts.get(open.name) ?? 0) + 1).get(open.name)} ${open.name}`, {
        ...open,
        end: index,
      });
    }
    open = open ? undefined : { name, start: index + line.length };
  }
  if (open) throw unpaired(open.name);
  return regions;
}

function unpaired(name: string): UserError {
  return new UserError(
    `the markers of the custom region "${name}" do not pair up`,
    'Each "# Begin custom:" needs its "# End custom:".',
  );
}

export function hasRegions(text: string): boolean {
  return /# (Begin|End) custom:/.test(text);
}

/** The shared text with the repo's own in each region. It is an error if some of that would have no place. */
export function withOwnRegions(shared: string, own: string): string {
  const [places, filled] = [regionsOf(shared), regionsOf(own)];
  for (const [key, { name, start, end }] of filled) {
    if (places.has(key) || own.slice(start, end).trim() === "") continue;
    throw new UserError(
      `its custom region "${name}" has text, and the shared file has no such region`,
      "Add the region there, or empty it in the repo.",
    );
  }
  return rewritten(
    shared,
    places,
    (key) => filled.has(key) ? own.slice(filled.get(key)!.start, filled.get(key)!.end) : undefined,
  );
}

export function withEmptyRegions(text: string): string {
  return rewritten(text, regionsOf(text), () => "");
}

function rewritten(text: string, regions: Map<string, Region>, content: (key: string) => string | undefined): string {
  let [result, done] = ["", 0];
  for (const [key, { start, end }] of regions) {
    result += text.slice(done, start) + (content(key) ?? text.slice(start, end));
    done = end;
  }
  return result + text.slice(done);
}
