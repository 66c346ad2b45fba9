// The whole suite runs as a few shards, since each test file alone would load and compile GitHub's schemas anew.
import { globSync } from "node:fs";
import { fileURLToPath, pathToFileURL } from "node:url";

const SHARDS = 4;
const TESTS = fileURLToPath(new URL("../", import.meta.url));

/** Registers the tests of every fourth file. */
export async function takeShare(shard: number) {
  const files = globSync("**/*_test.ts", { cwd: TESTS }).sort();
  for (const file of files.filter((_, index) => index % SHARDS === shard)) {
    await import(pathToFileURL(TESTS + file).href);
  }
}
