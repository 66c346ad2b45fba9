import assert from "node:assert/strict";
import { decoded, PIPED, withInput } from "../support/git.ts";
import { PROJECT } from "../support/program.ts";
import { HAS_TERMINAL } from "../support/terminal.ts";
import { WINDOWS } from "../support/world.ts";
import { drawPicture, PICTURE } from "./picture.ts";

Deno.test("the demo runs, and its shell has ghorgsync on PATH", async () => {
  const args = ["run", "-A", "tests/demo/main.ts", "--shell"];
  const command = new Deno.Command(Deno.execPath(), {
    ...PIPED,
    clearEnv: false,
    args,
    cwd: PROJECT,
    env: WINDOWS ? {} : { SHELL: "sh" },
  });

  const { code, stdout, stderr } = decoded(await withInput(command, "ghorgsync --follow-renames\nexit\n"));

  assert.equal(code, 0, stderr);
  assert.match(
    stdout,
    /cloned: 8[^]*updated: 2 \| dirty: 1 \| branch-drift: 1 \| unknown: 1[^]*merged: 2 [^]*3 repos match the policy[^]*Applied 6 changes[^]*opened: 3[^]*1 added, 1 modified[^]*handbook \[folder moved\]/,
  );
});

Deno.test("the README's picture is what the program prints", { ignore: !HAS_TERMINAL }, async () => {
  assert.equal(Deno.readTextFileSync(PICTURE), await drawPicture(), "it is stale: run `deno task picture`");
});
