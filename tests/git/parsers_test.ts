import assert from "node:assert/strict";
import * as fc from "fast-check";
import { GitConfig } from "../../src/git/config.ts";
import { gitFailure } from "../../src/git/errors.ts";
import { Git } from "../../src/git/git.ts";
import { decodePackets, encodePacket, FLUSH } from "../../src/git/packet_lines.ts";
import { refsFromFiles, refsFromGit } from "../../src/git/refs.ts";
import { parseLsRefs, parseLsRemote } from "../../src/git/remote_refs.ts";
import { parseRemoteUrl, resolveRelativeUrl, withRepoPath } from "../../src/git/remote_url.ts";
import { Repository } from "../../src/git/repository.ts";
import { parseStatus } from "../../src/git/status.ts";
import { Terminal } from "../../src/ui/terminal.ts";
import { QUICK, soupOf } from "../support/seed.ts";
import { World } from "../support/world.ts";

const objectId = fc.stringMatching(/^[\da-f]{40}$/);
const refName = fc.array(fc.constantFrom("a", "b-", "é", "界", "x/y", "\u00a0"), { minLength: 1 }).map((parts) =>
  parts.join("")
);

Deno.test("a ref listing reads back whole, from either source, and never when it is cut short", async () => {
  const listing = fc.tuple(
    fc.dictionary(refName, objectId),
    fc.dictionary(refName, fc.record({ id: objectId, peeled: objectId }, { noNullPrototype: true })),
  );
  await fc.assert(
    fc.property(listing, fc.nat(), ([branches, tags], cut) => {
      const expected = { branches: new Map(Object.entries(branches)), tags: new Map(Object.entries(tags)) };
      const heads = Object.entries(branches).map(([name, id]) => `${id} refs/heads/${name}`);
      const packets = [
        ...heads,
        ...Object.entries(tags).map(([name, { id, peeled }]) => `${id} refs/tags/${name} peeled:${peeled}`),
      ];
      const bytes = new TextEncoder().encode(packets.map(encodePacket).join("") + FLUSH);
      assert.deepEqual(parseLsRefs(bytes), expected);
      assert.equal(parseLsRefs(bytes.subarray(0, cut % bytes.length)), undefined);

      const rows = Object.entries(tags).flatMap((
        [name, { id, peeled }],
      ) => [`${id} refs/tags/${name}`, `${peeled} refs/tags/${name}^{}`]);
      assert.deepEqual(
        parseLsRemote([...heads, ...rows].map((row) => `${row.replace(" ", "\t")}\n`).join("")),
        expected,
      );
    }),
    QUICK,
  );
});

Deno.test("any bytes are whole packets or none, and a damaged listing is never taken for a shorter one", async () => {
  await fc.assert(
    fc.property(
      fc.array(fc.string({ unit: "binary" })),
      soupOf("0000", "0001", "0004", "0005", "a", "\n", "é", "ffff"),
      (lines, noise) => {
        const decoded = (text: string) => decodePackets(new TextEncoder().encode(text));
        const whole = lines.map(encodePacket).join("") + FLUSH;
        assert.deepEqual(decoded(whole), lines);
        assert.deepEqual(decoded(whole + noise), noise ? undefined : lines);
        assert.ok(!decoded(noise) || noise.endsWith(FLUSH));
      },
    ),
    QUICK,
  );
});

Deno.test("status records keep any path whole", async () => {
  const path = fc.string({ unit: fc.constantFrom("a", " ", "\n", '"', "->", "R", "é"), minLength: 1 });
  const entry = fc.tuple(fc.constantFrom("??", " M", "A ", "MM", "R ", " R", "UU"), path, path);
  await fc.assert(
    fc.property(fc.array(entry), (entries) => {
      const expected = entries.map(([status, to, from]) => [status, to, status.includes("R") ? from : undefined]);
      const output = expected.map(([status, to, from]) => `${status} ${to}\0${from ? `${from}\0` : ""}`).join("");
      assert.deepEqual(
        parseStatus(output).map(({ status, path, renamedFrom }) => [status, path, renamedFrom]),
        expected,
      );
    }),
    QUICK,
  );
});

Deno.test("a config that is read without git reads as git reads it", async () => {
  await using world = new World();
  const header = fc.constantFrom("[core]", '[Remote "Ori.gin"]', '[a "x\\"y"]', "[a.B]", "[include]", "[a] k = v");
  const value = fc.array(
    fc.constantFrom("a", "B", "/", ":", "*", "=", "é", "x", "y", " ", "\t", '"', "#", ";", "\\", "\r"),
    { maxLength: 4 },
  );
  const line = fc.oneof(header, fc.constantFrom("", "# note", "\tflag"), {
    weight: 6,
    arbitrary: value.map((parts) => `\tKey = v${parts.join("")}`),
  });
  let compared = 0;
  await fc.assert(
    fc.property(fc.array(line, { maxLength: 4 }), (lines) => {
      const text = `[first]\n${lines.join("\n")}\n`;
      const config = GitConfig.fromPlainText(text);
      if (!config) return;
      const listing = world.home.write({ config: text }).git("config", "--file", "config", "--list", "-z");
      assert.deepEqual(config.entries, GitConfig.fromListing(listing).entries);
      compared++;
    }),
    QUICK,
  );
  assert.ok(compared > 30, `only ${compared} were plain`);
});

