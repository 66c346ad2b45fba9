/** Property tests run the same cases everywhere. These variables try others, or more of them. */
export const SEED = Number(Deno.env.get("GHORGSYNC_TEST_SEED") ?? 1);
export const ROUNDS = Number(Deno.env.get("GHORGSYNC_TEST_ROUNDS") ?? 1);

export const QUICK = { seed: SEED, numRuns: 200 * ROUNDS };
