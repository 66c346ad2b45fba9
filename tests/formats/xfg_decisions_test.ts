import assert from "node:assert/strict";
import * as fc from "fast-check";
import { isBranchName } from "../../src/config/branch_name.ts";
import { defaultBranches } from "../../src/files/formats/xfg/delivery.ts";
import { layered } from "../../src/files/formats/xfg/merge.ts";
import { withEnvironment } from "../../src/files/formats/xfg/variables.ts";
import { nextManifest } from "../../src/files/manifest.ts";
import { messageFor } from "../../src/files/wording.ts";
import { UserError } from "../../src/ui/errors.ts";
import { QUICK, soupOf } from "../support/seed.ts";
import { API, readConfig } from "./xfg_config.ts";

Deno.test("xfg's array directives, in each of their spellings", () => {
  const base = { list: [{ type: "a", n: 1 }, { type: "b", n: 2 }] };
  const more = { type: "b", m: 3 };
  for (
    const [overlay, expected] of [
      [{ list: [more] }, [more]],
      [{ list: { $arrayMerge: "append", values: [more] } }, [...base.list, more]],
      [{ $arrayMerge: "prepend", list: [more] }, [more, ...base.list]],
      [{ list: { $arrayMerge: "merge", $values: [more] } }, [base.list[0], { type: "b", n: 2, m: 3 }]],
      [{ list: { $arrayMerge: "merge", $matchBy: "n", $values: [{ n: 9 }] } }, [...base.list, { n: 9 }]],
    ]
  ) assert.deepEqual(layered(base, overlay, "replace"), { list: expected });
  assert.throws(
    () => layered(base, { list: { $arrayMerge: "merge", $matchBy: "n", $values: [more] } }, "replace"),
    UserError,
  );
});

Deno.test("each version of xfg's manifest is read, and written back as that version", () => {
  for (
    const [before, orphans, after] of [
      [{ version: 1, managedFiles: ["old"] }, [], { version: 2, configs: { id: ["a"] } }],
      [{ version: 2, configs: { id: ["old", "both"], other: ["both"] } }, ["old"], {
        version: 2,
        configs: { id: ["a"], other: ["both"] },
      }],
      [{ version: 3, configs: { id: { files: ["old"], labels: ["x"] } } }, ["old"], {
        version: 3,
        configs: { id: { files: ["a"], labels: ["x"] } },
      }],
      [{ version: 4, configs: { id: { files: ["old"] } } }, ["old"], { version: 4, configs: { id: { files: ["a"] } } }],
    ]
  ) {
    const next = nextManifest(JSON.stringify(before), "id", { files: ["a"] }, ["a"], false);
    assert.deepEqual([next.orphans, JSON.parse(next.text)], [orphans, after]);
  }
});

Deno.test("a version 4 manifest is in xfg's order, which ignores case", () => {
  const { text } = nextManifest('{"version":4,"configs":{}}', "id", { files: ["lint.sh", "LICENSE", "a"] }, [], false);
  assert.deepEqual(JSON.parse(text).configs.id.files, ["a", "LICENSE", "lint.sh"]);
});

Deno.test("xfg: each form of variable and of escape gives xfg's text", () => {
  for (
    const [written, plain, templated = plain] of [
      ["$${1:-} $${#list[@]} $${A%.*}", "${1:-} ${#list[@]} ${A%.*}"],
      ["$${{ github.ref }} ${{ github.sha }}", "${{ github.ref }} ${{ github.sha }}"],
      ["$$${A} $$A $${} $${A", "$${A} $$A $${} $${A"],
      ["${A} ${EMPTY:-x} ${B:-x y} ${B:-}", "a  x y "],
      ["${B:-$${C}} $${B:-${C}}", "${C} ${B:-${C}}"],
      ["${localEnv:HOME} ${1} ${A%b}", "${localEnv:HOME} ${1} ${A%b}"],
      ["${ESCAPE}", "$${A} $&"],
      ["${xfg:repo.name} $${xfg:date}", "${xfg:repo.name} $${xfg:date}", "api ${xfg:date}"],
      ["${xfg:a-b} $${xfg:a b}", "${xfg:a-b} $${xfg:a b}"],
      ["${xfg:own}", "${xfg:own}", "${A} $${xfg:date}"],
    ]
  ) {
    const file = { content: written, vars: { own: "${A} $${xfg:date}" } };
    const { texts } = readConfig(
      `files: ${JSON.stringify({ plain: file, templated: { ...file, template: true } })}\nrepos: [{ ${API} }]`,
      { A: "a", EMPTY: "", ESCAPE: "$${A} $&" },
    );
    assert.deepEqual(texts, { plain: `${plain}\n`, templated: `${templated}\n` });
  }
});

