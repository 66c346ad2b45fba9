// Which test files each task runs. No file is listed by name, so a new one cannot be left out.
import { globSync } from "node:fs";
import { dirname, join } from "node:path/posix";
import { PROJECT } from "../../packaging/build.ts";

const HEAVY = /^tests\/(demo|faults|limits|programs)\//;
const SANDBOX = "tests/sandbox/sandbox.ts";

const all = globSync("tests/**/*_test.ts", { cwd: PROJECT }).map((file) => file.replaceAll("\\", "/")).sort();

/** A file, and all of the tests' own files that it imports, however indirectly. */
function withImports(file: string): Set<string> {
  const found = new Set([file]);
  for (const one of found) {
    const text = Deno.readTextFileSync(PROJECT + one);
    for (const [, name] of text.matchAll(/^(?:import (?!type )(?:[^";]+ from )?|export [^";]+ from )"(\.[^"]+)"/gm)) {
      const path = join(dirname(one), name);
      if (path.startsWith("tests/")) found.add(path);
    }
  }
  return found;
}

export const heavyFiles = () => all.filter((file) => HEAVY.test(file));
export const suiteFiles = () => all.filter((file) => !HEAVY.test(file));
export const unitFiles = () => suiteFiles().filter((file) => !withImports(file).has(SANDBOX));

/** Cuts a list into runs of about the same size. Neighbours stay together, since they load the same code. */
export function inShards(files: string[], count: number): string[][] {
  const sizes = files.map((file) => Deno.statSync(PROJECT + file).size);
  const share = sizes.reduce((sum, size) => sum + size, 0) / count;
  let before = 0;
  return [...Map.groupBy(files, (_, at) => Math.floor(((before += sizes[at]) - sizes[at]) / share)).values()];
}
