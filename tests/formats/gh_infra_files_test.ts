import assert from "node:assert/strict";
import * as fc from "fast-check";
import { isBranchName } from "../../src/config/branch_name.ts";
import { generatedNames } from "../../src/files/formats/gh_infra.ts";
import { reposWith } from "../support/files.ts";
import { QUICK, soupOf } from "../support/seed.ts";
import { WINDOWS } from "../support/world.ts";

/** The entries are on line 5, and the repos on line 6. */
const fileSet = (files: string, repositories = "api", more = "") =>
  `apiVersion: gh-infra/v1\nkind: FileSet\nmetadata: { owner: acme, name: base }\nspec:\n  files: [${files}]\n  repositories: [${repositories}]\n  ${more}\n`;
const README = { "README.md": "" };

Deno.test("gh-infra: File and FileSet, with overrides, anchors and its leniency", async () => {
  await using world = await reposWith({ api: { NOTICE: "Acme\n\n", "ci/stray": "" }, web: {} });
  world.folder.write({
    "ci/test.yml": '<%- if index .Vars "lint" %>lint<% else %>none<% end %>\n',
    "infra.yaml": `apiVersion: gh-infra/v1
kind: FileSet
metadata: { owner: acme, name: base }
_templates: { notice: &notice "Acme\\n" }
spec:
  repositories:
    - api
    - name: web
      overrides:
        - { path: ci, vars: { lint: "<% .Repo.Name %>" } }
        - { path: typo, content: x }
  files:
    - { path: NOTICE, content: *notice }
    - { path: "cmd/<% .Repo.Name %>.go", content: "<% .Repo.Owner %>" }
    - { path: ci, source: ./ci/, sync_mode: mirror }
---
apiVersion: gh-infra/v1
kind: File
metadata: { owner: acme, name: web }
spec:
  via: pull_request
  files: [{ path: own, content: x }]
---
{ apiVersion: gh-infra/v1, kind: File, metadata: { owner: acme, name: web }, spec: { via: pull_request, files: [{ path: too, content: x }] } }
`,
  });
  assert.match(
    (await world.command("validate infra.yaml")).stderr,
    /infra.yaml:11: the override of typo matches no file/,
  );

  await world.converge("infra.yaml");

  const [api, web] = [world.remote("api"), world.remote("web")];
  assert.deepEqual(api.files(), { NOTICE: "Acme\n\n", "README.md": "", "ci/test.yml": "none\n", "cmd/api.go": "acme" });
  assert.deepEqual([api.log()[0], web.file("ci/test.yml")], ["chore: sync acme/base files via gh-infra", "lint\n"]);
  assert.deepEqual([web.pulls[0].branch, web.pulls[0].files], ["gh-infra/sync-acme-web", ["own", "too"]]);
});

Deno.test("gh-infra: an empty value is an absent one, and an entry without content is an empty file", async () => {
  await using world = await reposWith({ api: {} });
  world.folder.write({
    shared: "shared",
    "m.yaml": fileSet(
      '{ path: .keep }, { path: a, source: shared, content: "" }, { path: b, content: "[<% .Vars.v %>]", vars: { v: } }',
      '{ name: api, overrides: [{ path: a, content: "", reconcile: "" }] }',
      'via: ""\n  commit_message:\n  branch: not used',
    ),
  });

  await world.converge("m.yaml");

  assert.deepEqual(world.remote("api").files(), { ...README, ".keep": "", a: "shared", b: "[]" });
});

Deno.test("gh-infra: an override changes the files that it matches, and adds none", async () => {
  await using world = await reposWith({ api: {}, hub: { "far/a": "far" } });
  world.folder.write({
    ...{ "ci/a": "a", "ci/b": "b", "ci/c": "c", "own/a": "own a", "own/b": "own b", "own/extra": "" },
    "m.yaml": fileSet(
      "{ path: ci, source: ci/ }, { path: far, source: github://acme/hub/far/ }",
      "{ name: api, overrides: [{ path: ci/a, content: mine }, { path: ci, source: own/ }, { path: far, source: own/ }] }",
    ),
  });

  await world.converge("m.yaml");

  assert.deepEqual(world.remote("api").files(), {
    ...README,
    ...{ "ci/a": "mine", "ci/b": "own b", "ci/c": "c", "far/a": "own a" },
  });
});

Deno.test("gh-infra: an override that matches no file of a source on GitHub is named, once", async () => {
  await using world = await reposWith({ api: {}, hub: { "far/a": "far" } });
  world.folder.write({
    ...{ "ci/a": "", "own/a": "", "own/b": "" },
    "m.yaml": fileSet(
      "{ path: ci, source: ci/ }, { path: far, source: github://acme/hub/far/ }",
      "{ name: api, overrides: [{ path: ci, source: own/ }, { path: far/b, content: b }, { path: far/c, vars: {} }] }",
    ),
  });

  const { said, stderr } = await world.command("plan m.yaml");

  assert.deepEqual(
    (stderr + said.api).match(/(?<=m.yaml:6: the override of )\S+(?= matches no file)/g),
    ["ci/b", "far/b", "far/c"],
  );
});

Deno.test("gh-infra: authoritative deletes only in what gh-infra takes for a folder", async () => {
  await using world = await reposWith({ api: { "a/old": "", "b/old": "", "c/old": "" }, hub: { "far/x": "" } });
  const entries = ["a, source: one/", "b, source: one", "c, source: github://acme/hub/far/@main", "d, content: d"];
  world.folder.write({
    "one/x": "",
    "m.yaml": fileSet(entries.map((entry) => `{ path: ${entry}, reconcile: authoritative }`).join(", ")),
  });

  await world.converge("m.yaml");

  assert.deepEqual(Object.keys(world.remote("api").files()), ["README.md", "a/x", "b/old", "b/x", "c/x", "d"]);
});

