import assert from "node:assert/strict";
import { reported, until, World } from "../support/world.ts";

async function largeWorld(count) {
  const names = Array.from({ length: count }, (_, index) => `repo-${String(index).padStart(3, "0")}`);
  return await World.with(Object.fromEntries(names.map((name) => [name, { files: null }])), { checkResponses: false });
}
const refuse = (status, message, headers = {}) => () => Response.json({ message }, { status, headers });

Deno.test("pages are fetched side by side, and a repo created meanwhile drops or doubles none", async () => {
  await using world = await largeWorld(350);
  const expected = [...world.github.repos.map(({ name }) => name), "zz-late"];
  world.github.inject(
    "api",
    /page=2$/,
    async () => void await world.github.addRepo("acme", "zz-late", { files: null }),
  );
  world.github.inject(
    "api",
    /page=[234]$/,
    () => until(() => world.github.requests.length === 4 && world.github.repos.length === 351, "pages 2 to 4 at once"),
  );

  assert.deepEqual((await world.sync("list")).trim().split("\n"), expected);
  assert.equal(world.github.requests.length, 4);
});

Deno.test("a repo that a shifting page repeats is listed once", async () => {
  await using world = await largeWorld(101);
  world.remote("repo-000").visibility = "private";
  const hidden = world.github.repos.shift();
  await world.github.addRepo("acme", "repo-101", { files: null });
  world.github.inject("api", /page=2$/, () => void world.github.repos.unshift(hidden));

  const names = (await world.sync("list")).trim().split("\n");

  assert.deepEqual([names.length, new Set(names).size], [101, 101]);
});

Deno.test("a repo that a shifting page skips is confirmed singly, and synced", async () => {
  await using world = await largeWorld(102);
  world.configure("include_repos: [repo-100]");
  await world.sync();
  await world.remote("repo-100").commit({ "news.txt": "news" });
  world.github.inject("api", /page=2$/, () => world.github.remove(world.remote("repo-000")));

  assert.deepEqual(reported(await world.sync()), ["  repo repo-100 [updated]"]);
  assert.equal(world.github.seen("api", /^\/repos\/acme\/repo-100$/).length, 1);
});

Deno.test("a page that fails is tried again; one that keeps failing fails the run before any change", async () => {
  await using world = await largeWorld(101);
  world.github.inject("api", /page=2$/, refuse(502, "Server Error"), 5);

  const { code, stdout, stderr } = await world.run();

  assert.deepEqual([code, stdout, world.github.seen("git")], [1, "", []]);
  assert.match(stderr, /system github GitHub answered 502 .*\n.*Run again later/);
  assert.equal((await world.sync("list")).trim().split("\n").length, 101);
});

Deno.test("a rate limit is named as one: a short wait is sat out, a long one is refused", async () => {
  await using world = await World.with(["api"]);
  world.github.inject("api", /./, refuse(403, "You have exceeded a secondary rate limit", { "retry-after": "1" }), 1);
  const waited = await world.run(["list"]);
  assert.deepEqual([waited.stdout, waited.stderr], ["api\n", "GitHub's rate limit is reached. Waiting 1 second...\n"]);

  const reset = String(Math.floor(Date.now() / 1000) + 1770);
  world.github.inject(
    "api",
    /./,
    refuse(403, "API rate limit exceeded", { "x-ratelimit-remaining": "0", "x-ratelimit-reset": reset }),
  );
  const { code, stderr } = await world.run(["list"], { GITHUB_TOKEN: undefined });
  assert.equal(code, 1);
  assert.match(stderr, /rate limit is used up\n.*Run again in 30 minutes, or set GITHUB_TOKEN/);
});

Deno.test("single sign-on: the URL to authorize is shown, and a partial list is called one", async () => {
  await using world = await World.with(["api"]);
  const env = {
    GITHUB_TOKEN: world.github.issueToken({ user: "octocat", owners: ["acme", "octocat"], withoutSso: ["acme"] }),
  };

  const refused = await world.run([], env);
  assert.equal(refused.code, 1);
  assert.match(refused.stderr, /^ {2}system authentication .*SAML.*\n.*\/orgs\/acme\/sso\?authorization_request=A1\n$/);

  const partial = await world.run(["list", "--user", "octocat", "--json"], env);
  assert.equal(JSON.parse(partial.stdout).complete, false);
  assert.match(partial.stderr, /list may be incomplete.*single sign-on/);
});

Deno.test("with no token or a narrow one there is a warning, and unlisted clones are kept", async () => {
  await using world = await World.synced({ open: {}, secret: { visibility: "private" } });
  const narrow = world.github.issueToken({ user: "octocat", owners: ["acme"], scopes: ["read:org", "public_repo"] });
  const selected = world.github.issueToken({ owners: ["acme"], only: ["open"] });

  for (
    const [token, why] of [[undefined, /no token/], [narrow, /lacks the "repo" scope/], [
      selected,
      /selected repos only/,
    ]]
  ) {
    const { code, stdout, stderr } = await world.run([], { GITHUB_TOKEN: token });
    assert.deepEqual([code, reported(stdout)], [0, ["  folder secret [unknown]"]]);
    assert.match(stderr, why);
  }
  assert.ok(world.clone("secret").has("README.md"));
  world.configure("include_private: false");
  assert.equal((await world.run(["list"], { GITHUB_TOKEN: undefined })).stderr, "");
});

Deno.test("user: lists that account's own repos, with the private ones if the token is its own", async () => {
  await using world = await World.with(["not-mine"]);
  world.github.addAccount("hubot", "User");
  for (const owner of ["octocat", "hubot"]) {
    await world.github.addRepo(owner, "open", { files: null });
    await world.github.addRepo(owner, "secret", { visibility: "private", files: null });
  }
  world.folder.write({ ".ghorgsync": "user: OctoCat\n" });

  assert.deepEqual(reported(await world.sync()), ["  repo open [cloned]", "  repo secret [cloned]"]);
  const other = await world.run(["list", "--user", "hubot"]);
  assert.deepEqual([other.stdout, /not hubot's own/.test(other.stderr)], ["open\n", true]);
  const mistaken = await world.run(["list", "--org", "hubot"]);
  assert.match(mistaken.stderr, /has no organization "hubot".*\n.*For a personal account use `user:`/);
});

Deno.test("an answer that is not GitHub's, or that names a path as a repo, is refused", async () => {
  await using world = await World.with(["api"]);
  world.github.inject("api", /./, () => new Response("<html>Sign in to the Wi-Fi</html>"), 1);
  assert.match((await world.run()).stderr, /not what GitHub's API gives\n.*proxy/);

  world.remote("api").name = "../outside";
  const { code, stderr } = await world.run();
  assert.deepEqual([code, world.github.seen("git")], [1, []]);
  assert.match(stderr, /at 0\.name/);
});
