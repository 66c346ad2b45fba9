// Mappings in the files that people write, and the wording for a key that is not known.
import { didYouMean } from "../ui/suggest.ts";

export type Mapping = Record<string, unknown>;

export function isMapping(value: unknown): value is Mapping {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function unknownKeyHint(key: string, known: string[]): string {
  return didYouMean(key, known) ?? `Known keys: ${known.join(", ")}.`;
}

export function ignoredKeyWarning({ where, key }: { where: string; key: string }, known: string[]): string {
  return `${where}: unknown key "${key}" is ignored. ${unknownKeyHint(key, known)}`;
}
