// What does not depend on the package manager. `package_managers.ts` runs the real ones.
import assert from "node:assert/strict";
import { failure } from "../sandbox/rest/route.ts";
import { CampaignWorld } from "../support/campaign.ts";
import { HAS_TERMINAL, runOnTerminal } from "../support/terminal.ts";
import { until, WINDOWS } from "../support/world.ts";

const PROJECT = { files: { "package.json": '{"name":"app","dependencies":{"left":"^1.0.0"}}', "pnpm-lock.yaml": "" } };

async function withCheckouts(repos) {
  const world = await CampaignWorld.having(repos);
  await world.cloneAll();
  world.script(
    "pnpm",
    `test "$REPOSITORY" != acme/broken || { echo No network; exit 1; }; mkdir -p node_modules; touch node_modules/a; echo new > pnpm-lock.yaml`,
  );
  return world;
}

Deno.test("deps never touches the checkout, rehearses without running, and cleans up after a failure", {
  ignore: WINDOWS,
}, async () => {
  await using world = await withCheckouts({ api: PROJECT, broken: PROJECT, refused: PROJECT, docs: {} });
  world.startsProcess = true;
  world.clone("api").write({ "package.json": "my edit", notes: "" }).git("switch", "--quiet", "--create", "mine");
  world.folder.write({
    "repo-updater.config.json": JSON.stringify({
      repos: ["api", world.clone("broken").dir, "refused", "docs", "nowhere"],
    }),
  });
  world.github.inject("api", /refused\/pulls$/, () => failure(403, "No"));
  const before = world.folder.snapshot(/^\.ghorgsync\.d$/);

  assert.match((await world.campaign("deps -n -m")).said.api, /\[dry-run\] pnpm update --ignore-scripts/);
  assert.deepEqual(world.github.requests, []);
  const { code, statuses, said, stderr } = await world.campaign("deps");

  assert.deepEqual([code, statuses], [1, { api: "opened", broken: "failed", refused: "failed", docs: "skipped" }]);
  assert.match(said.broken + stderr, /exited with 1\nNo network.*nowhere is not in a git checkout, and is left out/);
  assert.deepEqual([world.folder.snapshot(/^\.ghorgsync\.d$/), world.folder.at(".ghorgsync.d/tmp").names()], [
    before,
    [],
  ]);
  const [pull] = world.remote("api").pulls;
  assert.deepEqual([pull.files, pull.branch, world.remote("refused").refs("heads")], [
    ["pnpm-lock.yaml"],
    "chore/dep-updates",
    ["main"],
  ]);
  assert.match(pull.title, /^Dep Updates \d{4}-\d\d-\d\d$/);
  assert.deepEqual([await world.passes("deps api"), world.pushes], [{ api: "unchanged" }, []]);
});

Deno.test("deps offers to open its pull requests, and remembers the browser", { ignore: !HAS_TERMINAL }, async () => {
  await using world = await withCheckouts({ api: PROJECT });
  const browser = world.script("browser", 'echo "$@" > "$HOME/draft"; mv "$HOME/draft" "$HOME/opened"');
  world.folder.write({ "own.json": '{\n  // mine\n  "repos": ["api"]\n}\n' });

  await runOnTerminal(world, ["campaign", "deps", "-c", "own.json", "-b", browser], [[
    /Pull requests:[^]*browser\? \[y\/N\]/,
    "y\n",
  ]]);

  await until(() => world.home.has("opened"), "the browser");
  assert.equal(world.home.read("opened"), `${world.github.origin}/acme/api/pull/1\n`);
  assert.equal(world.folder.read("own.json"), `{\n  // mine\n  "repos": ["api"],\n  "browser": "${browser}"\n}\n`);
});
