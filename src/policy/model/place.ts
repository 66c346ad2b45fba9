// Finds the line that a fault is about, in any format's spelling.
import type { Part } from "../../config/part.ts";
import { joinedWithHint } from "../../ui/errors.ts";
import type { Fault } from "./fault.ts";
import { isFields } from "./json.ts";

/** The keys by which an item of a list is known. */
const NAMING_KEYS = ["type", "name", "pattern", "url", "title", "key_prefix"];

function plain(word: unknown): string {
  return String(word).trim().replaceAll("_", "").toLowerCase();
}

function childOf(part: Part, step: string | number): Part | undefined {
  const isStep = (word: unknown): boolean => plain(word) === plain(step);
  if (isFields(part.value)) return part.at(step).exists ? part.at(step) : part.entries().find(({ key }) => isStep(key));
  if (!Array.isArray(part.value)) return undefined;
  if (typeof step === "number") return part.listed()[step];
  return part.listed().find(({ value }) =>
    isFields(value) ? NAMING_KEYS.some((key) => isStep(value[key])) : isStep(value)
  );
}

/** The place that goes furthest down `path` in any of `parts`. Of equals, the last counts. */
export function placeIn(parts: Part[], path: Fault["path"]): Part {
  const descent = (place: Part, depth: number): [Part, number] => {
    const child = depth < path.length && childOf(place, path[depth]!);
    return child ? descent(child, depth + 1) : [place, depth];
  };
  // An exported ruleset is a layer and its only item at once.
  const start = (part: Part): number => path.length > 1 && part.at("name").value === path[1] ? 2 : 0;
  const [place] = parts.map((part) => descent(part, start(part))).reduce((best, next) =>
    next[1] >= best[1] ? next : best
  );
  // A whole file has no line of its own.
  return place.path.length === 0 && place.entries()[0] || place;
}

export function warningAt(parts: Part[], { path, cause, hint }: Fault): string {
  return joinedWithHint({ message: `${placeIn(parts, path).where}: ${cause}`, hint });
}
