export const BUMPS = ["patch", "minor", "major"] as const;
export type Bump = typeof BUMPS[number];

const VERSION = /^(?:[~^=>]{1,2} ?)?v?(\d{1,9}(?:\.\d{1,14}){0,4})([-+][\w.+-]*|\.[A-Z][A-Za-z]+)?$/;

/**
 * The size of a step between two versions, by the position that changes, as the bots count it.
 * Undefined for all that is not plainly a step up: digests, ranges with two bounds, pre-releases and downgrades.
 */
export function bumpBetween(from: string, to: string): Bump | undefined {
  const [before, after] = [from, to].map((text) => /^[\da-f]{7,}$/.test(text) ? null : VERSION.exec(text));
  if (!before || !after || (after[2] !== undefined && after[2] !== before[2])) return undefined;
  const [older, newer] = [before, after].map((match) => match[1]!.split(".").map(Number)) as [number[], number[]];
  for (let position = 0; position < Math.max(older.length, newer.length); position++) {
    const step = (newer[position] ?? 0) - (older[position] ?? 0);
    if (step !== 0) return step < 0 ? undefined : BUMPS[Math.max(0, 2 - position)];
  }
  return "patch";
}

/** The largest of some bumps. One that is unknown makes the whole unknown. */
export function largestBump(bumps: Array<Bump | undefined>): Bump | undefined {
  return bumps.includes(undefined) ? undefined : BUMPS.findLast((bump) => bumps.includes(bump));
}

export function exceeds(bump: Bump, limit: Bump): boolean {
  return BUMPS.indexOf(bump) > BUMPS.indexOf(limit);
}
