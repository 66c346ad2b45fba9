import type { Part } from "../../config/part.ts";
import { didYouMean } from "../../ui/suggest.ts";
import type { Warn } from "../model.ts";

/** The mapping without its other keys. common-repo passes over those, so each is a warning and no error. */
export function withKnownKeys(part: Part, known: string[], warn: Warn): Record<string, unknown> {
  const entries = part.entries();
  for (const { key, where } of entries.filter(({ key }) => !known.includes(key))) {
    warn(`${where}: unknown key "${key}" is ignored. ${didYouMean(key, known) ?? `Known keys: ${known.join(", ")}.`}`);
  }
  return Object.fromEntries(entries.filter(({ key }) => known.includes(key)).map(({ key, value }) => [key, value]));
}
