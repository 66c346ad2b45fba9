// Past each limit, the program must say so within a cap on its heap and on its processor time.
import assert from "node:assert/strict";
import { join } from "node:path";
import { replacer } from "../../src/campaign/replace.ts";
import { parseYaml } from "../../src/config/yaml_file.ts";
import { mergeMarkdown } from "../../src/merge/markdown.ts";
import { CONFIG, InheritWorld } from "../support/inherit.ts";
import { PROGRAM, PROJECT } from "../support/program.ts";
import { WINDOWS, World } from "../support/world.ts";

const MIB = 1024 * 1024;
const HEAP_MB = 200;
/** Processor time, which a busy machine does not use up. */
const SECONDS = 20;

const lines = (count: number, line: (at: number) => string) =>
  Array.from({ length: count }, (_, at) => line(at)).join("\n");
const nested = (depth: number, inner = "1") => "[".repeat(depth) + inner + "]".repeat(depth);
/** Each anchor holds what `wrap` makes of the one before. */
const aliases = (count: number, first: string, wrap: (alias: string) => string) =>
  lines(count, (at) => `a${at}: &a${at} ${at === 0 ? first : wrap(`*a${at - 1}`)}`);
const tenfold = (alias: string) => `[${Array(10).fill(alias)}]`;

const dotfile = (text: string) => ["list", { ".ghorgsync": `organization: acme\n${text}\n` }];
const sharing = (file: object, rest = {}) => [
  "validate",
  { "policy.yml": JSON.stringify({ repositories: { api: { files: [{ path: "a", ...file }] } } }), ...rest },
];
const nunjucks = (
  text: string,
) => ["validate sync.yml", { "sync.yml": "acme/api: [{ source: t, template: true }]", t: text }];
const inheriting = (
  operations: object[],
  files: object,
) => ["inherit diff", { [CONFIG]: JSON.stringify(operations), ...files }];
const merging = (kind: string, text: string, fragment: string) =>
  inheriting([{ [kind]: { source: "fragment", dest: "into" } }], { fragment, into: text });

/** The limit as docs/limits.md states it, the refusal, and a command with its files. */
const TABLE = [
  ["8 MiB", /larger than 8.0 MiB/, () => dotfile("#".repeat(8 * MIB))],
  ["64 levels", /:2: nested more than 64/, () => dotfile(`a: ${nested(MIB)}`)],
  ["64 levels", /:6\d: nested more than 64/, () => dotfile(lines(3000, (at) => `${" ".repeat(at)}a:`))],
  ["64 levels", /:4: nested more than 64/, () => dotfile(aliases(200, "1", (alias) => nested(60, alias)))],
  ["1,000,000 values", /more than 1000000 values\n/, () => dotfile(`a: [${"1,".repeat(3 * MIB)}]`)],
  ["1,000,000 values", /1000000 values once aliases/, () => dotfile(aliases(30, "1", tenfold))],
  ["64 MiB", /64.0 MiB of text once aliases/, () => dotfile(aliases(5, "x".repeat(100_000), tenfold))],
  ["4,096 characters", /longer than 4096 characters/, () => dotfile(`exclude_repos: ['^${"a".repeat(4096)}']`)],
  ["20,000", /20000 characters once its counts/, () => dotfile(`exclude_repos: ['${"a{1000}".repeat(585)}']`)],
  ["4,096 characters", /path is longer than 4096/, () => sharing({ path: "a/".repeat(MIB), content: "" })],
  ["50 MiB", /larger than 50.0 MiB/, () => sharing({ source: "big" }, { big: new Uint8Array(50 * MIB + 1) })],
  [
    "8 MiB",
    /grow by more than 8.0 MiB/,
    () =>
      sharing({
        template: true,
        content: `<% with "x" %>${"<% with print . . %>".repeat(60)}${"<% end %>".repeat(61)}`,
      }),
  ],
  [
    "8 MiB",
    /grow by more than 8.0 MiB/,
    () => sharing({ template: true, vars: { a: "<".repeat(MIB) }, content: `<% js ${".Vars.a ".repeat(20)}%>` }),
  ],
  [
    "1,000,000 steps",
    /makes too much/,
    () => nunjucks(`{% set a = [1] %}${"{% set a = [a, a] %}".repeat(60)}{{ a | dump }}`),
  ],
  [
    "8 MiB",
    /grow by more than 8.0 MiB/,
    () => nunjucks(`{% set a = "${"x".repeat(20_000)}" %}{{ a | replace("x", a) }}`),
  ],
  ["8 MiB", /into: it is larger than 8.0 MiB/, () => merging("json", " ".repeat(8 * MIB + 1), "{}")],
  ["64 levels", /into: it is nested more than 64/, () => merging("json", nested(MIB), "[]")],
  ["64 levels", /into: it is nested more than 64/, () => merging("toml", `${"a.".repeat(50_000)}a = 1`, "b = 1")],
  ["1 MiB", /into: it is larger than 1.0 MiB/, () => merging("markdown", "text\n".repeat(MIB), "More")],
  ["64 levels", /into: it is nested more than 64/, () => merging("markdown", ">".repeat(MIB / 2), "More")],
  [
    "4,096 characters",
    /path is longer than 4096/,
    () => inheriting([{ include: ["a"] }, { rename: Array(60).fill({ "(.+)": "$1$1" }) }], { a: "" }),
  ],
];

