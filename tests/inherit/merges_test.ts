// What a config's merges make, and what they warn of.
import { ALL, auto, chain, check, include, INTO_A, repo, type Setup, UP, up } from "./in_memory.ts";

Deno.test("an auto-merge keeps the consumer's file, or says what replaces it", () => {
  const own = { a: "own: 1\n" };
  return check([
    ["an ancestor's copy", { config: [UP], own, upstreams: chain(ALL, repo("top"), auto()) }, {
      a: "own: 1\nup: 1\ntop: 1\n",
    }, /takes only the ancestor's: a\./],
    ["an ancestor's copy alone", {
      config: [UP],
      own,
      upstreams: { ...chain(), up: [{ a: "private: 1\n", b: "" }, include("b"), repo("top"), auto()] },
    }, { a: "own: 1\ntop: 1\n", b: "" }],
    ["declared under with", { config: [repo("up", auto())], own, upstreams: chain(ALL) }, { a: "own: 1\nup: 1\n" }],
    ["a later include", { config: [UP, ALL], own, upstreams: chain(ALL, auto()) }, { a: "own: 1\nup: 1\n" }],
    ["an earlier sibling's copy", { config: [repo("top"), UP], own, upstreams: chain(ALL, auto()) }, {
      a: "top: 1\nup: 1\n",
    }, /^up:2: despite this auto-merge/],
    [
      "a later sibling's copy",
      { config: [UP, repo("top")], own, upstreams: chain(ALL, auto()) },
      { a: "top: 1\n" },
      /^up:2: the merge is not made/,
    ],
    [
      "named under with",
      { config: [repo("up", include("a"))], own, upstreams: chain(ALL, auto()) },
      { a: "up: 1\n" },
      /plain copy/,
    ],
    ["renamed", { config: [UP, { rename: [{ a: "b" }] }], own: { b: "own: 1\n" }, upstreams: chain(ALL, auto()) }, {
      b: "own: 1\nup: 1\n",
    }, /makes in a, follows its file.*: b\./],
  ]);
});

Deno.test("a merge whose result is not common-repo's, or may surprise, names the key to set", () => {
  const merging = (kind: string, options: object, a: string, part: string): Setup => ({
    config: [{ [kind]: { source: "part", dest: "a", ...options } }],
    own: { a, part },
  });
  const steps = ["- name: t\n  run: old\n- own\n", "- name: t\n  run: new\n"] as const;
  const lists = (...operations: object[]): Setup => ({
    config: [UP],
    own: { a: "l: [own]\n" },
    upstreams: up({ a: "l: [up]\n" }, ...operations),
  });
  return check([
    ["replace, as asked", lists(auto({ array_mode: "replace" })), { a: "l: [up]\n" }],
    [
      "a plain merge after an auto-merge",
      {
        ...lists(auto({ array_mode: "append_unique" })),
        config: [UP, INTO_A],
        own: { a: "l: [own]\n", part: "l: [part]\n" },
      },
      { a: "l: [part]\n" },
      /^own:2: this merge replaces lists, and so drops "own" from l: a\./,
    ],
    ["append: true, where it is the same", lists(auto({ append: true })), { a: "l: [own, up]\n" }],
    ["append: true", merging("json", { append: true }, "[1]", "[2]"), { a: "[1, 2]" }, /Write array_mode: append\./],
    [
      "a rewritten item",
      merging("yaml", { array_mode: "append" }, ...steps),
      { a: steps.join("") },
      /two versions of name "t".* merge_by_key and key: name/,
    ],
    ["merge_by_key", merging("yaml", { array_mode: "merge_by_key", key: "name" }, ...steps), {
      a: `${steps[1]}- own\n`,
    }],
    [
      "other sections",
      merging("ini", { section: "s" }, "[s]\n", "k=1\n[t]\nj=2\n"),
      { a: "[s]\nk=1\n" },
      /\[t\] is not merged/,
    ],
    [
      "the start of a section",
      merging("markdown", { section: "S", append: true, position: "start" }, "## S\n\nA\n", "B\n"),
      { a: "## S\n\nB\n\nA\n" },
      /position: end/,
    ],
    [
      "high headings",
      merging("markdown", { section: "S" }, "## S\n", "# T\n"),
      { a: "## S\n\n### T\n" },
      /below level 2/,
    ],
    ["a part of a new file", { config: [UP], upstreams: up({ a: "p:\n  x: 1\nq: 2\n" }, auto({ path: "p" })) }, {
      a: "p:\n  x: 1\n",
    }, /copies all of it/],
    ["an upstream's, without defer", { config: [UP], upstreams: up({ a: "x: 1\n", part: "y: 2\n" }, INTO_A) }, {
      a: "x: 1\ny: 2\n",
      part: "y: 2\n",
    }, /defer: true/],
    ["the repo's own, with defer", merging("yaml", { defer: true }, "", "x: 1"), {}, /also makes it in: a\./],
    [
      "unknown keys",
      { config: [{ yaml: { ...INTO_A.yaml, positon: "end", defer: null }, note: "" }], own: { part: "x: 1" } },
      { a: "x: 1" },
      /^own:1: unknown key "positon" .* "position"/,
      /unknown key "note"/,
    ],
  ]);
});
