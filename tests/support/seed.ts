import * as fc from "fast-check";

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