Deno.test("xfg: any text comes back once each of its ${…} is escaped", () => {
  const texts = soupOf("$", "{", "}", "${", "A", ":-", ":?", " ", "\n", "0", "\0");
  fc.assert(
    fc.property(texts, (text) => {
      const escaped = text.replace(/\$\{[^}]+\}/g, (whole) => `$${whole}`);
      assert.equal(withEnvironment(escaped, { get: () => "filled" }, String), text);
    }),
    QUICK,
  );
});

Deno.test("xfg: content is written as xfg writes it", () => {
  for (
    const [name, file, expected] of [
      ["a.json", "{ content: { v: 3.10, m: 0644, x: 0x1F, i: .inf, y: yes } }", {
        v: 3.1,
        m: 644,
        x: 31,
        i: null,
        y: "yes",
      }],
      ["a.json", "{ <<: { content: { v: 3.10 } } }", { v: 3.1 }],
      ["a.json5", "{ header: no, content: { b: 1, 2: ~ } }", '{\n  "2": null,\n  "b": 1\n}\n'],
      [
        "a.yml",
        '{ content: { run: "a\\nb\\n", list: ["a\\nb"], v: 3.10 } }',
        'run: |\n  a\n  b\nlist:\n  - "a\\nb"\nv: 3.1\n',
      ],
      ["a.yml", "{ content: { a: &a { b: 1 }, c: { <<: *a } } }", "a:\n  b: 1\nc:\n  <<:\n    b: 1\n"],
      ["a.yml", `{ content: { a: ${"word ".repeat(16)}end } }`, `a: "${"word ".repeat(14)}word\n  word end"\n`],
      ["a.yml", '{ header: ["one\\ntwo", ""], content: {} }', "# one\n#two\n#\n\n{}\n"],
      ["a.yml", "{ header: one, schemaUrl: s }", "# yaml-language-server: $schema=s\n# one\n"],
      ["a", '{ content: [""] }', ""],
      ["a", '{ content: ["", ""] }', "\n\n"],
      ["a", '{ content: "" }', "\n"],
    ]
  ) {
    const text = readConfig(`files: { ${name}: ${file} }\nrepos: [{ ${API} }]`).texts[name];
    assert.deepEqual(typeof expected === "string" ? text : JSON.parse(text), expected);
  }
});

Deno.test("xfg: a group and a repo each lie over the root in their own way", () => {
  for (
    const [group, repo, expected] of [
      ["a: { content: [g] }", "a: { content: [r] }", "root\ng\nr\n"],
      ["a: { content: [g], mergeStrategy: prepend }", "a: { content: [r] }", "r\nroot\ng\n"],
      ["", "a: { content: [r], mergeStrategy: replace }", "root\nr\n"],
      ["inherit: false, a: { content: [g] }", "", "g\n"],
      ["", "inherit: false, a: { content: [r] }", "root\nr\n"],
      ["", "inherit: False", undefined],
      ["a: { override: true }", "", "root\n"],
      ["", "a: { override: true }", ""],
      ['a: { content: "" }', "", "\n"],
      ["", 'a: { content: "" }', "root\n"],
      ["a: False", "a: { content: [r] }", "r\n"],
    ]
  ) {
    const { texts } = readConfig(`files: { a: { content: [root], mergeStrategy: append } }
groups: { g: { files: { ${group} } } }
repos: [{ ${API}, groups: [g], files: { ${repo} } }]`);
    assert.equal(texts.a, expected, `${group} | ${repo}`);
  }
});

Deno.test("xfg: prOptions merge level by level", () => {
  for (
    const [own, expected] of [
      ["labels: { $arrayMerge: append, $values: [b, a] }", { labels: ["a", "b"], merge: false }],
      ["labels: [b]", { labels: ["b"], branch: "own" }],
      ["inherit: false", { labels: undefined, merge: "auto", branch: "chore/sync-a" }],
    ]
  ) {
    const { delivery } = readConfig(`files: { a: {} }
prOptions: { merge: manual, labels: [a], branch: own }
repos: [{ ${API}, prOptions: { ${own} } }]`);
    assert.partialDeepStrictEqual(delivery, expected);
  }
});

