// Mappings in the files that people write, and the wording for a key that is not known.
import { didYouMean } from "../ui/suggest.ts";

export type Mapping = Record<string, unknown>;

export function isMapping(value: unknown): value is Mapping {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** What to say of a value that should be a mapping. */
export function notMapping(value: unknown): [cause: string, hint: string] {
  const cause = 'expected "key: value" lines';
  if (value === null) return [cause, "Write {} for none."];
  if (!Array.isArray(value)) return [cause, "Write it as { key: value }."];
  return [`${cause}, not a list`, "Give each item a colon and a value, as in { name: value }."];
}

export function unknownKeyHint(key: string, known: string[]): string {
  return didYouMean(key, known) ?? `Known keys: ${known.join(", ")}.`;
}

export function ignoredKeyWarning({ where, key }: { where: string; key: string }, known: string[]): string {
  return `${where}: unknown key "${key}" is ignored. ${unknownKeyHint(key, known)}`;
}
