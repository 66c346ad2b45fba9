// The whole suite runs as a few shards, since each test file alone would load and compile GitHub's schemas anew.
import { globSync } from "node:fs";
import { fileURLToPath, pathToFileURL } from "node:url";

const SHARDS = 4;
/** `deno task test:heavy` runs these. */
const HEAVY = /^(demo|faults|limits|programs)[\\/]/;
const TESTS = fileURLToPath(new URL("../", import.meta.url));

/** Registers a share of the files. They are dealt out by size, so that the shards end at about the same time. */
export async function takeShare(shard: number) {
  const files = globSync("**/*_test.ts", { cwd: TESTS }).filter((file) => !HEAVY.test(file)).sort()
    .map((file) => ({ path: TESTS + file, size: Deno.statSync(TESTS + file).size }))
    .sort((one, other) => other.size - one.size);
  const loads = Array(SHARDS).fill(0);
  for (const { path, size } of files) {
    const lightest = loads.indexOf(Math.min(...loads));
    loads[lightest] += size;
    if (lightest === shard) await import(pathToFileURL(path).href);
  }
}
