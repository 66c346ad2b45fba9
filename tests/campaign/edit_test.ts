import assert from "node:assert/strict";
import { CampaignWorld } from "../support/campaign.ts";

const EDIT = "edit --find tool@v(\\d+) --replace tool@v9 -m Bump";

Deno.test("edit changes only what matches, keeps modes, reads large files whole, and clones nothing", async () => {
  const large = `${"x\n".repeat(600_000)}tool@v1\n`;
  const latin = new Uint8Array([0xe9, ...new TextEncoder().encode(" tool@v1")]);
  const files = {
    "ci/a.yml": "\ufeffa\r\n  tool@v1 \nb",
    "ci/deep/run.yml": { executable: "tool@v2" },
    "ci/large.yml": large,
    "ci/latin.yml": latin,
    "ci/binary.yml": "\0tool@v1",
    "ci/link.yml": { link: "tool@v1" },
    "ci/lfs.yml": "version https://git-lfs.github.com/spec/v1\noid tool@v1\n",
    "ci/no.txt": "tool@v1",
  };
  await using world = await CampaignWorld.having({ api: { files }, docs: {}, empty: { files: null } });
  const line = `${EDIT} --path ci/**/*.yml --branch bump`;

  assert.match(
    await world.sync("campaign", ...line.split(" "), "--dry-run"),
    /\+\+\+ b\/ci\/a.yml\n[^]*- {2}tool@v1 \n {2}\+ {2}tool@v9 /,
  );
  assert.deepEqual(world.github.writes, []);
  assert.deepEqual(await world.passes(line), { api: "opened", docs: "unchanged", empty: "unchanged" });
  assert.deepEqual(world.github.seen("git"), []);
  await world.passes(line);

  const api = world.remote("api");
  assert.deepEqual([world.github.writes, api.pulls[0].files], [[], [
    "ci/a.yml",
    "ci/deep/run.yml",
    "ci/large.yml",
    "ci/latin.yml",
  ]]);
  assert.deepEqual([api.file("ci/a.yml", "bump"), api.mode("ci/deep/run.yml", "bump")], [
    "\ufeffa\r\n  tool@v9 \nb",
    "100755",
  ]);
  assert.ok(api.file("ci/large.yml", "bump") === large.replace("v1", "v9"));
  assert.equal(api.objectAt("bump:ci/latin.yml").bytes.toString("latin1"), "é tool@v9");
});

Deno.test("edit --push takes the first base that has the file, and reads it again if it has changed", async () => {
  const files = { a: "tool@v1\n" };
  await using world = await CampaignWorld.having({ busy: { files }, staged: {}, web: { files } });
  await world.remote("staged").commit(files, { branch: "staging" });
  await world.remote("web").commit({}, { branch: "staging" });
  let late = { a: "theirs\ntool@v2\n" };
  world.github.inject("api", /graphql/, async ({ body }) => {
    if (!body.variables.input || !late) return;
    await world.remote("busy").commit(late);
    late = undefined;
  });

  await world.passes(`${EDIT} --path a --push --base master,main,staging`);

  const at = (name: string, branch: string) => world.remote(name).file("a", branch);
  assert.deepEqual([at("busy", "main"), at("staged", "staging"), at("web", "main"), at("web", "staging")], [
    "theirs\ntool@v9\n",
    "tool@v9\n",
    "tool@v9\n",
    "tool@v1\n",
  ]);
});

Deno.test("wrong flags are refused before GitHub is asked", async () => {
  await using world = await CampaignWorld.having({});
  for (
    const [line, message] of [
      [`${EDIT} --path a`, /--branch NAME .* or --push/],
      [`${EDIT} --path ../a --push`, /--path: .* not a path within a repo/],
      ["edit --find ( --replace x -m x --path a --push", /invalid pattern/],
      ["edit --find a --replace ${HOME} -m x --path a --push", /write \$\$\{HOME\}/],
      ["run --branch a..b -m x -- true", /name that git takes/],
      ["pr-status --topic a", /lists its own repos/],
      ["clone", /not a campaign's folder/],
    ]
  ) {
    const { code, stderr } = await world.campaign(line);
    assert.deepEqual([code, world.github.requests], [2, []], line);
    assert.match(stderr, message);
  }
});
