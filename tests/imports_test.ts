// The rules of docs/architecture.md. Imports of types, and those that wait until they are needed, count too.
import assert from "node:assert/strict";
import { globSync } from "node:fs";
import { dirname, join } from "node:path/posix";
import { PROJECT } from "./support/program.ts";

const FEATURES = ["sync", "pulls", "policy", "files", "campaign", "inherit"];
const LAYERS = [["main.ts"], ["cli"], FEATURES, ["publish"], ["fleet"], ["github"], ["git"], ["merge"], ["config"], [
  "ui",
]];
const BETWEEN_FEATURES = ["policy files", "campaign pulls"];

const sources = new Map(
  globSync(["main.ts", "src/**/*.ts"], { cwd: PROJECT })
    .map((file) => [file.replaceAll("\\", "/"), Deno.readTextFileSync(PROJECT + file)]),
);
const imports = new Map([...sources].map(([file, text]) => [
  file,
  [...text.matchAll(/(?:\bfrom |^import |\bimport\()"([^"\n]+)"(?=;|\)| with)/gm)]
    .map(([, name]) => name.startsWith(".") ? join(dirname(file), name) : name),
]));

const folderOf = (file: string) => file.split("/")[1] ?? file;
const levelOf = (file: string) => LAYERS.findIndex((folders) => folders.includes(folderOf(file)));
const having = (test) => [...sources.keys()].filter(test).sort();
const foldersOf = (files: string[]) => [...new Set(files.map(folderOf))];

Deno.test("imports run down the layers, and between features only where that is allowed", () => {
  const isAllowed = (file: string, other: string) =>
    sources.has(other) && levelOf(file) >= 0 && (folderOf(file) === folderOf(other) || levelOf(other) > levelOf(file) ||
      BETWEEN_FEATURES.includes(`${folderOf(file)} ${folderOf(other)}`));

  const all = [...imports].flatMap(([file, names]) =>
    names.filter((name) => name.endsWith(".ts")).map((other) => [file, other])
  );

  assert.ok(all.length > sources.size);
  assert.deepEqual(all.filter(([file, other]) => !isAllowed(file, other)), []);
});

Deno.test("no imports run in a circle", () => {
  const [done, circles] = [new Set(), []];
  function visit(file: string, chain: string[]) {
    if (chain.includes(file)) return void circles.push([...chain.slice(chain.indexOf(file)), file].join(" -> "));
    if (!done.has(file)) { for (const other of imports.get(file) ?? []) visit(other, [...chain, file]); }
    done.add(file);
  }
  visit("main.ts", []);

  assert.deepEqual(circles, []);
  assert.deepEqual(having((file) => !done.has(file)), [], "nothing imports these");
});

Deno.test("the outside world, and each stand-in for the standard library, has one entry point", () => {
  const importing = (pattern: RegExp) => having((file) => imports.get(file).some((name) => pattern.test(name)));
  const holding = (pattern: RegExp) => having((file) => pattern.test(sources.get(file)));

  assert.deepEqual(foldersOf(importing(/octokit/)), ["github"]);
  assert.deepEqual(foldersOf(importing(/^commander$/)), ["cli"]);
  assert.deepEqual(importing(/^yaml$/), ["src/config/yaml_library.ts"]);
  // It is large, so it is loaded only when a secret is sent.
  assert.deepEqual(holding(/from "libsodium/), []);
  assert.deepEqual(holding(/\bstyleText\b/), ["src/ui/terminal.ts"]);
  assert.deepEqual(holding(/Deno\.Command\("git"/), ["src/git/process.ts"]);
  assert.deepEqual([importing(/@std\/|^jsr:/), holding(/sandbox(?!-)/i)], [[], []]);
});

Deno.test("nothing below cli/ asks the process for its folder, variables or streams", () => {
  const asking = having((file) =>
    /\b(Deno|process)\.(cwd|env|args|exit|stdin|stdout|stderr)\b/.test(sources.get(file))
  );
  const onlyForTypes = ["src/ui/terminal.ts", "src/ui/write.ts"];

  assert.deepEqual(foldersOf(asking.filter((file) => !onlyForTypes.includes(file))), ["main.ts", "cli"]);
  for (const file of onlyForTypes) assert.doesNotMatch(sources.get(file), /(?<!typeof )Deno\.(std|env|cwd)/);
});
