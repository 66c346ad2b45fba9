import assert from "node:assert/strict";
import { World } from "../support/world.ts";

const FILES = 130_000;

Deno.test("--verbose lists more untracked files than a call can take as arguments", async () => {
  await using world = await World.synced(["api"]);
  // The limit is that of the program's own stack.
  world.startsProcess = true;
  const folder = world.clone("api/many").write({ first: "" });
  for (let index = 1; index < FILES; index++) Deno.writeFileSync(`${folder.dir}/${index}`, new Uint8Array());

  for (const args of [["--status", "--verbose"], ["--verbose"]]) {
    assert.equal((await world.sync(...args)).match(/ many\//g).length, FILES);
  }
});
