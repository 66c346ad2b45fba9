import assert from "node:assert/strict";
import { LOGINS } from "../support/logins.ts";
import { PolicyWorld } from "../support/policy.ts";
import { WINDOWS, World } from "../support/world.ts";

const PRIVATE = { api: { visibility: "private" } };

async function checksOf(world, env, ...flags) {
  const { code, stdout } = await world.run(["doctor", "--json", ...flags], env);
  return { code, ...Object.fromEntries(JSON.parse(stdout).checks.map((check) => [check.name, check])) };
}

Deno.test(
  "after `gh auth login`, doctor and import each give a line, and import's is enough for it",
  { ignore: WINDOWS },
  async () => {
    await using world = await PolicyWorld.having(PRIVATE);
    const { logIn, scopes } = LOGINS.gh;
    const env = logIn(world, { scopes: [...scopes, "workflow"] });
    const line = (scopes) => `\`gh auth refresh -s ${scopes} -h 127.0.0.1:${world.github.port}\``;

    const doctor = await world.run(["doctor", "--org", "acme"], env);
    const refused = await world.run(["import", "--org", "acme", "--out", "-"], env);

    assert.match(
      doctor.stdout,
      /\[warning\] +commands .*\n +Not allowed: import, plan \(collaborators, org_actions, .*org_rulesets\)/,
    );
    assert.match(doctor.stdout, /Allowed: list, .*sync, .*audit, .*plan \(all else\)/);
    assert.deepEqual([doctor.code, refused.code], [0, 1]);
    assert.ok(doctor.stdout.includes(line("admin:org,admin:org_hook")), doctor.stdout);
    assert.ok(refused.stderr.includes(line("admin:org")), refused.stderr);
    logIn(world, { scopes: [...scopes, "admin:org"] });
    assert.equal((await world.run(["import", "--org", "acme"], env)).code, 0);
  },
);

Deno.test(
  "doctor says what each login can run, cannot, or cannot tell, and writes nothing",
  { ignore: WINDOWS },
  async () => {
    await using world = await World.with(PRIVATE);
    const reader = { permissions: { contents: "read", pull_requests: "read" } };
    const table = [
      ["classic", { scopes: ["repo"] }, "can", "can", "can", /"admin:org", "admin:org_hook" and "workflow" scopes/],
      ["App", reader, "can", "cannot", "cannot", /Pull requests: write.*App's settings/],
      ["App", { permissions: { contents: "write", pull_requests: "write" } }, "can", "can", "cannot", /Administration/],
      // Nothing short of a write shows whether these may write.
      ["fine-grained", reader, "can", "unknown", "cannot", /cannot read checks/],
      ["App's user", { permissions: { administration: "read" } }, "cannot", "cannot", "can", /Contents/],
      ["Actions", reader, "can", "unknown", "cannot", /`checks: read`.* under `permissions:`.*use an App's/],
      ["none", {}, "can", "cannot", "cannot", /gh auth login/],
    ];
    for (const [kind, granted, ...expected] of table) {
      const { commands: { commands, remedy } } = await checksOf(world, LOGINS[kind].logIn(world, granted));

      const answers = ["sync", "campaign run", "audit"].map((name) =>
        Object.keys(commands).find((key) => commands[key].includes(name))
      );
      assert.deepEqual([kind, ...answers], [kind, ...expected.slice(0, 3)]);
      assert.match(remedy, expected[3]);
      assert.deepEqual(world.github.writes.filter(({ path }) => !path.endsWith("access_tokens")), []);
    }
  },
);

Deno.test("a personal account takes no scope for organizations", async () => {
  await using world = new World();
  const env = LOGINS.classic.logIn(world, { scopes: ["repo", "workflow"] });

  assert.equal((await checksOf(world, env, "--user", "octocat")).commands.status, "ok");
});

Deno.test("the empty scopes of an App's user token bring no warning, and hold back no work", async () => {
  await using world = await PolicyWorld.having({ api: { ...PRIVATE.api, files: { a: "a" } } });
  const env = LOGINS["App's user"].logIn(world, {});
  world.policy({
    delivery: { via: "push" },
    repositories: { api: { files: [{ path: ".github/workflows/ci.yml", content: "on: push\n" }] } },
  });

  const { token, owner, commands } = await checksOf(world, env, "--org", "acme");
  const listed = await world.run(["list", "--org", "acme"], env);
  await world.converge("", env);

  assert.deepEqual([token.status, owner.status, commands.status, listed.stderr], ["ok", "ok", "ok", ""]);
  assert.ok(commands.commands.unknown.includes("pr merge"));
  assert.ok(world.remote("api").objectAt("HEAD:.github/workflows/ci.yml"));
});

Deno.test("doctor passes over a blocked repo, for git and for the permissions", async () => {
  await using world = await World.with({ aaa: { ...PRIVATE.api, blocked: true }, ...PRIVATE });
  const token = world.github.issueToken({ user: "octocat", owners: ["acme"], permissions: { contents: "read" } });

  const { code, "git access": access } = await checksOf(world, { GITHUB_TOKEN: token });

  const probed = world.github.seen("api", /^\/repos\//).map(({ path }) => path.split("/")[3]);
  assert.deepEqual({ code, detail: access.detail, probed: new Set(probed) }, {
    code: 0,
    detail: `git can read ${world.github.urlOf("acme/api")}`,
    probed: new Set(["api"]),
  });
});

Deno.test("doctor gives up after five blocked repos", async () => {
  await using world = await World.with(Object.fromEntries([..."abcdef"].map((name) => [name, { blocked: true }])));

  const { code, "git access": access } = await checksOf(world, {});

  const tried = new Set(world.github.requests.flatMap(({ path }) => /^\/acme\/(\w)\b/.exec(path)?.[1] ?? []));
  assert.deepEqual({ code, tried }, { code: 1, tried: new Set("abcde") });
  assert.match(access.remedy, /GitHub has blocked this repo/);
});
