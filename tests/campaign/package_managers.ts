// `campaign deps` with the real package managers. They are installed from npm first, so it has a task of its own.
import assert from "node:assert/strict";
import { delimiter, join } from "node:path";
import { NCU_PACKAGE as NCU } from "../../src/campaign/deps/recipes.ts";
import { CampaignWorld } from "../support/campaign.ts";
import { decoded } from "../support/git.ts";
import { PROJECT } from "../support/program.ts";
import { Registry } from "../support/registry.ts";

const TOOLS = join(PROJECT, "dist", "package-managers");
const PACKAGES = {
  npm: NCU,
  pnpm: "pnpm@10.34.10",
  yarn: "yarn@1.22.22",
  berry: "@yarnpkg/cli-dist@4.18.1",
  bun: "bun@1.5.0",
};

async function start(program: string, args: string[], options: Deno.CommandOptions) {
  const { code, stdout, stderr } = decoded(
    await new Deno.Command(program, { args, stdin: "null", ...options }).output(),
  );
  assert.equal(code, 0, stdout + stderr);
  return stdout;
}

async function install(manager: string) {
  const dir = join(TOOLS, manager);
  Deno.mkdirSync(dir, { recursive: true });
  Deno.writeTextFileSync(join(dir, "package.json"), JSON.stringify({ allowScripts: { bun: true } }));
  await start("npm", ["install", "--no-audit", "--no-fund", "--prefer-offline", PACKAGES[manager]], { cwd: dir });
}

await Promise.all(Object.keys(PACKAGES).map(install));
const ncuTarball = join(
  TOOLS,
  (await start("npm", ["pack", "--silent", "--prefer-offline", NCU], { cwd: TOOLS })).trim(),
);
const ncuManifest = JSON.parse(Deno.readTextFileSync(join(TOOLS, "npm/node_modules/npm-check-updates/package.json")));

const json = (value: object) => `${JSON.stringify(value, null, 2)}\n`;
const manifest = (name: string, more: object) => json({ name, version: "1.0.0", private: true, ...more });
const NEEDS = { dependencies: { "@acme/right": "^1.0.0", left: "^1.0.0" } };

function projectsFor(manager: string) {
  const common = {
    ".changeset/config.json": "{}",
    ...manager === "berry" && { ".yarnrc.yml": "nodeLinker: node-modules\n" },
  };
  return {
    single: {
      ...common,
      "package.json": manifest("single", { ...NEEDS, devDependencies: { own: "file:./own" } }),
      "own/package.json": manifest("own", {}),
    },
    many: {
      ...common,
      "package.json": manifest("root", {
        ...manager !== "pnpm" && { workspaces: ["packages/*"] },
        dependencies: { left: "^1.0.0" },
      }),
      "packages/app/package.json": manifest("@acme/app", NEEDS),
      ...manager === "pnpm" && { "pnpm-workspace.yaml": "packages: [packages/*]\n" },
    },
  };
}

async function tryManager(manager: string) {
  await using registry = new Registry();
  await using world = await CampaignWorld.having({});
  world.startsProcess = true;
  const release = (version: string) =>
    ["left", "@acme/right", "own"].forEach((name) =>
      registry.publish({ name, version, scripts: { postinstall: `touch ${world.home.dir}/ran-${version}` } })
    );
  registry.publish(ncuManifest, Deno.readFileSync(ncuTarball));
  release("1.0.0");
  const path = manager === "npm"
    ? world.env.PATH
    : join(TOOLS, manager, "node_modules/.bin") + delimiter + world.env.PATH;
  const { YARN_REGISTRY, ...shared } = registry.environment;
  const env = { NPM_CONFIG_REGISTRY: undefined, ...shared, ...manager === "yarn" && { YARN_REGISTRY }, PATH: path };
  const program = manager === "berry" ? "yarn" : manager;
  for (const [name, files] of Object.entries(projectsFor(manager))) {
    const draft = world.home.at(name).write(files);
    await start(program, ["install"], { cwd: draft.dir, env: world.environment(env), clearEnv: true });
    await world.github.addRepo("acme", name, { files: draft.snapshot(/node_modules|^\.yarn$/) });
  }
  await world.cloneAll();
  release("1.1.0");
  release("2.0.0");
  // A package manager's cache may hide a new release for some minutes.
  const fresh = { ...env, CI: "true", HOME: world.home.at("later").write({ a: "" }).dir };
  const update = (line: string) => world.passes(`deps ${line}`, [], fresh);
  const [single, many] = [world.remote("single"), world.remote("many")];
  const rangesOf = (repo, branch: string, folder = "") =>
    Object.values(JSON.parse(repo.file(`${folder}package.json`, branch)).dependencies).join();
  const lockOf = (repo, branch: string) => Object.entries(repo.files(branch)).find(([name]) => /lock/.test(name))[1];

  assert.deepEqual(await update("--branch latest single many"), { single: "opened", many: "opened" });
  assert.deepEqual([rangesOf(single, "latest"), rangesOf(many, "latest"), rangesOf(many, "latest", "packages/app/")], [
    "^2.0.0,^2.0.0",
    "^2.0.0",
    "^2.0.0,^2.0.0",
  ]);
  assert.match(
    many.pulls[0].files.filter((name) => !/lock/.test(name)).join(),
    /^\.changeset\/dep-updates-\w+\.md,package.json,packages\/app\/package.json$/,
  );
  assert.match(single.file("package.json", "latest"), /"own": "file:/);
  const list = "- @acme/right: ^1.0.0 → ^2.0.0\n- left: ^1.0.0 → ^2.0.0\n";
  assert.deepEqual([single, many].map((repo) => repo.file(repo.pulls[0].files[0], "latest")), [
    `---\n"single": patch\n---\n\nUpdated dependencies:\n${list}`,
    `---\n"@acme/app": patch\n---\n\nUpdated dependencies:\n\n**@acme/app**:\n${list}`,
  ]);
  assert.deepEqual(await update("--branch latest many"), { many: "unchanged" });

  await update("--branch minor --minor --no-changeset single many");
  for (const repo of [single, many]) assert.match(lockOf(repo, "minor"), /^(?![^]*\b2\.0\.0)[^]*left[^]*1\.1\.0/);
  await update("--branch root --no-workspaces many");
  assert.deepEqual([rangesOf(many, "root"), rangesOf(many, "root", "packages/app/")], ["^2.0.0", "^1.0.0,^1.0.0"]);
  assert.deepEqual(world.home.names().filter((name) => /^ran-(?!1\.0)/.test(name)), []);
}

Deno.test("each package manager updates a package and a workspace", async (test) => {
  const runs = Object.keys(PACKAGES).map((
    manager,
  ) => [manager, tryManager(manager).then(() => undefined, (error) => error)]);
  for (const [manager, run] of runs) await test.step(manager, async () => assert.ifError(await run));
});
