import assert from "node:assert/strict";
import { Part } from "../../src/config/part.ts";
import { parseYaml } from "../../src/config/yaml_file.ts";
import { readInline } from "../../src/files/formats/native_content.ts";
import { mergeText } from "../../src/merge/merge.ts";
import { reposWith } from "../support/files.ts";

function written(content: string, format) {
  const part = Part.of({ cwd: "/", env: Deno.env }, `content:\n  ${content}`, "policy.yml").at("content");
  return new TextDecoder().decode(readInline(part, format, () => {})[0].bytes);
}

Deno.test("content reaches a repo as it is spelled, in whole files and in merges", async () => {
  await using world = await reposWith({
    api: { "old.yml": "python: 3.1 # why\n", "old.json": '{"python": 3.1}\n', "old.toml": "python = 3.1\n" },
  });
  world.policy(`
delivery: { via: push }
repositories:
  api:
    vars: { go: 1.20 }
    files:
      - { path: new.yml, content: &shared { python: 3.10, mode: 0644 } }
      - { path: new.json, content: *shared }
      - { path: new.toml, content: { <<: *shared, 2: b, 1: a } }
      - { path: old.yml, merge: true, content: *shared }
      - { path: old.json, merge: true, content: *shared }
      - { path: old.toml, merge: true, content: *shared }
      - { path: go.yml, template: true, content: { text: "<% .Vars.go %>", number: <% .Vars.go %> } }
      - { path: go.json, template: true, content: { "<% .Repo.Name %>": "<% .Vars.go %>" } }
`);

  await world.converge();

  assert.deepEqual(world.remote("api").files("main"), {
    "README.md": "",
    "new.yml": "python: 3.10\nmode: 0644\n",
    "new.json": '{\n  "python": 3.10,\n  "mode": "0644"\n}\n',
    "new.toml": 'python = 3.10\nmode = "0644"\n2 = "b"\n1 = "a"\n',
    "old.yml": "python: 3.10 # why\nmode: 0644\n",
    "old.json": '{"python": 3.10, "mode": "0644"}\n',
    "old.toml": 'python = 3.10\nmode = "0644"\n',
    "go.yml": 'text: "1.20"\nnumber: 1.20\n',
    "go.json": '{\n  "api": "1.20"\n}\n',
  });
});

Deno.test("a template in a mapping is filled before its value is quoted", async () => {
  await using world = await reposWith({ api: {} });
  world.policy(String.raw`
delivery: { via: push }
repositories:
  api:
    vars: { re: '"\d''', flag: on }
    files:
      - path: a.yml
        template: true
        content: &shared
          re: "<% .Vars.re %>"
          <% .Repo.Name %>: ['<% if eq .Vars.flag "on" %>a: b<% end %>', "<% .Repo.Name %>"]
      - { path: a.json, template: true, content: *shared }
      - { path: a.toml, template: true, content: *shared }
      - { path: b.yml, template: true, content: [a<% if false %>, b, <% end %>, c] }
      - { path: c.yml, content: *shared }
`);

  await world.converge();

  const files = world.remote("api").files("main");
  const wanted = { re: `"\\d'`, api: ["a: b", "api"] };
  assert.deepEqual([parseYaml(files["a.yml"], "").value, JSON.parse(files["a.json"])], [wanted, wanted]);
  assert.equal(files["a.toml"], `re = ${JSON.stringify(wanted.re)}\napi = ["a: b", "api"]\n`);
  assert.equal(files["b.yml"], "- a\n- c\n");
  assert.match(files["c.yml"], /^re: <% .Vars.re %>\n/);
});

Deno.test("a number that JSON spells otherwise is named in a warning", async () => {
  await using world = await reposWith({ api: {} });
  world.policy("repositories:\n  api:\n    files: [{ path: a.json, content: { mask: 0x1F, mode: 0644 } }]");

  const { code, stderr } = await world.run(["validate"]);

  assert.equal(code, 0);
  assert.match(stderr, /policy.yml:\d+: JSON has no number 0x1F, so 31 is written/);
  assert.match(stderr, /JSON has no number 0644, so it is written as text/);
});

