import assert from "node:assert/strict";
import { gitConversion } from "../../src/publish/attributes.ts";
import { withTrailers } from "../../src/publish/records.ts";
import { EMPTY_SNAPSHOT } from "../../src/publish/snapshot.ts";
import { World } from "../support/world.ts";

const bytes = (text: string) => new TextEncoder().encode(text);
const stored = (attributes: string, path: string, content: Uint8Array) =>
  gitConversion(EMPTY_SNAPSHOT, (file) => file === ".gitattributes" ? bytes(attributes) : undefined)(path, content);

Deno.test("a path is refused exactly where git gives it a filter", async () => {
  await using world = new World();
  const attributes = String.raw`[attr]big filter=lfs -text
my[[:space:]]logo.psd filter=lfs
"two words.bin" filter=lfs
"caf\303\251.bin" filter=lfs
\#1.bin filter=lfs
a\[1\].bin filter=lfs
*.zip big
small.zip -filter
*.[a-Z] linguist-vendored
`;
  const paths = "my logo.psd|my-logo.psd|x/two words.bin|café.bin|#1.bin|a[1].bin|a1.bin|x/y.zip|small.zip".split("|");
  world.folder.write({ ".gitattributes": attributes }).git("init", "--quiet");
  const expected = world.folder.git("check-attr", "filter", "--", ...paths).split("\n").map((line) =>
    /lfs$/.test(line)
  );

  const refused = await Promise.all(
    paths.map((path) => stored(attributes, path, bytes("x")).then(() => false, () => true)),
  );

  assert.deepEqual(refused, expected);
  assert.equal(expected.filter(Boolean).length, 6);
});

Deno.test("a file that git would store in another encoding is refused", async () => {
  const attributes = "*.ps1 text working-tree-encoding=UTF-16";
  await assert.rejects(stored(attributes, "a.ps1", new Uint8Array([0xff, 0xfe, 0x61, 0])), /working-tree-encoding/);
  assert.deepEqual(await stored(attributes, "a.ps1", bytes("é")), bytes("é"));
});

Deno.test("our records join the trailers of a message, so that git still finds those", async () => {
  await using world = new World();
  const table = [["fix: it", 1], ["Fix\n\nBecause.", 1], ["Fix\n\nBecause.\n\nSigned-off-by: A <a@example.com>\n", 2]];
  for (const [message, count] of table) {
    world.folder.write({ message: `${withTrailers(message, [{ path: "a" }])}\n` });
    assert.equal(world.folder.git("interpret-trailers", "--parse", "message").split("\n").length, count, message);
  }
});
