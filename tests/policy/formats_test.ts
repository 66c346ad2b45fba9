import assert from "node:assert/strict";
import { join } from "node:path";
import { Ajv2020 } from "ajv/dist/2020.js";
import { parse } from "yaml";
import { loadPolicy } from "../../src/policy/formats/load.ts";
import { desiredBy } from "../../src/policy/model/layers.ts";
import { Clone } from "../support/clone.ts";
import { PolicyWorld, ruleset } from "../support/policy.ts";
import { PROJECT } from "../support/program.ts";

function load(files: Record<string, string>, path = "") {
  const folder = new Clone(Deno.makeTempDirSync(), {}).write(files);
  const warnings = [];
  try {
    const policy = loadPolicy([join(folder.dir, path)], {
      origin: { cwd: Deno.cwd(), env: Deno.env },
      hasSelection: false,
      warn: (message) => warnings.push(message),
    });
    return {
      warnings,
      of: (name: string, traits = {}) =>
        desiredBy(policy)({ name, topics: [], language: null, visibility: "private", ...traits }),
    };
  } finally {
    folder.remove(".");
  }
}

const keys = (items) => [...items.keys()];

Deno.test("folders: later groups override, collections merge, and a later file replaces a whole definition", () => {
  const { of, warnings } = load({
    "config.yml": "organization: acme\nsubscription: team\ndefaults: { has_wiki: false, visibility: private }",
    "group/base.yml":
      "base: { topics: [managed], teams: { ops: admin, dev: pull }, rulesets: [tag-protection], webhooks: [ci] }",
    "group/oss.yml":
      "oss: { visibility: public, topics: [oss, managed], teams: { dev: push }, webhooks: [{ name: ci, url: 'https://two.example', events: [push] }] }",
    "repository/a.yml": "app: { description: Lost, has_issues: true }",
    "repository/b.yml":
      "app:\n  groups: [base, oss]\n  rulesets:\n    - { template: strict-main, enforcement: disabled }\n    - { template: own, rules: [{ type: creation }] }",
    "repository/empty.yml": "# none yet\n",
    "ruleset/own.yml": "own: { target: tag, rules: [{ type: deletion }] }",
    "webhook/ci.yml": "ci: { url: 'https://one.example', events: [push], secret: 'env:CI' }",
  });

  const { settings, items } = of("app");
  assert.deepEqual(settings, { has_wiki: false, visibility: "public" });
  assert.deepEqual([keys(items.topics), [...items.teams]], [["managed", "oss"], [["ops", { permission: "admin" }], [
    "dev",
    { permission: "push" },
  ]]]);
  assert.deepEqual(
    [...items.rulesets].map(([name, { target, enforcement, rules }]) =>
      `${name} ${target} ${enforcement} ${Object.keys(rules)}`
    ),
    [
      "tag-protection tag active deletion,update",
      "strict-main branch disabled deletion,non_fast_forward,required_linear_history,pull_request",
      "own tag active creation",
    ],
  );
  assert.deepEqual([items.webhooks.get("ci").url, items.webhooks.get("ci").secret, of("other")], [
    "https://two.example",
    undefined,
    undefined,
  ]);
  assert.match(warnings.join(), /b\.yml:1: "app" replaces the whole of its definition at .*a\.yml:1/);
});

Deno.test("layers go defaults, matching groups, listed groups, the repo; a group sees topics that the policy adds", () => {
  const { of } = load({
    "policy.yml": `defaults: { description: defaults }
groups:
  listed: { description: listed }
  go: { match: { languages: [go], exclude: [^old-] }, description: go, topics: [service] }
  service: { match: { topics: [service] }, has_wiki: false }
repositories: { a: { groups: [listed] }, b: { groups: [listed], description: own }, c: }`,
  });
  const go = { language: "Go" };

  assert.deepEqual(["a", "b", "z", "old-z"].map((name) => of(name, go)?.settings.description), [
    "listed",
    "own",
    "go",
    undefined,
  ]);
  assert.deepEqual([of("c").settings, of("z", go).settings.has_wiki], [{ description: "defaults" }, false]);
});

