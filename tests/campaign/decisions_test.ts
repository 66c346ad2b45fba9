import assert from "node:assert/strict";
import * as fc from "fast-check";
import { readRanges } from "../../src/campaign/deps/changeset.ts";
import { readProject } from "../../src/campaign/deps/project.ts";
import { parseDescription, readDescription } from "../../src/campaign/description.ts";
import { replacer } from "../../src/campaign/replace.ts";
import { timeToCreate } from "../../src/github/pacer.ts";
import { rateLimitWait } from "../../src/github/retry.ts";
import { Clone } from "../support/clone.ts";
import { QUICK } from "../support/seed.ts";

Deno.test("what a replacement gives, and that a second one gives the same", () => {
  for (
    const [find, template, text, expected] of [
      ["^( *)a: .*$", "${1}a: 2\n${1}b: 3", "x\r\n  a: 1\r\ny\r\n", "x\r\n  a: 2\r\n  b: 3\r\ny\r\n"],
      ["(?P<key>\\w+)=1", "${key}=$$1 ${{ x }} $HOME", "😀 a=1", "😀 a=$1 ${{ x }} $HOME"],
      ["$", ";", "a\nb\n", "a;\nb;\n"],
      ["test", "unit-test", "test\nunit-test\n", "unit-test\nunit-test\n"],
      ["\\A", "# Top\n", "a\n", "# Top\na\n"],
      ["\\z", "last\n", "a\n", "a\nlast\n"],
      ["^old\\n", "", "a\nold\r\nb", "a\nb"],
    ]
  ) {
    const replace = replacer(find, template);
    assert.deepEqual([replace(text), replace(expected)], [expected, expected]);
  }
});

Deno.test("a replacement leaves every other character, whatever the line endings", async () => {
  const text = fc.array(fc.constantFrom("a", "b", "é", "😀", "\n", "\r\n", "\r", " ")).map((parts) => parts.join(""));
  await fc.assert(fc.property(text, (one) => assert.equal(replacer("a+b", "X")(one), one.replace(/a+b/g, "X"))), QUICK);
});

Deno.test("a description's title is its first line with words", () => {
  assert.deepEqual(parseDescription("\n#\n # Title # 1 \n\n    code\n\nend\n"), {
    title: "Title # 1",
    body: "    code\n\nend",
  });
  assert.deepEqual(parseDescription("# \n"), { title: "", body: "#" });
});

Deno.test("a title in another code page is refused, although it starts with #", () => {
  const file = Deno.makeTempFileSync();
  try {
    Deno.writeFileSync(file, new Uint8Array([0x23, 0x20, 0xcf, 0xf0, 0xe8]));
    assert.throws(() => readDescription("/", file, {}), /:1: this is neither UTF-8 nor/);
  } finally {
    Deno.removeSync(file);
  }
});

Deno.test("how long opening takes, and how long a throttle is waited out", () => {
  assert.deepEqual([timeToCreate(11, 30_000, true), timeToCreate(501, 1000, true), timeToCreate(501, 0, false)], [
    300_000,
    3_600_000,
    0,
  ]);
  const waitFor = (status: number, body: string) => rateLimitWait({ status, body, headers: new Headers() }, 1, 0);
  assert.deepEqual([
    waitFor(422, "was submitted too quickly"),
    waitFor(403, "blocked from content creation"),
    waitFor(422, "No commits"),
  ], [60_000, 60_000, undefined]);
});

Deno.test("which package manager a project uses, and which packages are its members", async () => {
  const projectOf = (manifest: object, files: Record<string, string> = {}) => {
    const all = { ...files, "package.json": JSON.stringify(manifest) };
    return readProject({
      bytes: (path) => Promise.resolve(new TextEncoder().encode(all[path])),
      list: (folder) =>
        Promise.resolve(
          new Map(
            Object.keys(all).filter((path) => path.startsWith(folder && `${folder}/`)).map((path) => {
              const [name, below] = path.slice(folder && folder.length + 1).split("/");
              return [name, { oid: path, mode: below ? "040000" : "100644" }];
            }),
          ),
        ),
    });
  };
  for (
    const [manifest, files, manager] of [
      [{}, {}, "npm"],
      [{}, { "bun.lockb": "", "yarn.lock": "" }, "bun"],
      [{}, { "pnpm-lock.yaml": "", "package-lock.json": "" }, "pnpm"],
      [{}, { "yarn.lock": "# yarn lockfile v1" }, "yarn"],
      [{}, { "yarn.lock": "__metadata:\n" }, "berry"],
      [{ packageManager: "yarn@4.1.0" }, { "package-lock.json": "" }, "berry"],
      [{ packageManager: "yarn@1.22.22" }, { ".yarnrc.yml": "" }, "yarn"],
    ]
  ) assert.equal((await projectOf(manifest, files)).manager, manager);

  const packages = Object.fromEntries(
    ["p/a", "p/b", "p/a/fixture", "q"].map((folder) => [`${folder}/package.json`, "{}"]),
  );
  assert.deepEqual((await projectOf({ workspaces: { packages: ["./p/*", "!p/b"] } }, packages)).members, ["p/a"]);
  assert.deepEqual(
    (await projectOf({}, { ...packages, "pnpm-workspace.yaml": "packages: [., p/**]" })).members.sort(),
    ["", "p/a", "p/a/fixture", "p/b"],
  );
});

Deno.test("a changeset names only what Changesets releases, and sees through catalogs", () => {
  const folder = new Clone(Deno.makeTempDirSync(), {});
  const members = ["lib", "docs", "unversioned"];
  for (const name of members) {
    folder.write({
      [`${name}/package.json`]: JSON.stringify({
        name,
        ...name !== "unversioned" && { version: "1.0.0" },
        dependencies: { left: "catalog:" },
      }),
    });
  }
  folder.write({
    "package.json": "{}",
    ".changeset/config.json": '{ "ignore": ["doc*"] }',
    "pnpm-workspace.yaml": "catalog: { left: ^1.0.0 }",
  });

  assert.deepEqual([...readRanges({ cwd: folder.dir, env: Deno.env }, { members })], [["lib", { left: "^1.0.0" }]]);
  folder.remove(".");
});
