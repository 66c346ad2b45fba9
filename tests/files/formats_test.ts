import assert from "node:assert/strict";
import { reposWith } from "../support/files.ts";

Deno.test("xfg: layers, directives, variables, headers and opt-outs", async () => {
  await using world = await reposWith({ api: { once: "own" }, web: {} });
  world.folder.write({
    "templates/ignore": "dist\n",
    "xfg.yaml": `id: org
prOptions: { merge: direct }
files:
  lint.json:
    content: { $schema: s, extends: [base], rules: { a: 1, b: 2 }, region: "\${REGION}", zone: "\${ZONE:-a}", raw: "$\${HOME}" }
  ci.yml:
    header: Managed
    schemaUrl: https://example.com/s.json
    template: true
    vars: { team: core }
    content: { on: push, name: "\${xfg:repo.fullName} \${xfg:team}", key: "\${{ secrets.KEY }}" }
  .gitignore: { content: "@templates/ignore" }
  lines: { mergeStrategy: append, content: [a] }
  run.sh: { content: exit }
  once: { createOnly: true }
repos:
  - git: ${world.github.urlOf("acme/api")}
    files:
      lint.json: { content: { extends: { $arrayMerge: prepend, $values: [own] }, rules: { b: null } } }
      ci.yml: { vars: { team: api } }
      lines: { content: [b] }
  - git: [${world.github.urlOf("acme/web")}]
    files: { ci.yml: false, lint.json: { override: true, content: { only: true } } }
`,
  });
  assert.match((await world.command("plan xfg.yaml")).stderr, /xfg.yaml:\d+: .*REGION is not set/);

  await world.converge("xfg.yaml", { REGION: "eu" });

  const [api, web] = [world.remote("api"), world.remote("web")];
  assert.deepEqual(JSON.parse(api.file("lint.json")), {
    $schema: "s",
    extends: ["own", "base"],
    rules: { a: 1, b: null },
    region: "eu",
    zone: "a",
    raw: "${HOME}",
  });
  assert.equal(
    api.file("ci.yml"),
    '# yaml-language-server: $schema=https://example.com/s.json\n# Managed\n\non: "push"\nname: "acme/api api"\nkey: "${{ secrets.KEY }}"\n',
  );
  assert.deepEqual([api.file("lines"), api.file("once"), api.mode("run.sh")], ["a\nb\n", "own", "100755"]);
  assert.deepEqual(web.files(), {
    "README.md": "",
    ".gitignore": "dist\n",
    lines: "a\n",
    "lint.json": '{\n  "only": true\n}\n',
    once: "",
    "run.sh": "exit\n",
  });
});

Deno.test("xfg: only what the manifest lists for this config is deleted, and not under --no-delete", async () => {
  const manifest = (org: string[]) => JSON.stringify({ version: 2, configs: { org, other: ["theirs"] } });
  await using world = await reposWith({
    api: { ".xfg.json": manifest(["gone", "untracked"]), gone: "", theirs: "", untracked: "" },
    bad: { ".xfg.json": manifest(["../gone"]), gone: "" },
  });
  const repos = ["api", "bad"].map((name) => ({ git: world.github.urlOf(`acme/${name}`) }));
  const files = { kept: {}, untracked: { deleteOrphaned: false } };
  world.folder.write({
    "xfg.yaml": JSON.stringify({ id: "org", deleteOrphaned: true, prOptions: { merge: "direct" }, files, repos }),
  });
  const api = world.remote("api");
  const state = () => [Object.keys(api.files()).join(" "), JSON.parse(api.file(".xfg.json")).configs];

  await world.command("apply xfg.yaml --yes --no-delete");
  assert.deepEqual(state(), [".xfg.json README.md gone kept theirs untracked", {
    org: ["gone", "kept"],
    other: ["theirs"],
  }]);
  const { said } = await world.command("apply xfg.yaml --yes");

  assert.deepEqual(state(), [".xfg.json README.md kept theirs untracked", { org: ["kept"], other: ["theirs"] }]);
  assert.match(said.bad, /lists "..\/gone", which is not a path within the repo/);
  assert.equal(world.remote("bad").file("gone"), "");
});

Deno.test("xfg: each way of merging its pull request, and a repo on another forge", async () => {
  await using world = await reposWith({ auto: {}, forbids: {}, manual: {}, force: {} });
  Object.assign(world.remote("auto"), { allowsAutoMerge: true, protection: { by: "ruleset", approvals: 1 } });
  const repos = ["auto", "forbids", "manual", "force"].map((name, index) => ({
    git: world.github.urlOf(`acme/${name}`),
    ...index > 1 && { prOptions: { merge: name } },
  }));
  repos.push({ git: "git@ssh.dev.azure.com:v3/acme/project/far" });
  world.folder.write({
    "xfg.yaml": JSON.stringify({
      id: "org",
      prTemplate: "${xfg:pr.fileCount} for ${xfg:repo.name}",
      files: { "My.Config.json": { content: {} } },
      repos,
    }),
  });

  const { code, stderr } = await world.command("apply xfg.yaml --yes");

  assert.deepEqual([
    code,
    ...world.github.repos.map(({ pulls: [pull] }) => [pull.state, pull.autoMerge ?? pull.mergedBy]),
  ], [0, ["OPEN", "SQUASH"], ["OPEN", undefined], ["OPEN", undefined], ["MERGED", "squash"]]);
  assert.partialDeepStrictEqual(world.remote("manual").pulls[0], {
    branch: "chore/sync-my-config",
    title: "chore: sync My.Config.json",
  });
  assert.match(world.remote("manual").pulls[0].body, /^1 for manual$/m);
  assert.deepEqual(world.remote("force").refs("heads"), ["main"]);
  assert.match(stderr, /azure.* not supported[^]*forbids#1 stays open/);
});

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

Deno.test("repo-file-sync-action: groups, branches, folders, exclusions and templates", async () => {
  await using world = await reposWith({ api: { "flows/stray": "", "flows/own": "", "docs/a": "" }, web: {} });
  await world.remote("web").commit({}, { branch: "next" });
  world.folder.write({
    LICENSE: "MIT\n",
    "ci/a": "a",
    "ci/own": "shared",
    "t.md": '{% for name in users %}\n{{ name }} "${{ github.sha }}"\n{% endfor %}\n',
    ".github/sync.yml": `group:
  repos: |
    acme/api
    acme/web@next
  files: [LICENSE, missing]
acme/api:
  - { source: ci/, dest: flows/, deleteOrphaned: true, exclude: own }
  - { source: ci, dest: docs, replace: false }
  - { source: t.md, dest: USERS, template: { users: [O'Neil, Bo] } }
`,
  });

  await world.converge(".github/sync.yml", { GITHUB_REPOSITORY: "acme/centre" });

  assert.deepEqual(world.remote("api").files("repo-sync/centre/default"), {
    ...{ LICENSE: "MIT\n", "README.md": "", "docs/a": "", "flows/a": "a", "flows/own": "" },
    USERS: `O'Neil "\${{ github.sha }}"\nBo "\${{ github.sha }}"\n`,
  });
  const [pull] = world.remote("web").pulls;
  assert.deepEqual([pull.base, pull.branch, pull.files, [...pull.labels]], ["next", "repo-sync/centre/next", [
    "LICENSE",
  ], ["sync"]]);
});
