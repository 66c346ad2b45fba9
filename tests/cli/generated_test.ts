import assert from "node:assert/strict";
import { join } from "node:path";
import { generatedFiles } from "../../packaging/generated.ts";
import { decoded } from "../support/git.ts";
import { isInstalled, PROJECT } from "../support/program.ts";
import { WINDOWS, World } from "../support/world.ts";

Deno.test("the command reference and the first help page are those of the command tree", () => {
  for (const [path, text] of Object.entries(generatedFiles())) {
    assert.equal(Deno.readTextFileSync(join(PROJECT, path)), text, `${path} is stale: run \`deno task docs\``);
  }
});

Deno.test("--help, --version and the gate load no feature and no library", async () => {
  const info = new Deno.Command(Deno.execPath(), { args: ["info", "--json", "main.ts"], cwd: PROJECT });
  const { roots, modules } = JSON.parse(decoded(await info.output()).stdout);
  const loadedWith = (entry) => {
    const found = new Set([entry]);
    for (const specifier of found) {
      const { dependencies = [] } = modules.find((module) => module.specifier === specifier) ?? {};
      for (const { code, isDynamic } of dependencies) if (code && !isDynamic) found.add(code.specifier);
    }
    return [...found].filter((specifier) => !/\/(main\.ts|deno\.json|src\/(cli|ui|config)\/\w+\.ts)$/.test(specifier));
  };

  assert.deepEqual(loadedWith(roots[0]), []);
  // The parser, which other help pages and the gate with further flags go through, adds only itself.
  assert.deepEqual(
    loadedWith(roots[0].replace("main.ts", "src/cli/run.ts")).filter((one) => !/^node:|commander/.test(one)),
    [],
  );
});

const COMPLETIONS = [
  ["ghorgsync ini", ["init"]],
  ["ghorgsync --st", ["--status"]],
  ["ghorgsync list --st", []],
  ["ghorgsync exec --repo api --j", ["--jobs", "--json"]],
  ["ghorgsync --org ", []],
  ["ghorgsync completions f", ["fish"]],
];

Deno.test("bash completes commands, each command's flags, and choices", { ignore: WINDOWS }, async () => {
  await using world = new World();
  world.folder.write({ "completion.sh": await world.sync("completions", "bash") });
  const ask = ([line]) =>
    `COMP_WORDS=(${line.split(" ").map((word) => `'${word}'`).join(" ")}); COMP_CWORD=${
      line.split(" ").length - 1
    }; _ghorgsync; echo "\${COMPREPLY[*]}"`;

  const { stdout, stderr } = await world.run([], {}, {
    program: ["bash", "-c", [". ./completion.sh", ...COMPLETIONS.map(ask)].join("\n")],
  });

  assert.deepEqual([stdout, stderr], [COMPLETIONS.map(([, offers]) => `${offers.join(" ")}\n`).join(""), ""]);
});

// Each prints what it would offer for a line. zsh needs a terminal for that, so its own helpers are stood in for.
const OTHER_SHELLS = {
  fish: [
    "fish",
    "fish",
    (line) => `complete --do-complete '${line}' | cut -f1 | sort | string join ' '; or true; echo .`,
  ],
  zsh: [
    "zsh",
    "zsh",
    (line) =>
      `_describe() { print -- \${(M)\${offers%%:*}:#$words[-1]*} }; words=(${
        line.split(" ").map((word) => `'${word}'`).join(" ")
      }); CURRENT=$#words; _ghorgsync; echo .`,
  ],
  powershell: [
    "pwsh",
    "ps1",
    (line) =>
      `((TabExpansion2 '${line}' ${line.length}).CompletionMatches | ? ResultType -eq ParameterValue).CompletionText -join ' '; '.'`,
  ],
};

for (const [shell, [program, extension, ask]] of Object.entries(OTHER_SHELLS)) {
  Deno.test(`${shell} offers the same`, { ignore: !isInstalled(program) }, async () => {
    await using world = new World();
    const script = [
      shell === "zsh" ? "compdef() {}" : "",
      await world.sync("completions", shell),
      ...COMPLETIONS.map(([line]) => ask(line)),
    ];
    world.folder.write({ [`ask.${extension}`]: script.join("\n") });

    const { stdout } = await world.run([], {}, { program: [program, `ask.${extension}`] });

    const offers = stdout.split(".").slice(0, -1).map((answer) => answer.trim().split(" ").filter(Boolean).sort());
    // fish also offers words that merely hold what was typed.
    const typed = (index) => COMPLETIONS[index][0].split(" ").at(-1);
    assert.deepEqual(
      offers.map((words, index) => words.filter((word) => word.startsWith(typed(index)))),
      COMPLETIONS.map(([, words]) => words),
    );
  });
}
