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

Deno.test("xfg: a referenced file is parsed by its own format, or else passed on as it is", async () => {
  await using world = await reposWith({ api: {} });
  world.folder.write({
    "a.json5": "// why\n{ match: '\\\\d+', hex: 0x10, half: .5, 'it\\'s': [1,], }",
    "b.json": '{ "a": 1, "a": 2, "tab": "\\/\\t" }',
    "c.yml": "a: .inf\n",
    "d.bat": "\ufeffecho $${1}\r\nexit\r\n",
    "xfg.yaml": `id: org
prOptions: { merge: direct }
files:
  a.json5: { content: "@a.json5" }
  b.yml: { content: "@b.json" }
  c.yml: { content: "@c.yml" }
  d.bat: { content: "@d.bat" }
repos: [{ git: "${world.github.urlOf("acme/api")}" }]
`,
  });

  await world.converge("xfg.yaml");

  const api = world.remote("api");
  assert.deepEqual(JSON.parse(api.file("a.json5")), { match: "\\d+", hex: 16, half: 0.5, "it's": [1] });
  assert.deepEqual([api.file("b.yml"), api.file("c.yml")], ['a: 2\ntab: "/\\t"\n', "a: .inf\n"]);
  assert.equal(api.file("d.bat"), "\ufeffecho ${1}\r\nexit\r\n");

  for (
    const [text, reason] of [["{\n  a b }", /a\.json5:2: invalid character/], [
      "[".repeat(9999) + "]".repeat(9999),
      /nested/,
    ]]
  ) {
    world.folder.write({ "a.json5": text });
    assert.match((await world.command("validate xfg.yaml")).stderr, reason);
  }
});

Deno.test("xfg: a pull request names the files in the config's order, in the config's own template", async () => {
  await using world = await reposWith({
    api: { ".xfg.json": JSON.stringify({ version: 4, configs: { org: { files: ["a"] } } }), a: "" },
  });
  world.folder.write({
    "PR.md":
      "${xfg:pr.aiSummary}\n\n${xfg:pr.fileChanges}\n$${xfg:pr.title} $${xfg:date} ${HOME} $${HOME} ${xfg:file.name}",
    "xfg.yaml": JSON.stringify({
      id: "org",
      prTemplate: "@PR.md",
      prOptions: { merge: "manual" },
      files: { z: {} },
      repos: [{ git: world.github.urlOf("acme/api") }],
    }),
  });

  await world.command("apply xfg.yaml --yes");

  const [{ title, body }] = world.remote("api").pulls;
  assert.equal(title, "chore: sync z, a, .xfg.json");
  assert.deepEqual(body.split("\n").slice(1, 5), [
    "- Created `z`",
    "- Deleted `a`",
    "- Updated `.xfg.json`",
    "${xfg:pr.title} ${xfg:date} ${HOME} $${HOME} PR.md",
  ]);
});

Deno.test("xfg: a file is executable only if the config says so, or if it ends in .sh", async () => {
  const script = { executable: "old" };
  await using world = await reposWith({ api: { plain: script, "off.sh": script, once: script } });
  const files = { plain: {}, "off.sh": { executable: false }, once: { createOnly: true }, on: { executable: true } };
  world.folder.write({
    "xfg.yaml": JSON.stringify({ id: "org", prOptions: { merge: "direct" }, files, repos: [{ git: "acme/api" }] }),
  });

  await world.converge("xfg.yaml");

  assert.deepEqual(Object.keys(files).filter((path) => world.remote("api").mode(path) === "100755"), ["once", "on"]);
});

Deno.test("xfg: a folder is one config, with its subfolders and without its templates", async () => {
  await using world = await reposWith({ api: {} });
  const line = (text: string) =>
    `conditionalGroups: [{ when: { allOf: [all] }, files: { order: { content: [${text}] } } }]`;
  world.folder.write({
    "xfg/config.yaml": `id: org
prOptions: { merge: direct }
groups: { all: {} }
files: { order: { mergeStrategy: append, content: [] }, hooks.yml: { content: "@templates/hooks.yml" } }`,
    "xfg/Z.yml": line("Z"),
    "xfg/b.yml": line("b"),
    "xfg/a/deep/more.yml": line("deep"),
    "xfg/a/repos.yml": `${line("a")}\nrepos: [{ git: acme/api, groups: [all], files: { own: { content: "@own" } } }]`,
    "xfg/a/own": "beside",
    "xfg/a/stray.yml": "repo: []",
    "xfg/.hidden/old.yml": "id: old",
    "xfg/templates/hooks.yml": "repos: [local]",
  });

  const { code, stderr } = await world.command("apply xfg --yes");

  assert.deepEqual({ code, ignored: stderr.match(/\w+\.yml(?= is ignored)/g) }, { code: 0, ignored: ["stray.yml"] });
  assert.deepEqual(world.remote("api").files(), {
    "README.md": "",
    order: "b\nZ\na\ndeep\n",
    "hooks.yml": 'repos:\n  - "local"\n',
    own: "beside\n",
  });
});

Deno.test("xfg: an orphan that has become a link is deleted, and what it points to stays", async () => {
  const manifest = JSON.stringify({ version: 4, configs: { org: { files: ["old"] } } });
  await using world = await reposWith({ api: { ".xfg.json": manifest, old: { link: "README.md" } } });
  world.folder.write({ "x.yaml": `id: org\nfiles: {}\nrepos: [{ git: "${world.github.urlOf("acme/api")}" }]` });

  await world.converge("x.yaml --via push");

  assert.deepEqual(Object.keys(world.remote("api").files()), [".xfg.json", "README.md"]);
});
