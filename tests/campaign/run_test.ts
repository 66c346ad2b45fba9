import assert from "node:assert/strict";
import { permissionFlags } from "../../packaging/permissions.ts";
import { wideningFor } from "../../packaging/widening.ts";
import { CampaignWorld, shell } from "../support/campaign.ts";
import { ENTRY, underDeno } from "../support/program.ts";
import { gitmodules } from "../support/submodules.ts";
import { HAS_TERMINAL, runOnTerminal } from "../support/terminal.ts";

const RUN = "run --branch fix --message Fix";

Deno.test("run clones, changes, checks and opens, and a second run pushes nothing", async () => {
  await using world = await CampaignWorld.having({
    api: {
      allowsAutoMerge: true,
      protection: { by: "ruleset", approvals: 1, linearHistory: true },
      files: { gone: "", "run.sh": { executable: "" } },
    },
    idle: {},
    broken: {},
    unchecked: {},
    empty: { files: null },
    old: { archived: true },
  });
  world.startsProcess = true;
  const command = [
    "--check",
    "touch by-check; test $REPOSITORY != acme/unchecked",
    ...shell(`case $REPOSITORY in
    */idle) ;; */broken) echo Oops; exit 3 ;; *) rm -f gone; echo x > run.sh; git add -A; git commit -qm Own; echo "new$DRY_RUN" > new ;; esac`),
  ];

  const { stdout } = await world.run(["campaign", ...RUN.split(" "), "--dry-run", ...command]);
  assert.match(
    stdout,
    /1 repo: acme\/api\n[^]*\+newtrue[^]*Failed:\n.*broken \[failed\] the command exited with 3\n +Oops\n.*unchecked \[failed\] the check exited/,
  );
  assert.deepEqual([world.github.writes, world.pushes], [[], []]);
  const anonymous = Object.fromEntries(["NAME", "EMAIL"].map((part) => [`GIT_COMMITTER_${part}`, undefined]));
  const first = await world.campaign(`${RUN} --auto-merge --title Title --body Body --labels bulk`, command);
  const second = await world.campaign(RUN, command);

  assert.deepEqual([first.code, first.statuses], [1, {
    api: "opened",
    broken: "failed",
    empty: "opened",
    idle: "unchanged",
    unchecked: "failed",
  }]);
  assert.deepEqual([second.statuses.api, second.statuses.empty, world.github.writes, world.pushes], [
    "unchanged",
    "unchanged",
    [],
    [],
  ]);
  const [api, empty] = [world.remote("api"), world.remote("empty")];
  assert.deepEqual([api.files("fix"), api.mode("run.sh", "fix"), api.log("fix")], [
    { new: "new\n", "run.sh": "x\n" },
    "100755",
    ["Fix", "Start api"],
  ]);
  assert.partialDeepStrictEqual(api.pulls[0], { title: "Title", autoMerge: "SQUASH", labels: new Set(["bulk"]) });
  assert.deepEqual([empty.files(), empty.pulls[0].files, world.folder.at(".ghorgsync.d/tmp").names()], [{}, [
    "new",
    "run.sh",
  ], []]);
  assert.deepEqual(await world.passes("run --branch other -m Other --repo idle -- touch a", [], anonymous), {
    idle: "opened",
  });
  assert.partialDeepStrictEqual(await world.passes("pr-status --branch fix"), { api: "OPEN", idle: "NONE" });
});

