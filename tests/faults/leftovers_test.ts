// What a later run finishes, it must not take from a person.
import assert from "node:assert/strict";
import { failure } from "../sandbox/rest/route.ts";
import { PolicyWorld } from "../support/policy.ts";
import { PullWorld } from "../support/pulls.ts";
import { ORG } from "../support/world.ts";

const refused = () => failure(403, "No");
const expired = () => failure(401, "Bad credentials");

Deno.test("a repo that was refused, or that people have taken over, is not set up again", async () => {
  await using world = await PolicyWorld.having({});
  world.policy({ repositories: { denied: {}, edited: {}, labelled: { labels: [{ name: "new", color: "000000" }] } } });
  world.github.inject("api", /orgs\/acme\/repos$/, refused, 1);
  world.github.faults.push(({ method, path }) =>
    method === "DELETE" && path.includes("edited") ? expired() : undefined
  );
  world.github.inject("api", /labels$/, refused, 1);
  assert.deepEqual(Object.keys((await world.command("apply --yes")).failures), ["denied", "edited", "labelled"]);
  world.github.faults = [];
  await world.github.addRepo(ORG, "denied");
  await world.remote("edited").commit({ "README.md": "# edited\nOur tool.\n" });
  world.remote("labelled").settings.has_issues = true;

  assert.match(await world.sync("apply", "--yes"), /Left by an earlier run in edited: set it up \(.*has_issues: false/);

  const [denied, edited, labelled] = ["denied", "edited", "labelled"].map((name) => world.remote(name));
  assert.deepEqual([denied, edited].map((repo) => repo.file("README.md")), ["# denied\n", "# edited\nOur tool.\n"]);
  assert.deepEqual([denied, edited, labelled].map(({ settings }) => settings.has_issues), [true, false, true]);
});

Deno.test("a branch is deleted later only if our own merge went through, and never in a dry run", async () => {
  await using world = await PullWorld.having({ ours: {}, theirs: {} });
  const merge = "merge --source-branch change --delete-source-branch";
  world.github.inject("api", /theirs.*merge$/, refused);
  world.github.inject("api", /graphql/, ({ body }) => body.variables.input && expired());
  await world.pr(merge);
  world.github.faults = [];
  world.pull("theirs").merge("squash");

  assert.match((await world.pr(`${merge} --dry-run`)).stderr, /delete the branch of ours#1\./);
  assert.deepEqual(world.github.writes, []);
  await world.pr(merge);

  assert.deepEqual(["ours", "theirs"].map((name) => world.remote(name).refs("heads")), [["main"], [
    "change-1",
    "main",
  ]]);
});

Deno.test("a first commit that lacks its second does not make a campaign push", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  world.github.inject("api", /graphql/, ({ body }) => body.variables.input && expired());
  await world.forAll({ files: ["a", "b"].map((path) => ({ path, content: "old" })) }).command("apply --yes");
  world.github.faults = [];

  await world.sync(..."campaign edit --org acme --path a --find old --replace new -m New --branch bump".split(" "));

  assert.deepEqual([world.remote("api").files(), world.remote("api").files("bump")], [{ a: "old" }, { a: "new" }]);
});
