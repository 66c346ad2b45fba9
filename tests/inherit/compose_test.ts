// Which files a config gives, and what it warns of.
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { QUICK } from "../support/seed.ts";
import {
  ALL,
  applied,
  auto,
  chain,
  check,
  type Files,
  include,
  INTO_A,
  repo,
  type Setup,
  STRIP,
  UP,
  up,
} from "./in_memory.ts";

Deno.test("of two operations on one path, the later wins", () =>
  check([
    ["an upstream after the repo's own", {
      config: [include("src/**"), STRIP, UP],
      own: { "src/a": "own" },
      upstreams: up({ a: "up" }),
    }, { a: "up" }],
    ["an include by name", { config: [UP, include("a")], own: { a: "own" }, upstreams: up({ a: "up" }) }, {}],
    ["an include by wildcard", { config: [UP, ALL], own: { a: "own" }, upstreams: up({ a: "up", b: "up" }) }, {
      b: "up",
    }, /^own:2: .* gets no updates: a\. /],
    ["under self", {
      config: [{ self: [UP, include("src/**"), STRIP] }],
      own: { "src/a": "own" },
      upstreams: up({ a: "up" }),
    }, { a: "own" }],
    ["beside self", {
      config: [{ self: [include("src/**"), STRIP] }, UP, include("src/**"), STRIP],
      own: { "src/a": "own" },
      upstreams: up({ a: "up" }),
    }, { a: "own" }],
    ["an ancestor after an upstream's own", { config: [UP], upstreams: chain(ALL, repo("top")) }, { a: "top: 1\n" }],
    ["but not an ancestor that has no include", {
      config: [UP],
      upstreams: { ...chain(ALL, repo("top")), top: [{ a: "top: 1\n" }] },
    }, { a: "up: 1\n" }],
    ["a whole file after a merge", { config: [INTO_A, UP], own: { part: "x: 1" }, upstreams: up({ a: "up" }) }, {
      a: "up",
    }, /^own:1: the merge is not made/],
    ["a second rule of a rename", {
      config: [UP, { rename: [{ a: "b" }, { b: "c" }] }],
      upstreams: up({ a: "a", b: "b" }),
    }, { c: "a" }],
    ["a merge's result that is renamed", {
      config: [UP, INTO_A, { rename: [{ "^a": "b" }] }],
      own: { a: "own: 1\n", part: "x: 1\n" },
      upstreams: up({ b: "up: 1\n" }),
    }, { b: "own: 1\nx: 1\n" }],
    ["an include without if-exists", {
      config: [UP],
      own: { a: "own" },
      upstreams: { up: [{ a: "up" }, { ...ALL, "if-exists": "preserve" }, ALL] },
    }, { a: "up" }],
  ]));

Deno.test("what matches nothing is told, if the user can fix it or will miss it", () => {
  const upstreams = up({ a: "" });
  return check([
    ["include", { config: [include("a", "b")], own: { a: "" } }, {}, /^own:1: include matches no file with "b"/],
    ["exclude", { config: [UP, { exclude: [".git/**", "b"] }], upstreams }, { a: "" }, /^own:2: exclude .* with "b"\./],
    ["exclude before repo", { config: [{ exclude: ["*"] }, UP], upstreams }, { a: "" }, /^own:1: exclude .* above it/],
    [
      "template before repo",
      { config: [{ template: ["a"] }, UP], upstreams },
      { a: "" },
      /^own:1: template .* above it/,
    ],
    [
      "rename",
      { config: [UP, { rename: [{ a: "b" }, { a: "c" }] }], upstreams },
      { b: "" },
      /^own:2: rename .* with "a"/,
    ],
    [
      "under with",
      { config: [repo("up", include("a", "b"), { yaml: { "auto-merge": "c" } })], upstreams },
      { a: "" },
      /include .* "b"/,
      /auto-merge .* "c"/,
    ],
    ["a deferred merge under self", { config: [{ self: [UP, auto()] }], upstreams }, { a: "" }, /never made/],
    ["a template for a fragment", {
      config: [{ template: ["part"] }, { "template_vars": { vars: { v: "1" } } }, INTO_A],
      own: { part: "x: __COMMON_REPO__v__" },
    }, { a: "x: 1" }],
    ["an upstream's spare patterns", {
      config: [UP],
      upstreams: up({ a: "" }, include("a", "b"), { exclude: ["b"] }, STRIP),
    }, { a: "" }],
    [
      "an upstream's whole template",
      { config: [UP], upstreams: up({ a: "" }, { template: ["b"] }) },
      { a: "" },
      /^up:2: template/,
    ],
    [
      "an upstream's auto-merge",
      { config: [UP], upstreams: up({ b: "" }, auto()) },
      { b: "" },
      /^up:2: auto-merge is skipped/,
    ],
    [
      "an empty upstream",
      { config: [UP], upstreams: up({ a: "" }, { exclude: ["a"] }) },
      {},
      /^own:1: this repo gives no files/,
    ],
  ]);
});

