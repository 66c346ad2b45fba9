import { distance } from "fastest-levenshtein";

/** `Did you mean "x"?`, when a known word is close enough to have been meant. */
export function didYouMean(word: string, known: Iterable<string>, maxEdits?: number): string | undefined {
  const typed = word.toLowerCase().slice(0, 100);
  let best: string | undefined;
  let bestDistance = (maxEdits ?? Math.max(2, Math.floor(typed.length / 3))) + 1;
  for (const candidate of known) {
    const lower = candidate.toLowerCase();
    const edits = Math.min(distance(typed, lower), typed.length >= 3 && lower.startsWith(typed) ? 2 : Infinity);
    if (edits < bestDistance) [best, bestDistance] = [candidate, edits];
  }
  return best === undefined ? undefined : `Did you mean "${best}"?`;
}
