import assert from "node:assert/strict";
import { isSupportedGit } from "../../src/git/version.ts";
import { isTooOld } from "../../src/github/server_version.ts";
import { actAsOldServer } from "../sandbox/old_server.ts";
import { WINDOWS, World } from "../support/world.ts";

Deno.test("doctor passes a sound setup, and writes nothing", async () => {
  await using world = await World.with(["api"]);
  world.github.grantOf(world.token).scopes.push("workflow");

  assert.deepEqual((await world.sync("doctor")).replace(/git +\d\S+/, "git").split("\n"), [
    "  [ok]      git",
    "  [ok]      dotfile     .ghorgsync is valid",
    `  [ok]      host        ${world.github.apiUrl} answers`,
    "  [ok]      token       from GITHUB_TOKEN; scopes: repo, admin:org, admin:org_hook, workflow",
    "  [ok]      rate limit  REST 5000 of 5000 left; GraphQL 5000 of 5000 left",
    "  [ok]      owner       acme: 1 repo visible",
    `  [ok]      git access  git can read ${world.github.urlOf("acme/api")}`,
    "  [ok]      commands    the token allows every command; roles in repos were not checked",
    "",
  ]);
  assert.deepEqual(world.folder.names(), [".ghorgsync"]);
});

Deno.test("doctor lays each fault at the right door, with its remedy", async () => {
  await using world = new World();
  const narrow = world.github.issueToken({ user: "octocat", owners: [], scopes: ["gist"] });
  const noop = () => {};
  const table = [
    [noop, { GITHUB_TOKEN: "expired-token" }, "token", "failed", /Bad credentials.*GITHUB_TOKEN/],
    [noop, { GITHUB_TOKEN: narrow }, "token", "warning", /scopes: gist.*needs the "repo" scope/],
    [noop, { GITHUB_TOKEN: undefined }, "token", "warning", /none.*gh auth login/],
    [noop, { GITHUB_API_URL: "http://git.example" }, "host", "failed", /plain HTTP.*https/],
    [
      () => world.github.inject("api", /./, () => new Response("Welcome"), 1),
      {},
      "host",
      "failed",
      /not what GitHub.*GH_HOST/,
    ],
    [() => world.configure("include_fork: no"), {}, "dotfile", "warning", /Did you mean "include_forks"/],
    [() => world.configure("protocol: ftp"), {}, "dotfile", "failed", /:2: protocol.*https or ssh/],
    [() => world.folder.remove(".ghorgsync"), {}, "dotfile", "warning", /ghorgsync init/],
    [noop, { GITHUB_ORG: "acne" }, "owner", "failed", /no organization "acne".*Check the name/],
    [
      () => world.github.quotas.leave({ core: 0, graphql: 0 }),
      {},
      "rate limit",
      "failed",
      /REST 0 of 5000.*in 30 minutes/,
    ],
    [() => world.github.quotas.isEnabled = false, {}, "rate limit", "ok", /has none/],
    ...WINDOWS
      ? []
      : [[() => world.script("git", "echo git version 2.30.9"), {}, "git", "failed", /2.30.9 is too old.*2.31/]],
  ];
  for (const [arrange, env, name, status, words] of table) {
    arrange();
    const { code, stdout } = await world.run(["doctor", "--json"], env);
    const check = JSON.parse(stdout).checks.find((check) => check.name === name);
    assert.deepEqual([check.status, code], [status, status === "failed" ? 1 : 0], stdout);
    assert.match(`${check.detail} ${check.remedy}`, words);
  }
});

Deno.test("doctor lays a malformed GITHUB_ORG at the owner's door, and checks the rest", async () => {
  await using world = await World.with(["api"]);
  world.folder.remove(".ghorgsync");

  const { code, stdout } = await world.run(["doctor"], { GITHUB_ORG: "not a name" });

  assert.equal(code, 1);
  assert.match(stdout, /\[ok\] +token[^]*\[failed\] +owner +.*GITHUB_ORG/);
});

Deno.test("doctor names an Enterprise Server's version, and warns of one that is too old", async () => {
  for (const [version, status, hasQuotas] of [["3.17.0", "ok", true], ["3.16.9", "warning", false]]) {
    await using world = new World();
    world.github.quotas.isEnabled = hasQuotas;
    actAsOldServer(world.github, { version });

    const host = (await world.json("doctor")).checks.find(({ name }) => name === "host");

    assert.partialDeepStrictEqual(host, {
      status,
      detail: `${world.github.apiUrl} answers; Enterprise Server ${version}`,
    });
  }
});

Deno.test("server versions compare by number", () => {
  const versions = ["2.22.0", "3.9.15", "3.16.20", "3.17", "3.17.0", "3.100.0", "4.0.0"];

  assert.deepEqual(versions.filter(isTooOld), ["2.22.0", "3.9.15", "3.16.20"]);
});

Deno.test("git versions compare by number", () => {
  const versions = {
    "2.4.0": false,
    "2.30.9": false,
    "2.31.0": true,
    "2.45.1.windows.1": true,
    "2.100.0": true,
    "3.0.0": true,
  };
  for (const [version, supported] of Object.entries(versions)) {
    assert.equal(isSupportedGit(version), supported, version);
  }
});

Deno.test("sync refuses a git that would ignore its safety settings", { ignore: WINDOWS }, async () => {
  await using world = await World.with(["api"]);
  world.script("git", "echo git version 2.30.9");

  const { code, stderr } = await world.run();

  assert.equal(code, 1);
  assert.match(stderr, /git 2.30.9 is too old\n.*2.31/);
});