Deno.test("a choice of files that is not common-repo's is told, until its remedy is followed", () => {
  const [deep, plain] = [up({ a: "", "d/b": "" }), { up: [{ a: "" }, repo("top")], top: [{}] } as Setup["upstreams"]];
  const offering = { own: { "src/a": "", b: "" }, upstreams: up({ c: "" }) };
  const fill = (
    v: string,
  ): [Files, ...object[]] => [{ [v]: "__COMMON_REPO__v__" }, ALL, { template: ["*"] }, { "template-vars": { v } }];
  const siblings = { up: fill("x"), other: fill("y") };
  return check([
    ["no include", { config: [UP], upstreams: plain }, { a: "" }, /^up: no include names these files.*: a\./],
    ["no include, and no change", { config: [UP], own: { a: "" }, upstreams: plain }, {}],
    ["no include but under with", { config: [repo("up", ALL)], upstreams: plain }, { a: "" }],
    ["* in include", { config: [repo("up", include("*"))], upstreams: deep }, { a: "" }, /stops at a slash.*: d\/b\./],
    [
      "* in exclude",
      { config: [UP, { exclude: ["*"] }], upstreams: deep },
      { "d/b": "" },
      /stops at a slash.*: d\/b\./,
    ],
    [
      "* with if-exists",
      { config: [UP], upstreams: up({ "d/b": "" }, { include: ["*"], "if-exists": "preserve" }) },
      { "d/b": "" },
      /^up:2: include matches no/,
      /stops at a slash.*: d\/b\./,
    ],
    [
      "* before a rename",
      {
        config: [UP, include("*"), STRIP],
        own: { b: "", "src/a": "own" },
        upstreams: up({ "src/a": "up" }),
      },
      { a: "up" },
      /stops at a slash.*: a\./,
    ],
    ["* after a slash", { config: [UP, { exclude: ["/*"] }], upstreams: deep }, { "d/b": "" }],
    ["narrowing", { config: [repo("up", include("a"))], upstreams: deep }, { a: "" }, /also delivers: d\/b\./],
    ["narrowing with exclude", { config: [repo("up", include("a")), { exclude: ["d/**"] }], upstreams: deep }, {
      a: "",
    }],
    [
      "widening",
      { config: [repo("up", ALL)], upstreams: { up: [{ a: "", b: "" }, include("a")] } },
      { a: "" },
      /also takes: b\./,
    ],
    [
      "over an ancestor",
      { config: [UP], upstreams: chain(repo("top"), ALL) },
      { a: "up: 1\n" },
      /^up: its own file comes after/,
    ],
    [
      "an ancestor's file excluded",
      { config: [repo("up", { exclude: ["a"] })], upstreams: chain(ALL, repo("top")) },
      {},
      /still delivers: a\./,
    ],
    [
      "an ancestor's file excluded twice, but not at the top level",
      { config: [repo("up", { exclude: ["a"] })], upstreams: chain(repo("top"), { exclude: ["a"] }, ALL) },
      {},
      /still delivers: a\./,
    ],
    [
      "an ancestor's file renamed",
      { config: [UP], upstreams: chain(ALL, repo("top"), { rename: [{ a: "b" }] }) },
      { b: "top: 1\n" },
      /still delivers: a\./,
      /does not move them to: b\./,
    ],
    [
      "over an ancestor, below its merge",
      {
        config: [UP],
        upstreams: {
          ...chain(repo("top"), ALL),
          top: [{ a: "top: 1\n", part: "x: 1\n" }, include("a", "part"), { yaml: { ...INTO_A.yaml, defer: true } }],
        },
      },
      { a: "up: 1\nx: 1\n", part: "x: 1\n" },
      /^up: its own file comes after/,
    ],
    [
      "* in template",
      { config: [UP, { template: ["*"] }], upstreams: up({ a: "", "d/b": "__COMMON_REPO__v__", "d/c": "" }) },
      { a: "", "d/b": "__COMMON_REPO__v__", "d/c": "" },
      /stops at a slash.*: d\/b\. /,
    ],
    [
      "narrowing, with a file here that goes stale",
      {
        config: [repo("up", include("a"))],
        own: { a: "", "d/b": "old" },
        upstreams: deep,
      },
      {},
      /also delivers: d\/b\./,
    ],
    ["beside self", { config: [{ self: [UP] }, include("src/**"), STRIP], ...offering }, { c: "" }, /also writes: a\./],
    ["beside self, excluded", { config: [{ self: [UP, { exclude: ["a"] }] }, include("src/**"), STRIP], ...offering }, {
      c: "",
    }],
    [
      "an output",
      { config: [ALL, { rename: [{ "^": "d/" }] }], own: { a: "", "d/a": "" } },
      {},
      /also makes: d\/d\/a\./,
    ],
    [
      "a variable",
      { config: [UP, repo("other")], upstreams: siblings },
      { x: "x", y: "y" },
      /v is "y", where common-repo takes "x": y\./,
    ],
    ["a variable that is settled", {
      config: [UP, repo("other"), { "template-vars": { v: "z" } }],
      upstreams: siblings,
    }, { x: "z", y: "z" }],
  ]);
});

