// Runs every test file that holds a property test of a parser, with a fresh seed and many more cases.
import { globSync } from "node:fs";
import { PROJECT } from "./support/program.ts";

const seed = Deno.env.get("GHORGSYNC_TEST_SEED") ?? String(Math.floor(Math.random() * 2 ** 31));
const rounds = Deno.env.get("GHORGSYNC_TEST_ROUNDS") ?? "100";
const files = globSync("tests/**/*_test.ts", { cwd: PROJECT }).sort()
  .filter((file) => /\bQUICK\b/.test(Deno.readTextFileSync(PROJECT + file)));

console.log(`To repeat this run: GHORGSYNC_TEST_SEED=${seed} GHORGSYNC_TEST_ROUNDS=${rounds} deno task fuzz`);
const { code } = await new Deno.Command(Deno.execPath(), {
  args: ["test", "-A", "--no-check", "--parallel", ...files],
  cwd: PROJECT,
  env: { GHORGSYNC_TEST_SEED: seed, GHORGSYNC_TEST_ROUNDS: rounds },
}).spawn().status;
Deno.exit(code);