function capped(world: World, line: string) {
  const program = ["sh", "-c", `ulimit -t ${SECONDS}; exec "$@"`, "sh", ...PROGRAM];
  return world.run(line.split(" "), { DENO_V8_FLAGS: `--max-old-space-size=${HEAP_MB}` }, { program });
}

Deno.test(
  "past each limit comes a short refusal with a next step, in bounded memory and time",
  { ignore: WINDOWS },
  async () => {
    await using world = new World();
    const page = Deno.readTextFileSync(join(PROJECT, "docs/limits.md"));
    for (const [stated, refusal, make] of TABLE) {
      const [line, files] = make();
      world.folder.write(files);

      const { code, stderr } = await capped(world, line);

      assert.match(stderr, refusal);
      assert.match(stderr, /^config error: .{1,1100}\n {2}\w.*\.\n$/);
      assert.deepEqual([code, page.includes(stated)], [1, true], stated);
    }
    assert.deepEqual(world.github.requests, []);
  },
);

Deno.test("a chain of 16 upstreams is followed, and one of 17 is refused", { ignore: WINDOWS }, async () => {
  await using world = new InheritWorld();
  const link = (level: number) => ({
    repo: { url: world.github.urlOf("acme/all"), ref: "v1.0.0", path: String(level) },
  });
  const configs = Array.from(
    { length: 17 },
    (_, at) => [`${at + 1}/${CONFIG}`, JSON.stringify(at > 0 ? [link(at)] : [])],
  );
  await world.release("all", { ...Object.fromEntries(configs), "1/a": "" });

  assert.equal((await capped(world.config(link(16)), "inherit ls")).stdout, "a\n");
  assert.match((await capped(world.config(link(17)), "inherit ls")).stderr, /more than 16 levels deep/);
});

Deno.test("what stands just at a limit is read", () => {
  const read = (text: string) => parseYaml(text, "f").value;
  const indented = (depth: number) => `${lines(depth, (at) => `${" ".repeat(at)}a:`)} 1`;
  for (const at of [nested, indented, (depth) => `${"- ".repeat(depth)}1`]) {
    assert.ok(read(at(64)));
    assert.throws(() => read(at(65)), /nested more than 64/);
  }
  assert.deepEqual(read(aliases(100, "{ k: 1 }", (alias) => `{ <<: ${alias} }`)).a99, { k: 1 });
  assert.match(mergeMarkdown(`~~~\n${">".repeat(100)}\n~~~\n`, "More", { level: 2 }), /More/);
  assert.ok(read(`a: |\n${lines(100, (at) => `${" ".repeat(at + 1)}- [`)}\nb: "${"[".repeat(100)}"`).b);
});

Deno.test("a pattern that backtracks elsewhere is quick, and a search that goes on and on is ended", () => {
  const text = `${"a".repeat(100_000)}!`;
  assert.equal(replacer("^(a+)+$", "b")(text), text);
  assert.throws(() => replacer("a*c|a", "b", 100)(text), /took more than 0.1 s/);
  assert.throws(() => replacer("a", "b".repeat(1000))(text), /grow by more than/);
});