Deno.test("a value keeps its spelling or its text, or is refused with its line", () => {
  const table = [
    // In the policy and in YAML; in JSON; in TOML.
    ["1e3", "1e3", "1e3"],
    ["9007199254740993", "9007199254740993", "9007199254740993"],
    ["9223372036854775808", "9223372036854775808", /:2: content.k: TOML cannot hold/],
    ["0x1F", "31", "0x1F"],
    ["0o17", "15", "0o17"],
    ["+1.50", "1.50", "+1.50"],
    ["1_000", '"1_000"', "1_000"],
    ["-.5", "-0.5", "-0.5"],
    ["5.", "5.0", "5.0"],
    ["-.inf", /cannot hold -.inf/, "-inf"],
    ["007", '"007"', '"007"'],
    ["2024-01-31", '"2024-01-31"', '"2024-01-31"'],
    ["yes", '"yes"', '"yes"'],
    ['"yes"', '"yes"', '"yes"'],
    ["True", "true", "true"],
    ["~", "null", /:2: content.k: TOML has no null/],
    ['!!int "3"', "3", "3"],
    ["!!binary aGk=", /no tag !!binary/, /no tag !!binary/],
  ];
  for (const [value, json, toml] of table) {
    const content = `k: ${value}`;
    assert.equal(written(content, "yaml"), `${content}\n`);
    for (const [format, text, whole] of [["json", json, `{\n  "k": ${json}\n}\n`], ["toml", toml, `k = ${toml}\n`]]) {
      if (text instanceof RegExp) assert.throws(() => written(content, format), text);
      else assert.equal(written(content, format), whole);
    }
  }
});

Deno.test("keys keep their spelling and their order", () => {
  const content = '{ 404: a, 200: b, "1": c, 1.10: d, on: { push: } }';
  assert.equal(written(content, "yaml"), '404: a\n200: b\n"1": c\n1.10: d\non:\n  push:\n');
  assert.deepEqual(written(content, "json").match(/(?<=^ {2}").*(?=":)/gm), ["404", "200", "1", "1.10", "on"]);
});

Deno.test("content that only a quoted << brings is refused", () => {
  const part = Part.of({ cwd: "/", env: Deno.env }, '"<<": { content: { a: 1 } }', "policy.yml").at("content");
  assert.throws(() => readInline(part, "json", () => {}), /in quotes/);
});

Deno.test("a policy's alias may refer to an anchor on a key", () => {
  assert.equal(written("{ &name a: 1, b: *name }", "yaml"), "a: 1\nb: a\n");
});

Deno.test("two spellings are two values in a merge, but for those that every reader takes as one", () => {
  const table = [
    [
      "yaml",
      "a: 3.10\nb: 644\nc: 'on'\nd: no\n",
      "a: 3.1\nb: 0644\nc: on\nd: 'no'",
      'a: 3.1\nb: 0644\nc: on\nd: "no"\n',
    ],
    ["yaml", "a: [3.1]\n", "a: [3.10]", "a: [3.1, 3.10]\n"],
    ["yaml", "a: 1\n", "200: 2024-01-31\non: [1_000, ~]", "a: 1\n200: 2024-01-31\non:\n  - 1_000\n  - ~\n"],
    ["yaml", "'on': True\nb: ~\nc: 'x'\nd: '.'\n", "on: true\nb:\nc: x\nd: .", "'on': True\nb: ~\nc: 'x'\nd: '.'\n"],
    ["toml", "a = 1\nb = 420\n", "a = 1.0\nb = 0o644", "a = 1.0\nb = 0o644\n"],
    ["json", '{"a": 1, "b": 1000}', '{"a": 1.0, "b": 1e3}', '{"a": 1, "b": 1e3}'],
  ];
  for (const [format, text, fragment, expected] of table) {
    assert.equal(mergeText(format, text, fragment, { arrays: "append_unique" }), expected);
  }
});