Deno.test("an ordinary config gives no warning", () => {
  const upstreams = up({ a: "", "d/b": "" });
  return check([
    ["an upstream without a config", { config: [UP], upstreams: { up: [{ a: "" }] } }, { a: "" }],
    ["an exclude in case", { config: [repo("up", { exclude: ["target/**", "**/*.bak"] })], upstreams }, {
      a: "",
      "d/b": "",
    }],
    ["a bracket in a class", { config: [include("[!]a]*")], own: { b: "" } }, {}],
    ["an upstream with only an auto-merge", { config: [UP], upstreams: { up: [{ a: "x: 1" }, auto()] } }, {
      a: "x: 1",
    }],
    ["dotfiles beside **", { config: [include("src/**", "src/.*"), STRIP], own: { "src/a": "" } }, { a: "" }],
    ["narrowing, once applied", { config: [repo("up", include("a"))], own: { a: "" }, upstreams }, {}],
    ["beside self, once applied", {
      config: [{ self: [repo("up", include("a"))] }, include("src/**"), STRIP],
      own: { a: "", "src/c": "" },
      upstreams,
    }, {}],
  ]);
});

Deno.test("whatever the order of includes and upstreams, a file comes from the last that has it", async () => {
  const names = fc.subarray(["a", "b", "c"], { minLength: 1 });
  await fc.assert(
    fc.asyncProperty(fc.array(fc.tuple(fc.boolean(), names), { maxLength: 5 }), async (steps) => {
      const setup: Required<Setup> = { config: [], own: {}, upstreams: {} };
      const expected: Files = {};
      for (const [at, [isOwn, paths]] of steps.entries()) {
        const files = (prefix: string) => Object.fromEntries(paths.map((path) => [prefix + path, `${at}`]));
        if (isOwn) Object.assign(setup.own, files(`${at}/`));
        else setup.upstreams[at] = [files(""), ALL];
        setup.config.push(...isOwn ? [include(`${at}/**`), { rename: [{ "^./": "" }] }] : [repo(`${at}`)]);
        Object.assign(expected, files(""));
      }
      assert.deepEqual(await applied(setup), { written: expected, warnings: [] });
    }),
    { ...QUICK, numRuns: 40 },
  );
});
