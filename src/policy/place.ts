// Finds the line that a fault is about, in any format's spelling.
import type { Part } from "../config/part.ts";
import { joinedWithHint } from "../ui/errors.ts";
import type { Fault } from "./fault.ts";
import { isFields } from "./json.ts";

/** The keys by which an item of a list is known. */
const NAMING_KEYS = ["type", "name", "pattern", "url"];

function plain(word: unknown): string {
  return String(word).trim().replaceAll("_", "").toLowerCase();
}

function childOf(part: Part, step: string | number): Part | undefined {
  const isStep = (word: unknown): boolean => plain(word) === plain(step);
  if (isFields(part.value)) return part.entries().find(({ key }) => isStep(key));
  if (!Array.isArray(part.value)) return undefined;
  if (typeof step === "number") return part.listed()[step];
  return part.listed().find(({ value }) =>
    isFields(value) ? NAMING_KEYS.some((key) => isStep(value[key])) : isStep(value)
  );
}

/** As far down `path` as the file goes. `parts` speak of one thing, and the last that has the section counts. */
export function placeIn(parts: Part[], path: Fault["path"]): Part {
  let place = parts.findLast((part) => childOf(part, path[0] ?? "")) ?? parts.at(-1)!;
  for (const step of path) {
    const child = childOf(place, step);
    if (!child) break;
    place = child;
  }
  return place;
}

export function warningAt(parts: Part[], { path, cause, hint }: Fault): string {
  return joinedWithHint({ message: `${placeIn(parts, path).where}: ${cause}`, hint });
}
