import * as fc from "fast-check";
import { UserError } from "../../src/ui/errors.ts";

/** Property tests run the same cases everywhere. These variables try others, or more of them. */
export const SEED = Number(Deno.env.get("GHORGSYNC_TEST_SEED") ?? 1);
export const ROUNDS = Number(Deno.env.get("GHORGSYNC_TEST_ROUNDS") ?? 1);

export const QUICK = { seed: SEED, numRuns: 200 * ROUNDS };

/** A seeded sample of slow cases: `count` of them for each round. */
export async function someOf<T>(cases: T[], count: number): Promise<T[]> {
  const length = Math.min(cases.length, count * ROUNDS);
  const [sample] = await fc.sample(fc.subarray(cases, { minLength: length, maxLength: length }), {
    seed: SEED,
    numRuns: 1,
  });
  return sample;
}

/** Text made of a format's own pieces, in any order. */
export function soupOf(...pieces: string[]) {
  return fc.array(fc.constantFrom(...pieces), { maxLength: 14, size: "max" }).map((parts) => parts.join(""));
}

/** Gives the result, or undefined for a refusal that tells the user what to do. Any other failure is thrown. */
export function unlessRefused<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof UserError && error.hint) return undefined;
    throw error;
  }
}