Deno.test("refs that are read without git are those that git reads", async () => {
  await using world = new World();
  const clone = world.folder;
  clone.git("init", "--quiet");
  const commits = [clone.commit({ a: "1" }), clone.commit({ a: "2" })];
  const context = {
    cwd: Deno.cwd(),
    env: Deno.env,
    ui: new Terminal(Deno, Deno.env),
    signal: new AbortController().signal,
  };
  const repository = await Repository.open(
    new Git({ timeoutMs: 60_000, credential: () => undefined }, context),
    clone.dir,
  );
  const name = fc.constantFrom("refs/heads/a", "refs/heads/b/c", "refs/tags/a", "refs/remotes/origin/a");
  const step = fc.oneof(
    fc.tuple(fc.constant("update-ref"), name, fc.constantFrom(...commits)),
    fc.tuple(fc.constant("update-ref"), fc.constant("-d"), name),
    fc.constantFrom(["pack-refs", "--all"], ["tag", "-fam", "Note", "v1", commits[0]], [
      "update-ref",
      "--no-deref",
      "HEAD",
      commits[0],
    ], ["symbolic-ref", "HEAD", "refs/heads/a"]),
  );
  for (const args of await fc.sample(step, { ...QUICK, numRuns: QUICK.numRuns / 5 })) {
    clone.git(...args);
    assert.deepEqual({ branch: undefined, ...refsFromFiles(repository.gitDir) }, {
      branch: undefined,
      ...await refsFromGit(repository),
    });
  }
  clone.write({ ".git/refs/heads/broken": "" });
  assert.equal(refsFromFiles(repository.gitDir), undefined);
});

Deno.test("remote URLs in each of git's spellings", () => {
  const table = [
    ["https://GitHub.com/acme/api.git", "http github.com acme api"],
    ["https://me:secret@github.com:443/acme/api/", "http github.com acme api"],
    ["http://127.0.0.1:8080/acme/a.js", "http 127.0.0.1:8080 acme a.js"],
    ["git@github.com:acme/api.git", "ssh github.com acme api"],
    ["Work:/acme/api", "ssh work acme api"],
    ["ssh://git@ssh.github.com:443/acme/api.git", "ssh ssh.github.com acme api"],
    ["git://github.com/acme/api", "git github.com acme api"],
    ["https://github.com@evil.example/acme/api", "http evil.example acme api"],
    ...["/srv/acme/api.git", "C:/acme/api", "file:///acme/api", "https://github.com/x/acme/api", ""].map((
      url,
    ) => [url, ""]),
  ];
  for (const [url, expected] of table) assert.equal(Object.values(parseRemoteUrl(url) ?? {}).join(" "), expected, url);

  assert.equal(withRepoPath("git@work:acme/old.git", "globex", "new"), "git@work:globex/new.git");
  assert.equal(withRepoPath("https://me@host:8/acme/old/", "acme", "new"), "https://me@host:8/acme/new");
  assert.equal(resolveRelativeUrl("../lib.git", "https://host/acme/app.git"), "https://host/acme/lib.git");
  assert.equal(resolveRelativeUrl("../../globex/lib", "git@host:acme/app.git"), "git@host:globex/lib");
});

Deno.test("a failure is told without the progress that came before it", () => {
  const stderr = "Cloning into 'x'...\nremote: Counting objects: 50%\rremote: Counting objects: 100%, done.   \n" +
    "Receiving objects:  1%\rerror: RPC failed\nfatal: early EOF\nfatal: fetch-pack: invalid index-pack output\n";
  const { message, cause } = gitFailure("clone", 128, stderr);
  assert.deepEqual([message, cause], ["RPC failed; early EOF", "network"]);
  assert.equal(
    gitFailure("fetch", 1, "error: fetching ref refs/remotes/origin/a failed: reference already exists\n").cause,
    "ref-lock",
  );
  const table = [
    ["fatal: unable to access 'https://host/a/certificates.git/': The requested URL returned error: 503", "network"],
    ["fatal: repository 'https://host/a/git-lfs-server.git/' not found", "access"],
    ["kex_exchange_identification: Connection closed by remote host", "network"],
    ["Connection reset by 127.0.0.1 port 22", "network"],
    ["client_loop: send disconnect: Broken pipe", "network"],
    ["git@host: Permission denied (publickey).\nConnection closed by 127.0.0.1", "ssh-key"],
    ["fatal: remote error: GitHub is temporarily limiting some unauthenticated downloads", "throttled"],
    ["error: unable to write file big.bin", "disk-full"],
    ["fatal: unable to get password from user", "access"],
    ["error: fetching ref refs/remotes/origin/main failed: incorrect old value provided", "ref-lock"],
  ];
  for (const [said, expected] of table) assert.equal(gitFailure("fetch", 128, `${said}\n`).cause, expected, said);
  assert.equal(gitFailure("clone", 9, "").message, "git clone exited with 9");
});