Deno.test("a new version replaces our commit, goes on top of a person's, and never over it", async () => {
  await using world = await CampaignWorld.having({ beside: {}, ours: {}, raced: {}, within: {} });
  await world.passes(RUN, shell("echo 1 > a"));
  const pullOf = (name: string) => world.remote(name).pulls[0];
  await pullOf("beside").push({ fix: "" }, { message: "Mend" });
  const own = await pullOf("within").push({ a: "mine" });
  world.github.inject(
    "git",
    /raced.*receive-pack/,
    async () => void await pullOf("raced").push({ late: "" }, { message: "Late" }),
    1,
  );

  const { statuses } = await world.campaign(RUN, shell("echo 2 > a"));

  assert.deepEqual(statuses, { beside: "updated", ours: "updated", raced: "failed", within: "failed" });
  assert.deepEqual(["beside", "ours", "raced"].map((name) => world.remote(name).log("fix").slice(0, -1)), [
    ["Fix", "Mend", "Fix"],
    ["Fix"],
    ["Late", "Fix"],
  ]);
  assert.deepEqual([world.remote("beside").file("a", "fix"), pullOf("within").head, pullOf("ours").state], [
    "2\n",
    own,
    "OPEN",
  ]);
});

Deno.test("a change of hundreds of files is known again, and a refusal by the server is told", async () => {
  await using world = await CampaignWorld.having({ api: {}, locked: {} });
  Deno.mkdirSync(`${world.remote("locked").dir}/hooks`);
  Deno.writeTextFileSync(
    `${world.remote("locked").dir}/hooks/pre-receive`,
    "#!/bin/sh\necho 'error: GH013: rule violations'; exit 1",
    { mode: 0o755 },
  );
  const command = shell("touch $(seq 300)");

  assert.match((await world.campaign(RUN, command)).said.locked, /refused the push: pre-receive hook declined; GH013/);
  assert.deepEqual(await world.passes(`${RUN} --repo api`, command), { api: "unchanged" });
});

Deno.test("--interactive asks for each repo", { ignore: !HAS_TERMINAL }, async () => {
  await using world = await CampaignWorld.having({ api: {}, web: {} });

  await runOnTerminal(world, ["campaign", ...RUN.split(" "), "--interactive", ...shell("echo news > a")], [[
    /api[^]*\+news[^]*\[y\/N\]/,
    "n\n",
  ], [/web[^]*\[y\/N\]/, "y\n"]]);

  assert.deepEqual(world.github.repos.map(({ pulls }) => pulls.length), [0, 1]);
});

Deno.test("nothing of this machine gets into a change, and a pull request that has ended is not made again", async () => {
  const files = {
    ".gitattributes": "* text eol=lf\n",
    old: "crlf\r\n",
    "hooks/pre-push": { executable: "#!/bin/sh\nexit 1\n" },
  };
  await using world = await CampaignWorld.having({ api: { files } });
  world.home.write({ ".config/git/ignore": "new\n" });
  const command = shell("git config core.hooksPath hooks; touch old; pwd >> new");
  const args = ["campaign", ...RUN.split(" "), ...command];

  const { code } = await world.run(args, {}, {
    program: underDeno(ENTRY, permissionFlags(wideningFor(args, world.env))),
  });

  const api = world.remote("api");
  assert.deepEqual([code, api.pulls[0].files, api.file("new", "fix").startsWith(world.home.dir)], [0, ["new"], true]);
  api.pulls[0].merge("squash");
  assert.deepEqual([await world.passes(RUN, command), await world.passes(`${RUN} --again`, command)], [{
    api: "skipped",
  }, { api: "opened" }]);
});

Deno.test("a submodule that git is told to ignore is bumped, and --again proposes what was closed", async () => {
  const [old, next] = ["1", "2"].map((digit) => digit.repeat(40));
  const files = { ".gitmodules": gitmodules("../lib", "lib", "\tignore = all\n"), lib: { submodule: old } };
  await using world = await CampaignWorld.having({ api: { files } });
  const bump = ["--", "git", "update-index", "--cacheinfo", `160000,${next},lib`];

  await world.passes(RUN, bump);
  world.remote("api").pulls[0].end("CLOSED");
  await world.passes(`${RUN} --again`, bump);

  assert.deepEqual(world.remote("api").pulls.map(({ state }) => state), ["CLOSED", "OPEN"]);
  assert.equal(world.remote("api").git("rev-parse", "fix:lib"), next);
});
