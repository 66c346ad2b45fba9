import assert from "node:assert/strict";
import { join } from "node:path";
import { parse } from "yaml";
import { CONFIG, InheritWorld } from "../support/inherit.ts";
import { PROJECT } from "../support/program.ts";
import { HAS_TERMINAL, runOnTerminal } from "../support/terminal.ts";
import { WINDOWS } from "../support/world.ts";

async function withVersions() {
  const world = new InheritWorld();
  for (const tag of ["v1.0.0", "v1.10.0", "v1.9.0", "v2.0.0", "v3.0.0-rc.1"]) {
    await world.release("base", { version: tag }, undefined, tag);
  }
  await world.release("young", { young: "" }, undefined, "v0.1.0");
  return world;
}

Deno.test("init and add pin the latest version, and change nothing else in the config", async () => {
  await using world = await withVersions();
  const { origin } = world.github;
  await world.passes("init acme/base");
  const start = world.folder.read(CONFIG);
  world.folder.write({ [CONFIG]: `${start}# Ours\n- include: [a]\n` });

  assert.match((await world.inherit("add acme/young")).stderr, /before 1.0/);
  await world.passes("add acme/young");

  assert.match(start, /\n- repo:\n {4}url: http.*\/acme\/base\n {4}ref: v2.0.0\n$/);
  assert.equal(
    world.folder.read(CONFIG),
    `${start}- repo:\n    url: ${origin}/acme/young\n    ref: v0.1.0\n# Ours\n- include: [a]\n`,
  );
  assert.match((await world.inherit("init acme/base")).stderr, /exists already/);
  if (!HAS_TERMINAL) return;
  await runOnTerminal(world, ["inherit", "init", "--force"], [[/finish\):/, "acme/typo\n"], [
    /error[^]*finish\):/,
    "acme/base\n",
  ], [/(finish\):[^]*){3}/, "\n"]], { PATH: "/usr/bin:/bin" });
  assert.equal(world.folder.read(CONFIG), start);
});

Deno.test("update takes the newest compatible version past a new major, and changes only the ref", async () => {
  await using world = await withVersions();
  await world.release("young", {}, undefined, "v0.2.0");
  const config = (base: string, young: string) =>
    `\ufeff# Pins\r\n- repo:\r\n    url: ${
      world.from("base").repo.url
    }\r\n    ref:  "${base}" # was v1.0.0\r\n- self: [{ repo: { url: "${
      world.from("young").repo.url
    }", ref: ${young} } }]\r\n`;
  const saved = () =>
    new TextDecoder("utf-8", { ignoreBOM: true }).decode(Deno.readFileSync(world.folder.at(CONFIG).dir));
  world.folder.write({ [CONFIG]: config("v1.0.0", "v0.1.0") });

  const checked = await world.inherit("check --updates");
  assert.match(
    `${checked.code} ${checked.stdout}`,
    /^1 [^]*v1.10.0 \(compatible\), v2.0.0 \(breaking\)\n.*v0.2.0 \(breaking\)/,
  );
  await world.passes("update --dry-run");
  assert.deepEqual([(await world.inherit("update")).code, saved()], [2, config("v1.0.0", "v0.1.0")]);
  await world.passes("update --yes");
  assert.equal(saved(), config("v1.10.0", "v0.1.0"));
  await world.passes("update --yes --latest --filter */*/you*");
  assert.equal(saved(), config("v1.10.0", "v0.2.0"));
});

Deno.test("update --pr keeps one pull request with the refs and the files, and leaves the checkout alone", async () => {
  await using world = await withVersions();
  const config = `- repo:\n    url: ${world.from("base").repo.url}\n    ref: v1.0.0\n`;
  const app = await world.github.addRepo("acme", "app", {
    files: { [CONFIG]: config, version: "v1.0.0" },
    labels: [{ name: "dependencies", color: "000000" }],
  });
  await world.cloneAll([app]);
  const checkout = world.clone("app").write({ version: "my edit" });
  const update = async (...flags: string[]) => {
    const { stdout, stderr } = await world.run(["inherit", "update", "--pr", "--json", ...flags], {}, {
      cwd: checkout.dir,
    });
    return JSON.parse(stdout).status ?? stderr;
  };

  assert.deepEqual([await update("--dry-run"), app.pulls.length, await update(), await update()], [
    "would change",
    0,
    "opened",
    "current",
  ]);
  await world.release("base", { version: "v1.11.0" }, undefined, "v1.11.0");
  assert.equal(await update(), "updated");

  assert.deepEqual(app.files("chore/upstream-sync"), {
    [CONFIG]: config.replace("v1.0.0", "v1.11.0"),
    version: "v1.11.0",
  });
  assert.deepEqual([app.pulls.length, [...app.pulls[0].labels], checkout.status], [1, ["dependencies"], " M version"]);
  assert.match(app.pulls[0].body, /`v1.0.0` to `v1.11.0`/);
});

Deno.test(
  "the action passes its command on as words, with the output and the exit code",
  { ignore: WINDOWS },
  async () => {
    await using world = new InheritWorld();
    world.script("ghorgsync", 'printf "[%s]\\n" "$@"; exit 3');
    const { run } = parse(Deno.readTextFileSync(join(PROJECT, "action.yml"))).runs.steps.at(-1);
    const env = {
      COMMAND: "inherit --title 'a b' $(id) *",
      RUNNER_TEMP: world.home.dir,
      GITHUB_OUTPUT: world.home.at("output").dir,
    };

    const { code } = await world.run([], env, { program: ["bash", "-eo", "pipefail", "-c", run] });

    assert.equal(code, 3);
    assert.match(
      world.home.read("output"),
      /^stdout<<(\S+)\n\[inherit\]\n\[--title\]\n\[a b\]\n\[\$\(id\)\]\n\[\*\]\n\1\n$/,
    );
  },
);
