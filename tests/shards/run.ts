// Runs the tests in several processes. Deno starts a program by forking, which takes longer the more memory the parent
// holds, and the suite starts thousands: `deno test --parallel`, which is one large process, takes twice the time.
import { rmSync, statfsSync } from "node:fs";
import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import pMap from "p-map";
import { PROJECT } from "../../packaging/build.ts";
import { decoded } from "../support/git.ts";
import { heavyFiles, inShards, suiteFiles, unitFiles } from "./files.ts";

/** More than the cores, since many tests wait. */
const AT_ONCE = Math.min(Math.max(4, navigator.hardwareConcurrency), 8);
/** More than run at once, so that no core is left idle for long at the end. */
const SHARDS = 10;
const RAM_DISK = "/dev/shm";
const ROOM_NEEDED = 2 * 1024 ** 3;
const COVERAGE = join(PROJECT, "dist", "coverage");
const TEST = ["test", "-A", "--no-check"];

/** A new folder in memory, where there is room, scripts may be run, and the user has not chosen another place. */
function folderInMemory(): string | undefined {
  if (Deno.build.os !== "linux" || Deno.env.has("TMPDIR")) return undefined;
  try {
    const mount = Deno.readTextFileSync("/proc/mounts").split("\n").findLast((line) => line.split(" ")[1] === RAM_DISK);
    const { bavail, bsize } = statfsSync(RAM_DISK);
    if (!mount || mount.includes("noexec") || bavail * bsize < ROOM_NEEDED) return undefined;
    return Deno.makeTempDirSync({ dir: RAM_DISK, prefix: "tests-" });
  } catch {
    return undefined;
  }
}

async function deno(...args: string[]): Promise<boolean> {
  return (await new Deno.Command(Deno.execPath(), { args, cwd: PROJECT }).spawn().status).success;
}

/** Prints each shard's report as it ends, those that failed last, and then the totals. */
async function runShards(shards: string[][], flags: string[]): Promise<boolean> {
  const began = performance.now();
  const temporary = folderInMemory();
  const env = { ...temporary && { TMPDIR: temporary } };
  const stop = new AbortController();
  const interrupt = () => stop.abort();
  const signals: Deno.Signal[] = Deno.build.os === "windows" ? ["SIGINT"] : ["SIGINT", "SIGTERM"];
  for (const signal of signals) Deno.addSignalListener(signal, interrupt);

  const results = await pMap(shards, async (files) => {
    if (stop.signal.aborted) return { report: `Not run: ${files.join(" ")}`, ok: false };
    const args = [...TEST, ...flags, "tests/shards/shard.ts", "--", ...files];
    const command = new Deno.Command(Deno.execPath(), { args, cwd: PROJECT, env, stdin: "null", signal: stop.signal });
    const { code, stdout, stderr } = decoded(await command.output());
    const report = `${files.join(" ")}\n${stdout}${stderr}`;
    if (code === 0) console.log(report);
    return { report, ok: code === 0 };
  }, { concurrency: AT_ONCE });

  for (const signal of signals) Deno.removeSignalListener(signal, interrupt);
  if (temporary) rmSync(temporary, { recursive: true, force: true, maxRetries: 5 });
  const failed = results.filter(({ ok }) => !ok);
  for (const { report } of failed) console.log(report);
  const summaries = results.map(({ report }) => /^(?:ok|FAILED) \|.*/m.exec(stripVTControlCharacters(report))?.[0]);
  const totals = ["passed", "failed", "ignored"].map((word) => {
    const counts = summaries.map((line) => Number(new RegExp(`(\\d+) ${word}`).exec(line ?? "")?.[1] ?? 0));
    return `${counts.reduce((sum, count) => sum + count, 0)} ${word}`;
  });
  const verdict = failed.length > 0 ? `FAILED in ${failed.length} of ${shards.length} shards` : "ok";
  console.log(`${verdict} | ${totals.join(" | ")} (${Math.round((performance.now() - began) / 1000)}s)`);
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
