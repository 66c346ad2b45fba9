// How git is given the token, and which failures it is started again after.
import assert from "node:assert/strict";
import { throttled } from "../sandbox/git_http.ts";
import { makeCertificates } from "../sandbox/certificates.ts";
import { gitmodules } from "../support/submodules.ts";
import { reported, WINDOWS, World } from "../support/world.ts";

Deno.test("the token goes with git's first request, and to no other host, even after a redirect", async () => {
  await using world = await World.with(["moved", "partial"]);
  await using other = await World.with(["lib", "moved"]);
  const lib = {
    ".gitmodules": gitmodules(other.github.urlOf("acme/lib")),
    lib: { submodule: other.remote("lib").tip() },
  };
  await world.remote("partial").commit(lib);
  world.configure("clone_filter: blob:none");
  world.github.throttlesAnonymous = true;
  world.github.inject("git", /moved/, ({ path }) => Response.redirect(other.github.origin + path, 301));
  await world.sync();
  await world.remote("partial").commit({ "news.txt": "news" });

  assert.deepEqual(reported(await world.sync("--repo", "partial")), ["  repo partial [updated]"]);

  const logins = ({ github }) => new Set(github.seen("git").map(({ headers }) => headers.has("authorization")));
  assert.deepEqual([logins(world), logins(other)], [new Set([true]), new Set([false])]);
  assert.ok(other.github.seen("git", /moved/).length > 0 && world.clone("partial").has("lib/README.md"));
  assert.doesNotMatch(world.clone("partial").read(".git/config"), /authorization/i);
});

Deno.test("a login header in the user's own config is not sent beside ours", async () => {
  await using world = await World.with({ api: { visibility: "private" } });
  const header = `AUTHORIZATION: Basic ${btoa(`x-access-token:${world.token}`)}`;
  // Outside a clone git does not show this setting.
  world.home.git("config", "--file", "work.conf", `http.${world.github.origin}/.extraheader`, header);
  world.home.git("config", "--global", "includeIf.gitdir:work/.path", "work.conf");

  assert.deepEqual(reported(await world.sync()), ["  repo api [cloned]"]);
  await world.remote("api").commit({ "news.txt": "news" });
  assert.deepEqual(reported(await world.sync()), ["  repo api [updated]"]);
  assert.deepEqual(world.github.requests.filter(({ status }) => status === 400), []);
});

Deno.test("GitHub's throttle and a dropped ssh connection are tried again", { ignore: WINDOWS }, async () => {
  await using world = await World.synced(["dropped"]);
  await world.remote("dropped").commit({ "news.txt": "news" });
  await world.github.addRepo("acme", "throttled");
  world.github.inject("git", /throttled/, throttled, 1);
  world.clone("dropped").git("remote", "set-url", "origin", "git@127.0.0.1:acme/dropped.git");
  world.script(
    "ssh",
    `mkdir "$HOME/tried" 2>/dev/null || exec git upload-pack ${world.remote("dropped").dir}
    echo "kex_exchange_identification: Connection closed by remote host" >&2; exit 255`,
  );

  assert.deepEqual(reported(await world.sync()), ["  repo dropped [updated]", "  repo throttled [cloned]"]);
});

Deno.test("doctor shows a certificate that only git distrusts", async () => {
  const tls = await makeCertificates();
  await using world = await World.with(["api"], { tls });
  const authority = world.home.write({ "ca.pem": tls.authority }).at("ca.pem").dir;

  const { code, stdout } = await world.run(["doctor"], { SSL_CERT_FILE: authority });

  assert.equal(code, 1);
  assert.match(stdout, /\[ok\] +owner.*\n.*\[failed\] +git access .*certificate.*\n.*GIT_SSL_CAINFO/);
});