Deno.test("xfg: the branch is named after the only file that any repo gets", () => {
  for (
    const [files, first, second, expected] of [
      [".gitignore: {}", "", "", "chore/sync-"],
      [".github/My CI.yml: {}", "", "", "chore/sync-github-my-ci"],
      ["a: {}", "", "b: {}", "chore/sync-config"],
      ["a: {}, b: {}", "a: false", "a: false", "chore/sync-b"],
    ]
  ) {
    const { delivery } = readConfig(`files: { ${files} }
repos: [{ ${API}, files: { ${first} } }, { git: acme/web, files: { ${second} } }]`);
    assert.equal(delivery.branch, expected);
  }
});

Deno.test("xfg: any file's name gives a branch and a title that GitHub takes", () => {
  const names = fc.tuple(fc.string({ unit: "grapheme-ascii" }), fc.constantFrom(1, 40));
  fc.assert(
    fc.property(
      names.map(([name, times]) => name.repeat(times)),
      (path) => isBranchName(defaultBranches([path], []).branch) && messageFor({}, [{ path }]).length <= 256,
    ),
    QUICK,
  );
});

Deno.test("xfg: what has no effect, or another one in some version, is named in a warning", () => {
  const root = "files: { a.json: { content: { list: [1] } } }";
  for (
    const [more, own, expected] of [
      ["x-shared: &a {}", "", /^x.yaml:3: unknown key "x-shared" is ignored/],
      ["", "files: { b: { comment: why } }", /^x.yaml:4: unknown key "comment" is ignored/],
      ["", "files: { b: { <<: { createOnly: true } } }", /xfg ignores "<<"/],
      ["", "files: { b: { vars: { a-b: c } } }", /"a-b" is never filled in/],
      ["", "files: { a.json: { mergeStrategy: append } }", /a repo's mergeStrategy is ignored/],
      ["", "files: { a.json: { content: { $arrayMerge: append, list: [2] } } }", /as xfg 4 read it/],
      ["prOptions: { ai: true }", "", /"ai" is not supported/],
      ["secrets: { A: { env: B } }", "", /B is not set\. Left alone: the secret A/],
      ["", "settings: { codeScanning: {} }", /"codeScanning" is not supported/],
      ["", "settings: { actions: { cacheSizeGb: 5 } }", /"cacheSizeGb" is not supported/],
      ["settings: { collaborators: { users: [a] } }", "settings: { collaborators: { users: [b] } }", /users replace/],
    ]
  ) {
    const { warnings } = readConfig(`${root}\n${more}\nrepos: [{ ${API}, ${own} }]`);
    assert.equal(warnings.length, 1, warnings.join("\n"));
    assert.match(warnings[0], expected);
  }
});

Deno.test("xfg: what cannot give xfg's result is refused at its line", () => {
  for (
    const [line, message] of [
      ["files: { a: { creatOnly: true } }", /creatOnly: unknown key/],
      ["conditionalGroups: [{ when: {} }]", /when: has no condition/],
      ["conditionalGroups: [{ when: { noneOf: [gone] } }]", /noneOf: there is no group "gone"/],
      ['files: { a: { content: "${XFG_GITHUB_APP_PRIVATE_KEY:-}" } }', /would commit your credentials/],
      ['files: { a: { content: "${A:?ask $${B}}" } }', /A is not set: ask \$\{B\}$/],
      ["files: { a.json: { content: { b: { $arrayMerge: add, $values: [] } } } }", /\$arrayMerge is "add"/],
      ["files: { a.json: { content: { b: { $matchBy: id, $values: [] } } } }", /beside \$arrayMerge: merge/],
      ["files: { a: { content: { $arrayMerge: append, $values: [b] } } }", /cannot be the whole content/],
      ["files: { a.json: { content: [b] } }", /must be a mapping/],
      ["files: { a: { content: { b: c } } }", /must be text/],
      ['prTemplate: "${xfg:pr.titel}"', /prTemplate: .* is not defined/],
    ]
  ) {
    assert.throws(() => readConfig(`${line}\nrepos: [{ ${API} }]`), {
      message: new RegExp(`^x.yaml:2: .*${message.source}`),
    });
  }
});
