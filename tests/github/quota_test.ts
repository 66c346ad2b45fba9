import assert from "node:assert/strict";
import { HostedPull } from "../sandbox/hosted_pull.ts";
import { failure } from "../sandbox/rest/route.ts";
import { CampaignWorld } from "../support/campaign.ts";
import { SkippingClock } from "../support/clock.ts";
import { reposWith } from "../support/files.ts";
import { installApp } from "../support/logins.ts";
import { PolicyWorld, ruleset } from "../support/policy.ts";
import { PullWorld } from "../support/pulls.ts";
import type { World } from "../support/world.ts";

const IMPORT = ["import", "--org", "acme"];
/** As many reads as a command has under way at once. */
const IN_FLIGHT = 8;

const repos = (count: number, settings = {}) =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => [`repo-${index}`, structuredClone(settings)]));
const organization = (count: number) => PolicyWorld.having(repos(count), { checkResponses: false });

/** Another program uses up the quota just as a request arrives, after `skipped` others like it. */
function takeQuotaAt({ github }: World, path: RegExp, left: object, skipped = 0) {
  github.inject("api", path, () => void (skipped-- === 0 && github.quotas.leave(left)));
}

for (const status of [403, 429]) {
  Deno.test(`after a ${status} for the quota, import of 100 repos sends nothing that was not under way`, async () => {
    await using world = await organization(100);
    world.github.quotas.refusalStatus = status;
    takeQuotaAt(world, /^\/repos/, { core: 0 }, 20);

    const { code, stderr } = await world.run(IMPORT);

    const refused = world.github.turnedAway("quota").length;
    assert.ok(refused > 0 && refused <= IN_FLIGHT, `${refused} requests were refused`);
    assert.deepEqual({ code, written: world.folder.has("policy.yml") }, { code: 1, written: false });
    assert.match(stderr, /nothing was written: GitHub's rate limit is used up\n.*Run again in 30 minutes/);
  });
}

Deno.test("a run that uses up the quota itself has no request refused", async () => {
  await using world = (await organization(40)).forAll({ variables: { A: "1" } });
  world.github.quotas.leave({ core: 20 });

  const { code, stdout } = await world.run(["plan"]);

  assert.deepEqual({ code, refused: world.github.turnedAway("quota").length }, { code: 1, refused: 0 });
  assert.match(stdout, /21 repos have an error, or a part that could not be read\. Run again in 30 minutes/);
});

Deno.test("a query that costs more than is left ends the run, although some quota remains", async () => {
  await using world = await organization(300);
  using _ = new SkippingClock(world);
  world.github.quotas.leave({ graphql: 2 });

  const { code, stdout } = await world.run(["audit", "--org", "acme"]);

  assert.equal(code, 1);
  assert.match(stdout, /rate limit is used up[^]*300 could not be read in full/);
  assert.ok(world.github.turnedAway("quota").length <= 4);
});

Deno.test("campaign merge does not ask again once finding the pull requests has used up the quota", async () => {
  await using world = await PullWorld.having({ api: { branch: "bump", author: "octocat" } });
  world.github.quotas.leave({ graphql: 1 });

  const { code } = await world.run(["campaign", "merge", "--branch", "bump"]);

  assert.deepEqual({ code, refused: world.github.turnedAway("quota").length }, { code: 1, refused: 0 });
});

Deno.test("the end of the search quota, which is by the minute, is waited out without being asked", async () => {
  await using world = await CampaignWorld.having({ api: {} });
  using _ = new SkippingClock(world);
  world.github.quotas.leave({ search: 0 }, 60);

  await world.sync("campaign", "init", "--name", "bump", "--search", "api");

  assert.deepEqual(world.github.seen("api", /^\/search/).map(({ status }) => status), [403, 200]);
});

Deno.test("import does not begin what the quota will not let it finish", async () => {
  await using world = await organization(100);
  world.github.quotas.leave({ core: 500 });

  const { code, stderr } = await world.run(IMPORT);

  assert.deepEqual({ code, reads: world.github.seen("api", /^\/repos|graphql/).length }, { code: 1, reads: 0 });
  assert.match(stderr, /about \d+ REST requests, and the quota has 499 left for the next 30 minutes\n.*--only/);
});

Deno.test("import's estimate is within a tenth of what it then takes", async () => {
  await using world = await organization(30);
  world.github.quotas.leave({ core: 10 });
  const estimate = Number(/about (\d+) REST requests/.exec((await world.run(IMPORT)).stderr)[1]);

  // With more quota it would read the optional parts too.
  world.github.quotas.leave({ core: Math.ceil(estimate * 1.2) });
  await world.sync(...IMPORT);

  const { core } = world.github.quotas.spent;
  assert.ok(estimate <= core && estimate >= 0.9 * core, `${estimate} estimated, ${core} taken`);
});

Deno.test("reads that GitHub answers with 304 need no quota, and raise no warning", async () => {
  await using world = (await PolicyWorld.having(repos(20, { variables: { A: "1" } }))).forAll({
    variables: { A: "1" },
  });
  await world.sync("plan");
  world.github.quotas.leave({ core: 5 });

  const { code, stderr } = await world.run(["plan"]);

  assert.deepEqual({ code, stderr, spent: world.github.quotas.spent.core }, { code: 0, stderr: "", spent: 1 });
});

Deno.test("a server without rate limits holds up no long run", async () => {
  await using world = (await organization(100)).forAll({ variables: { A: "1" } });
  world.github.quotas.isEnabled = false;

  const { code, stderr } = await world.run(["plan"]);

  assert.deepEqual({ code, stderr }, { code: 0, stderr: "" });
});

const withPulls = (count: number) => PullWorld.having(repos(count, { branch: "bump", author: "octocat" }));
const EDIT = "campaign edit --branch bump -m Edit --path README.md --find # --replace ##";

const LONG_RUNS: Array<[line: string, make: () => Promise<World>, left: object, cost: string]> = [
  ["plan", async () => (await organization(9)).forAll({ variables: { A: "1" } }), { core: 3 }, "9 REST requests"],
  [
    "plan policy.yml",
    async () => (await organization(500)).forAll({ rulesets: [ruleset("main")] }),
    { graphql: 3 },
    "105 GraphQL points",
  ],
  ["apply --yes", async () => (await organization(9)).forAll({ has_wiki: false }), { core: 3 }, "9 REST requests"],
  ["audit --org acme", () => organization(800), { graphql: 3 }, "104 GraphQL points"],
  ["pr report", () => withPulls(20), { graphql: 2 }, "2 GraphQL points"],
  ["pr blocked", () => withPulls(20), { graphql: 2 }, "2 GraphQL points"],
  ["pr merge --source-branch bump", () => withPulls(3), { core: 2 }, "3 REST requests"],
  ["campaign update-prs --branch bump --close --yes", () => withPulls(3), { core: 2 }, "3 REST requests"],
  [EDIT, () => CampaignWorld.having(repos(3)), { core: 2 }, "3 REST requests"],
  [
    "campaign clone --fork",
    async () => (await CampaignWorld.having(repos(50))).listing(Object.keys(repos(50)).map((name) => `acme/${name}`)),
    { core: 0 },
    "100 REST requests",
  ],
];

for (const [line, make, left, cost] of LONG_RUNS) {
  Deno.test(`${line} warns beforehand that the quota will not last`, async () => {
    await using world = await make();
    world.github.quotas.leave(left);

    const { stderr } = await world.run(line.split(" "));

    assert.match(stderr, new RegExp(`it may stop part way: it takes about ${cost}, and the quota has \\d left`));
  });
}

Deno.test("with --wait-for-quota, import spans several hours' quota, and an App logs in again", async () => {
  await using world = await organization(10);
  using _ = new SkippingClock(world);
  const app = installApp(world, ["acme"]);
  const usual = await world.run([...IMPORT, "--out", "-"], app);
  world.github.quotas.limits.core = 40;

  const { code, stdout, stderr } = await world.run([...IMPORT, "--out", "-", "--wait-for-quota"], app);

  assert.deepEqual({ code, stdout }, { code: 0, stdout: usual.stdout }, stderr);
  assert.match(
    stderr,
    /^It will wait for more quota: .*\n(GitHub's rate limit is reached. Waiting 6\d minutes...\n){2}/,
  );
  assert.ok(world.github.seen("api", /access_tokens$/).length > 1);
});

const SLEEPS: Record<string, (world: World) => void> = {
  "a new quota": (world) => takeQuotaAt(world, /variables\/A$/, { core: 0 }),
  "an hour that GitHub asks for": ({ github }) =>
    github.inject("api", /variables\/A$/, () => failure(403, "secondary rate limit", { "retry-after": "3600" }), 1),
};

for (const [cause, arrange] of Object.entries(SLEEPS)) {
  Deno.test(`apply overwrites nothing that was changed while it waited for ${cause}`, async () => {
    await using world = await PolicyWorld.having(repos(4, { variables: { A: "old" } }));
    using clock = new SkippingClock(world);
    arrange(world);
    clock.meanwhile = () => {
      for (const name of ["repo-0", "repo-1"]) world.remote(name).variables.A = "theirs";
      world.remote("repo-2").variables.A = "new";
    };

    const { code, failures } = await world.forAll({ variables: { A: "new" } }).command("apply --yes --wait-for-quota");

    assert.deepEqual({ code, values: world.github.repos.map(({ variables }) => variables.A) }, {
      code: 1,
      values: ["theirs", "theirs", "new", "new"],
    });
    assert.deepEqual(Object.keys(failures), ["repo-0", "repo-1"]);
    assert.match(failures["repo-0"], /it has moved since the plan was made/);
    assert.deepEqual(world.github.writes.filter(({ status }) => status < 300).map(({ path }) => path), [
      "/repos/acme/repo-3/actions/variables/A",
    ]);
  });
}

Deno.test("apply opens no pull request for a file that arrived while it waited", async () => {
  await using world = await reposWith({ api: {} });
  using clock = new SkippingClock(world);
  world.forAll({ files: [{ path: "a", content: "1\n" }] });
  await world.sync("plan");
  // It plans, and reads again before it writes.
  world.github.quotas.leave({ graphql: 2 * world.github.quotas.spent.graphql });
  clock.meanwhile = () => world.remote("api").commit({ a: "1\n" });

  const { stderr } = await world.command("apply --yes --wait-for-quota");

  assert.match(stderr, /Waiting 30 minutes/);
  assert.deepEqual(world.writes, []);
});

Deno.test("nothing is committed to a pull request that was closed during the wait", async () => {
  await using world = await CampaignWorld.having({ api: {} });
  using clock = new SkippingClock(world);
  const edit = (text: string) => [...EDIT.split(" ").slice(0, -1), text, "--wait-for-quota"];
  await world.sync(...edit("##"));
  world.github.quotas.leave({ core: 1 });
  clock.meanwhile = () => world.remote("api").pulls[0].state = "CLOSED";

  const { code, stdout } = await world.run(edit("###"));

  assert.deepEqual({ code, writes: world.github.writes.length }, { code: 0, writes: 0 });
  assert.match(stdout, /its pull request is closed/);
});

Deno.test("pr merge merges nothing whose checks failed while it waited", async () => {
  await using world = await PullWorld.having({ api: {}, app: {}, web: {} });
  using clock = new SkippingClock(world);
  takeQuotaAt(world, /merge$/, { core: 0 });
  clock.meanwhile = () => {
    for (const pull of [world.pull("api"), world.pull("app")]) {
      pull.checks.set(pull.head, [{ name: "test", result: "FAILURE" }]);
    }
  };

  await world.pr("merge --source-branch change- --wait-for-quota");

  assert.deepEqual(world.inState("MERGED"), ["web#1"]);
});

Deno.test("a branch is kept if a pull request came to use it during the wait", async () => {
  await using world = await PullWorld.having({ api: {} });
  using clock = new SkippingClock(world);
  takeQuotaAt(world, /merge$/, { core: 1 });
  clock.meanwhile = () => HostedPull.open(world.remote("api"), { base: "change-1" });

  const { code, reasons } = await world.pr("merge --source-branch change-1 --delete-source-branch --wait-for-quota");

  assert.deepEqual({ code, open: world.inState("OPEN") }, { code: 0, open: ["api#2"] });
  assert.ok(world.remote("api").tip("change-1"));
  assert.match(reasons.api, /its branch is kept: 1 open pull request uses it/);
});

Deno.test("pr merge looks again when the wait came between the requests of one look", async () => {
  const checks = Array.from({ length: 101 }, (_, at) => ({ name: `check ${at}`, result: "SUCCESS" }));
  for (const graphql of [5, 6]) {
    await using world = await PullWorld.having({ api: {}, web: { checks } });
    using clock = new SkippingClock(world);
    const pull = world.pull("api");
    world.github.quotas.leave({ graphql });
    clock.meanwhile = () => pull.checks.set(pull.head, [{ name: "test", result: "FAILURE" }]);

    await world.run("pr merge --source-branch change- --wait-for-quota --confirm".split(" "), {}, { answers: ["y"] });

    assert.deepEqual(world.inState("MERGED"), ["web#1"]);
  }
});

Deno.test("what a person writes in a pull request during the wait is kept", async () => {
  await using world = await CampaignWorld.having({ api: {} });
  using clock = new SkippingClock(world);
  const edit = (text) =>
    world.sync(
      ..."campaign edit --branch bump -m Edit --path README.md --wait-for-quota --find # --replace".split(" "),
      text,
    );
  await edit("##");
  const [pull] = world.remote("api").pulls;
  const before = pull.body;
  world.github.quotas.leave({ core: 1 });
  clock.meanwhile = () => Object.assign(pull, { title: "Theirs", body: `${pull.body}\n\nA note` });

  await edit("###");

  assert.deepEqual([pull.title, pull.body.endsWith("A note"), pull.body.startsWith(before)], ["Theirs", true, false]);
});

Deno.test("a pull request that is edited or closed in the middle of a delivery is read again", async () => {
  for (const isClosed of [false, true]) {
    await using world = await reposWith({ api: {} });
    using clock = new SkippingClock(world);
    await world.forAll({ files: [{ path: "a", content: "1\n" }] }).sync("apply", "--yes");
    const [pull] = world.remote("api").pulls;
    world.github.faults.push(({ body }) => {
      if (body?.query?.startsWith("mutation") && clock.meanwhile) world.github.quotas.leave({ graphql: 0 });
    });
    clock.meanwhile = () => isClosed ? pull.end("CLOSED") : pull.body += "\n\nA note";

    const { code, failures } = await world.forAll({ files: [{ path: "a", content: "2\n" }] })
      .command("apply --yes --wait-for-quota");

    if (isClosed) assert.match(failures.api, /has just been closed/);
    else assert.deepEqual([code, pull.body.endsWith("A note")], [0, true]);
  }
});

Deno.test("import counts neither on a renewal that is too small, nor on what is cached of other routes", async () => {
  await using world = await organization(100);
  const { quotas } = world.github;
  await world.forAll({ variables: { A: "1" } }).sync("plan");

  for (const [limit, secondsToReset] of [[5000, 1770], [40, 200]]) {
    quotas.limits.core = limit;
    quotas.leave({ core: 30 }, secondsToReset);
    const { code, stderr } = await world.run("import --org acme --only webhooks --out -".split(" "));

    assert.match(stderr, /nothing was written.*about 100 REST requests/);
    assert.ok(code === 1 && quotas.spent.core < 5, `${quotas.spent.core} were spent`);
  }
});
