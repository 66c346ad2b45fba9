// Strikes a command at one request, runs it again, and compares what is left with what an undisturbed run leaves.
// `deno task faults` does so for every command, request and fault; the suite takes a seeded sample.
import assert from "node:assert/strict";
import pMap from "p-map";
import { someOf } from "../support/seed.ts";
import { WINDOWS, type World } from "../support/world.ts";
import { endState } from "./end_state.ts";
import { FAULTS, liftFaults } from "./faults.ts";
import { SCENARIOS } from "./scenarios.ts";

const IS_WHOLE = Deno.args.includes("--all");
const SAMPLED_SCENARIOS = 4;
const SAMPLED_STRIKES = 2;
const AT_ONCE = IS_WHOLE ? 2 * navigator.hardwareConcurrency : 1;

function commandLines(): string[] {
  if (Deno.build.os !== "linux") return [];
  return [...Deno.readDirSync("/proc")].filter(({ name }) => /^\d+$/.test(name)).flatMap(({ name }) => {
    try {
      return Deno.readTextFileSync(`/proc/${name}/cmdline`);
    } catch {
      return []; // It has ended.
    }
  });
}

function filesWithToken(world: World): string[] {
  const files = { ...world.home.snapshot(), ...world.folder.snapshot() };
  return Object.keys(files).filter((path) => files[path].includes(world.token));
}

async function undisturbed(name: string) {
  const { world, args, cwd = world.folder.dir } = await SCENARIOS[name]();
  await using _ = world;
  world.startsProcess = true;
  const before = endState(world);
  const { code, stdout, stderr } = await world.run(args, {}, { cwd });
  assert.equal(code, 0, stdout + stderr);
  assert.notDeepEqual(endState(world), before, "the scenario changes nothing");
  return { requests: world.github.requests.length, state: endState(world) };
}

/** Gives what went wrong, if anything did. */
async function strike(name: string, fault: string, at: number, expected): Promise<string[]> {
  const { world, args, cwd = world.folder.dir } = await SCENARIOS[name]();
  await using _ = world;
  // The second run must find what the first has left, and where that is depends on the permissions.
  world.startsProcess = true;
  const exposed: string[] = [];
  let [count, struck, output] = [0, "", ""];
  const child = world.start(args, {}, { cwd });
  world.github.faults.push((seen, serve) => {
    exposed.push(...commandLines().filter((line) => line.includes(world.token)));
    if (++count !== at) return;
    struck = `${seen.method} ${seen.path} ${/^mutation\(\$input: (\w+)/.exec(seen.body?.query)?.[1] ?? ""}`;
    return FAULTS[fault]({ world, child })(seen, serve);
  });
  try {
    const first = await world.finished(child);
    output = first.stdout + first.stderr;
    assert.ok(struck, "the run ended before that request");
    liftFaults(world);
    if (first.code === 0) assert.deepEqual(endState(world), expected);

    const second = await world.run(args, {}, { cwd });
    output += `(exit code ${first.code}, and run again:)\n${second.stdout}${second.stderr}`;
    // A command that makes a file refuses to make it twice.
    if (first.code !== 0) assert.equal(second.code, 0);
    assert.deepEqual(endState(world), expected);
    assert.deepEqual([exposed, filesWithToken(world)], [[], []]);
    return [];
  } catch (error) {
    return [`${fault} at request ${at}, ${struck}\n${output}${error.message}`];
  }
}

for (const name of IS_WHOLE ? Object.keys(SCENARIOS) : await someOf(Object.keys(SCENARIOS), SAMPLED_SCENARIOS)) {
  Deno.test(`a second run makes good a fault at any request of ${name}`, { ignore: WINDOWS }, async () => {
    const { requests, state } = await undisturbed(name);
    const all = Object.keys(FAULTS).flatMap((fault) => Array.from({ length: requests }, (_, at) => [fault, at + 1]));
    const strikes = IS_WHOLE ? all : await someOf(all, SAMPLED_STRIKES);

    const failures = await pMap(strikes, ([fault, at]) => strike(name, fault, at, state), { concurrency: AT_ONCE });

    if (IS_WHOLE) console.log(`${requests} requests, ${strikes.length} faults`);
    assert.ok(failures.flat().length === 0, failures.flat().join("\n\n"));
  });
}
