import assert from "node:assert/strict";
import { reposWith } from "../support/files.ts";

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