Deno.test("gh-infra: a text gets a last line ending before it is patched, and a patch adds none of its own", async () => {
  await using world = await reposWith({ api: {} });
  const patch = JSON.stringify("--- a/a\n+++ b/a\n@@ -1 +1,2 @@\n one\n+two");
  world.folder.write({
    "empty.patch": "",
    "m.yaml": fileSet(`{ path: a, content: one, patches: [${patch}, empty.patch] }`),
  });

  await world.converge("m.yaml");

  assert.equal(world.remote("api").file("a"), "one\ntwo");
});

Deno.test(
  "gh-infra: a source's executable bit is copied, unless `executable` says otherwise",
  { ignore: WINDOWS },
  async () => {
    await using world = await reposWith({ api: {} });
    world.folder.write({
      run: "#!/bin/sh\n",
      "m.yaml": fileSet("{ path: a, source: run }, { path: b, source: run, executable: false }"),
    });
    Deno.chmodSync(`${world.folder.dir}/run`, 0o755);

    await world.converge("m.yaml");

    assert.deepEqual(["a", "b"].map((path) => world.remote("api").mode(path)), ["100755", "100644"]);
    assert.match((await world.command("validate m.yaml")).stderr, /:5: the executable bit of run is copied/);
  },
);

Deno.test("gh-infra: messages are templates, and all templates see the repo as the manifest spells it", async () => {
  await using world = await reposWith({ api: {} });
  world.folder.write({
    "m.yaml": fileSet(
      '{ path: a, content: "<% .Repo.Name %>" }',
      "API",
      'via: pull_request\n  commit_message: "Update <% .Repo.FullName %>"\n  pr_body: From <% .Source.URL %>',
    ),
  });

  await world.converge("m.yaml", { GH_INFRA_SOURCE_URL: "https://example.com/1" });

  const api = world.remote("api");
  const [{ title, body, branch }] = api.pulls;
  assert.deepEqual({ title, content: api.file("a", branch) }, { title: "Update acme/API", content: "API" });
  assert.match(body, /From https:\/\/example\.com\/1/);
});

Deno.test("gh-infra: a set's branch and title are that tool's, or hold a digest where those cannot be", () => {
  const long = "a".repeat(200);
  for (
    const [name, branch, title] of [
      ["base: v1..2 é/x.", /^gh-infra\/sync-acme-base-v12-é-x$/, /^chore: sync acme\/base: v1\.\.2 é\/x\. files via/],
      [long, /-acme-a{200}$/, /acme\/a{200} files/],
      [long + long, /-acme-[\da-f]{12}$/, /acme\/[\da-f]{12} files/],
      ["yarn.lock", /-acme-[\da-f]{12}$/, /acme\/yarn\.lock files/],
    ]
  ) {
    assert.match(generatedNames("acme", name).branch, branch);
    assert.match(generatedNames("acme", name).title, title);
  }
});

Deno.test("gh-infra: any name of a set gives a valid branch and title", async () => {
  await fc.assert(
    fc.property(soupOf(..."./ ~@{-\n\té", ".lock", "x".repeat(90)), (name) => {
      const { branch, title } = generatedNames("acme", name);
      assert.ok(isBranchName(branch), branch);
      assert.match(title, /^.{1,256}$/);
    }),
    QUICK,
  );
});

Deno.test("gh-infra: each entry that is left out, may surprise or is refused is named, with its line", async () => {
  await using world = await reposWith({});
  world.folder.write({ "ci/a": "", "own/b": "" });
  const folder = "{ path: ci, source: ci/ }";
  const overriding = (overrides: string) => fileSet(folder, `{ name: api, overrides: [${overrides}] }`);
  for (
    const [manifest, code, said] of [
      [fileSet("{ path: a, on_drift: skip }"), 0, /:5: "on_drift" is ignored/],
      [fileSet("{ path: a, description: b }"), 0, /:5: "description" is left out/],
      [fileSet("{ path: a, vars: { go: 1.20 } }"), 0, /:5: 1\.20 is kept as it is written/],
      [fileSet("{ path: a, reconcile: mirror }"), 0, /:5: nothing is deleted for a/],
      [overriding("{ path: ci, source: own/ }"), 0, /:6: the override of ci\/b matches no file/],
      [overriding("{ path: ci, content: x }"), 0, /:6: the override of ci matches no file/],
      [overriding("{ path: ci, vars: {} }"), 0, /^$/],
      [overriding("{ path: ci/a }, { path: ci/a }"), 1, /:6: .*ci\/a is given twice/],
      [fileSet(`${folder}, { path: ci/a }`), 1, /:5: .*ci\/a is given twice/],
      [fileSet(folder, "api, API"), 1, /:6: .*"API" stands twice/],
      [fileSet(folder, "api", "via: push\n  on_apply: pull_request"), 1, /:8: spec\.on_apply: it is an older name/],
      [
        fileSet(folder, "api", "pr_body: <% range .Files %><% end %>"),
        1,
        /:7: spec\.pr_body: .*\.Files is not defined/,
      ],
    ]
  ) {
    world.folder.write({ "m.yaml": manifest });
    const result = await world.run(["validate", "m.yaml"]);
    assert.match(result.stderr, said);
    assert.equal(result.code, code, manifest);
  }
});
