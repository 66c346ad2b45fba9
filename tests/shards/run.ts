// Runs the tests in several processes. Deno starts a program by forking, which takes longer the more memory the parent
// holds, and the suite starts thousands. `deno test --parallel` would be one large process.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import pMap from "p-map";
import { PROJECT } from "../../packaging/build.ts";
import { heavyFiles, inShards, suiteFiles, unitFiles } from "./files.ts";

/** More than the cores, since many tests wait. */
const AT_ONCE = Math.min(Math.max(4, navigator.hardwareConcurrency), 8);
/** More than run at once, so that no core is left idle for long at the end. */
const SHARDS = 10;
const COVERAGE = join(PROJECT, "dist", "coverage");
const TEST = ["test", "-A", "--no-check"];

async function deno(...args: string[]): Promise<boolean> {
  return (await new Deno.Command(Deno.execPath(), { args, cwd: PROJECT }).spawn().status).success;
}

/** Prints each test's line as it ends, and gives the rest: the errors, the summary, or the test that never ended. */
async function follow(stdout: ReadableStream<Uint8Array>): Promise<string> {
  let rest = "";
  for await (const text of stdout.pipeThrough(new TextDecoderStream())) {
    rest += text;
    for (let end = rest.indexOf("\n"); end >= 0; end = rest.indexOf("\n")) {
      const line = stripVTControlCharacters(rest.slice(0, end));
      if (/^( ERRORS |(ok|FAILED) \|)/.test(line)) break;
      if (!/^(running \d+ tests? from .*)?$/.test(line)) console.log(rest.slice(0, end));
      rest = rest.slice(end + 1);
    }
  }
  return rest;
}

async function runShard(files: string[], flags: string[], signal: AbortSignal) {
  if (signal.aborted) return { report: `Not run: ${files.join(" ")}`, ok: false };
  const args = [...TEST, ...flags, "tests/shards/shard.ts", "--", ...files];
  const child = new Deno.Command(Deno.execPath(), { args, cwd: PROJECT, stdin: "null", stdout: "piped", signal })
    .spawn();
  const [rest, { success }] = await Promise.all([follow(child.stdout), child.status]);
  return { report: `\nIn ${files.join(" ")}:\n${rest}`, ok: success };
}

/** Ends with what failed, and the totals. */
async function runShards(shards: string[][], flags: string[]): Promise<boolean> {
  const began = performance.now();
  const stop = new AbortController();
  const interrupt = () => stop.abort();
  const signals: Deno.Signal[] = Deno.build.os === "windows" ? ["SIGINT"] : ["SIGINT", "SIGTERM"];
  for (const signal of signals) Deno.addSignalListener(signal, interrupt);
  const results = await pMap(shards, (files) => runShard(files, flags, stop.signal), { concurrency: AT_ONCE });
  for (const signal of signals) Deno.removeSignalListener(signal, interrupt);

  const failed = results.filter(({ ok }) => !ok);
  for (const { report } of failed) console.log(report);
  const summaries = results.map(({ report }) => /^(?:ok|FAILED) \|.*/m.exec(stripVTControlCharacters(report))?.[0]);
  const totals = ["passed", "failed", "ignored"].map((word) => {
    const counts = summaries.map((line) => Number(new RegExp(`(\\d+) ${word}`).exec(line ?? "")?.[1] ?? 0));
    return `${counts.reduce((sum, count) => sum + count, 0)} ${word}`;
  });
  const verdict = failed.length > 0 ? `FAILED in ${failed.length} of ${shards.length} shards` : "ok";
  console.log(`\n${verdict} | ${totals.join(" | ")} (${Math.round((performance.now() - began) / 1000)}s)`);
  return failed.length === 0;
}

/** The tests of sync take longest, so they start first. */
const suite = () => inShards(suiteFiles(), SHARDS).reverse();

/** Each takes further flags for `deno test`. */
const TASKS: Record<string, (flags: string[]) => Promise<boolean>> = {
  suite: (flags) => runShards(suite(), flags),
  heavy: (flags) => runShards(heavyFiles().map((file) => [file]), flags),
  unit: (flags) => deno(...TEST, "--parallel", ...flags, ...unitFiles()),
  async coverage(flags) {
    rmSync(COVERAGE, { recursive: true, force: true });
    const passed = await runShards(suite(), [`--coverage=${COVERAGE}`, "--coverage-raw-data-only", ...flags]);
    const source = `--include=^${RegExp.escape(new URL("../../src/", import.meta.url).href)}`;
    const printed = await deno("coverage", source, COVERAGE);
    return await deno("coverage", source, "--html", COVERAGE) && printed && passed;
  },
};

const [task, ...flags] = Deno.args;
Deno.exit(await TASKS[task](flags) ? 0 : 1);