Deno.test("each mistake is named with its file and line", () => {
  const inRepo = (text: string) => `repositories:\n  api:\n    ${text}`;
  const table = [
    [inRepo("has_wikis: true"), /:3: .*has_wikis: unknown key/, /"has_wiki"/],
    [inRepo("labels: [{ name: a, color: red }]"), /:3: .*"red" is not a colour/],
    [inRepo(`labels: [{ name: a, description: ${"x".repeat(101)} }]`), /not a label description/],
    [inRepo("labels: [{ name: a }, { name: A }]"), /"a" stands twice/],
    [inRepo("labels: [{ name: a }, { name: b, aliases: [a] }]"), /"a" is claimed twice/],
    [inRepo("topics: [c++]"), /not a topic/],
    [inRepo("rulesets:"), /:3: .*has no value/, /\[\]/],
    [inRepo("rulesets: [strict-mian]"), /no ruleset "strict-mian"/, /strict-main/],
    [inRepo("groups: [none]"), /no group "none"/],
    [inRepo("rulesets: [{ name: a, rules: [], bypass_actors: [{ role: admin, team: x }] }]"), /exactly one actor/],
    [
      inRepo(
        "rulesets: [{ name: a, rules: [{ type: pull_request, parameters: { required_approving_review_count: 11 } }] }]",
      ),
      /11 is too large/,
    ],
    [
      inRepo(
        "rulesets: [{ name: a, rules: [{ type: pull_request, parameters: { require_code_owner_reviews: true } }] }]",
      ),
      /unknown parameter/,
      /require_code_owner_review"/,
    ],
    [
      inRepo("webhooks: [{ url: 'https://a.example', events: [push], secret: hunter2 }]"),
      /^(?!.*hunter2).*from the environment/,
    ],
    [
      inRepo("{ merge_commit_title: MERGE_MESSAGE, merge_commit_message: BLANK }"),
      /:2: api: .*cannot be MERGE_MESSAGE and BLANK/,
    ],
    [inRepo("{ allow_merge_commit: no, allow_squash_merge: no, allow_rebase_merge: no }"), /no merge method/],
    [inRepo("{ upstream: a/b, source: 'https://a.example/b' }"), /mutually exclusive/],
    [inRepo("source: 'ext::sh -c id'"), /HTTPS or ssh URL/],
    ["repositories: { api: {}, API: {} }", /declared twice/],
    ["repositories: { acme/api/x: {} }", /not a repo name/],
    [
      "apiVersion: gh-infra/v1\nkind: Repository\nmetadata: { owner: acme, name: a }\nspec:\n  features: { wikis: true }",
      /:5: spec.features.wikis: unknown key/,
    ],
    [
      "id: x\nrepos: [{ git: 'git@github.com:acme/a.git' }]\nsettings:\n  repo: { hasWikis: true }",
      /:4: .*hasWikis: unknown key/,
      /hasWiki"/,
    ],
    ["", /is empty/],
    [inRepo('rulesets: [{ name: "", rules: [] }]'), /one line of text/],
    ...[[0xcf, 0xf0, 0xe8], [0xc3, 0xa9, 0x20, 0xe9], [0xa8, 0xa6]].map((
      bytes,
    ) => [
      new Uint8Array([...new TextEncoder().encode(inRepo("description: ")), ...bytes]),
      /:3: this is neither UTF-8 nor/,
    ]),
  ];
  for (const [text, message, hint = /./] of table) {
    assert.throws(() => load({ "policy.yml": text }), { message, hint }, String(text));
  }
});

Deno.test("an invalid policy asks GitHub nothing; validate needs no token, and names what is left alone", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  const { code, stderr } = await world.policy(
    "repositories:\n  api: { has_wiki: false }\n  web: { labels: [{ name: a, color: 12 }] }",
  ).run(["apply", "--yes"]);
  assert.deepEqual([code, world.github.requests], [1, []]);
  assert.match(stderr, /^config error: policy\.yml:4: repositories\.web\.labels\.color: "12" is not a colour\n/);

  world.folder.write({
    "r.yaml":
      "apiVersion: gh-infra/v1\nkind: Repository\nmetadata: { owner: acme, name: a }\nspec:\n  milestones: [{}]",
  });
  const valid = await world.run(["validate", "r.yaml"], { GITHUB_TOKEN: undefined });
  assert.deepEqual([valid.code, valid.stderr, world.github.requests], [
    0,
    "warning: r.yaml:5: spec.milestones.title: is required. Left alone: that milestone. Add it.\n",
    [],
  ]);
  assert.equal((await world.run(["validate", "r.yaml", "--strict"])).code, 1);
});

Deno.test("the JSON Schema and the program both take the manual's example, and both refuse a slip", () => {
  const read = (path: string) => Deno.readTextFileSync(join(PROJECT, path));
  const fits = new Ajv2020({ strict: false }).compile(JSON.parse(read("docs/policy.schema.json")));
  const example = /```yaml\n([^]*?)```/.exec(read("docs/policy-format.md"))[1];
  const files = { "rulesets/tags.json": JSON.stringify(ruleset("tags")) };

  assert.ok(fits(parse(example)), JSON.stringify(fits.errors));
  assert.deepEqual(load({ ...files, "policy.yml": example }).warnings, []);
  for (
    const [right, wrong] of [["delete_branch_on_merge", "delete_branch"], ["aliases:", "alias:"], [
      "authoritative",
      "exact",
    ]]
  ) {
    assert.equal(fits(parse(example.replace(right, wrong))), false, wrong);
    assert.throws(
      () => load({ ...files, "policy.yml": example.replace(right, wrong) }),
      new RegExp(wrong.replace(":", "")),
    );
  }
});
