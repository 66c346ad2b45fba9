import assert from "node:assert/strict";
import * as fc from "fast-check";
import { normalizeArguments } from "../../src/cli/arguments.ts";
import { buildProgram } from "../../src/cli/program.ts";
import { allCommands, commandPath, helpPage } from "../../src/cli/tree.ts";
import { plainText } from "../../src/ui/line.ts";
import { UNBROKEN, wrapped } from "../../src/ui/wrap.ts";
import { PROJECT } from "../support/program.ts";
import { QUICK, soupOf } from "../support/seed.ts";

const COMMANDS = allCommands(buildProgram(() => Promise.resolve()));

/** The words of an example, up to where the shell would take over. */
function wordsOf(example: string): string[] {
  const call = /ghorgsync((?: +(?:'[^']*'|[^\s'|#)]+))*)/.exec(example)[1];
  return (call.match(/'[^']*'|\S+/g) ?? []).map((word) => word.replaceAll("'", ""));
}

async function assertAccepted(example: string) {
  let runs = 0;
  await buildProgram(() => Promise.resolve(void runs++)).parseAsync(normalizeArguments(wordsOf(example)), {
    from: "user",
  });
  assert.equal(runs, 1, example);
}

Deno.test("each help page fits 80 columns, and has examples that its command accepts", async () => {
  for (const command of COMMANDS) {
    const [name, page] = [commandPath(command).join(" "), helpPage(command)];
    assert.deepEqual(page.split("\n").filter((line) => line.length > 80), [], name);
    const examples = page.split("\nExamples:\n")[1].replaceAll("\\\n", "").trimEnd().split("\n");
    for (const example of examples) await assertAccepted(example);
  }
});

Deno.test("each command that stands for another tool's is one of ours", async () => {
  const commands = Deno.readTextFileSync(`${PROJECT}docs/other-tools.md`).match(/(?<=`)ghorgsync [^`]+/g);
  for (const command of commands) await assertAccepted(command);
});

Deno.test("a flag has one form in every command, and every command has the flags for output", () => {
  const options = COMMANDS.flatMap((command) => command.options);
  const varying = (keyOf, formOf) =>
    [...Map.groupBy(options.filter(keyOf), keyOf)].filter(([, same]) => new Set(same.map(formOf)).size > 1).map((
      [key],
    ) => key);

  assert.deepEqual(varying(({ long }) => long, ({ required }) => required), []);
  // Each has its meaning from the tool whose command it replaces.
  assert.deepEqual(varying(({ short }) => short, ({ long }) => long).sort(), ["-m", "-n"]);
  const lacking = COMMANDS.filter(({ commands, options }) =>
    commands.length === 0 &&
    !["--json", "--verbose", "--no-color", "--no-progress"].every((flag) => options.some(({ long }) => long === flag))
  );
  assert.deepEqual(lacking.map((command) => command.name()), ["completions"]);
});

Deno.test("a long line breaks between words, but not in a command, a count or a diff", () => {
  const rows = (...line) => wrapped(line, 20).map(plainText);
  assert.deepEqual(rows("  total: 8 | cloned: 0 | errors: 10"), [
    "  total: 8 |",
    "    cloned: 0 |",
    "    errors: 10",
  ]);
  assert.deepEqual(rows("First of all run `git pull`."), ["First of all run", "  `git pull`."]);
  assert.deepEqual(rows(UNBROKEN, "+ a line of a file that is long"), ["+ a line of a file that is long"]);
  assert.deepEqual(wrapped(["a ", ["red", "long reason"]], 10), [["a ", ["red", "long"]], ["  ", ["red", "reason"]]]);
});

Deno.test("breaking a line loses no word, and leaves a row too long only for a word that is", async () => {
  const part = soupOf("a", "word", " ", " ", "  ", "é");
  await fc.assert(
    fc.property(fc.array(part), fc.integer({ min: 10, max: 40 }), (line, columns) => {
      const rows = wrapped(line, columns).map(plainText);
      assert.deepEqual(rows.join(" ").match(/\S+/g), line.join("").match(/\S+/g));
      assert.deepEqual(rows.filter((row) => row.length > columns && row.trim().includes(" ")), []);
    }),
    QUICK,
  );
});
