import assert from "node:assert/strict";
import { DELIMITER, encodePacket, FLUSH } from "../../src/git/packet_lines.ts";
import { ORG, World } from "../support/world.ts";
import type { HostedRepo } from "./hosted_repo.ts";
import { listRefs } from "./ls_refs.ts";

const request = (...args: string[]) =>
  ["command=ls-refs", "agent=git/2", "object-format=sha1"].map(encodePacket).join("") + DELIMITER +
  args.map(encodePacket).join("") + FLUSH;

const REQUESTS = [
  encodePacket("command=ls-refs") + FLUSH,
  request("peel", "ref-prefix refs/tags/", "ref-prefix refs/heads/"),
  request("peel", "symrefs", "unborn", "ref-prefix HEAD", "ref-prefix refs/heads/a", "ref-prefix refs/heads/a/"),
  request("symrefs", "ref-prefix H", "ref-prefix refs/pull/", "ref-prefix main"),
  request("unborn"),
];

/** The status, headers and bytes of the sandbox's answer: first its own, then that of git. */
async function bothAnswers(world: World, repo: HostedRepo, body?: string) {
  const answers = [];
  for (const alwaysStartsGit of [false, true]) {
    world.github.options.alwaysStartsGit = alwaysStartsGit;
    const path = body ? "git-upload-pack" : "info/refs?service=git-upload-pack";
    const response = await fetch(`${world.github.urlOf(repo.fullName)}/${path}`, {
      method: body ? "POST" : "GET",
      headers: { "git-protocol": "version=2", "content-type": "application/x-git-upload-pack-request" },
      body,
    });
    answers.push([response.status, [...response.headers].filter(([name]) => name !== "date"), await response.text()]);
  }
  return answers;
}

const isListed = (repo: HostedRepo, body: string) => listRefs(repo, new TextEncoder().encode(body)) !== undefined;

Deno.test("the sandbox lists refs and capabilities byte for byte as git does", async () => {
  await using world = await World.with({ api: {}, empty: { files: null }, headless: {} });
  const api = world.remote("api");
  for (const branch of ["a/b", "a-b", "a.b", "a0", "Z", "_"]) await api.commit({ [branch]: "" }, { branch });
  api.setTip("../pull/1/head", api.tip("Z"));
  api.git("tag", "light");
  api.git("tag", "--message=One", "v1.0");
  api.git("tag", "--message=Of a tag", "nested", "v1.0");
  api.git("tag", "--message=Of a file", "file", "HEAD:README.md");
  world.remote("headless").setDefaultBranch("gone");
  await world.github.addFork(api, ORG, "fork");
  await world.github.addRepo(ORG, "alike", { like: api });

  for (const repo of world.github.repos) {
    for (const body of [undefined, ...REQUESTS]) {
      const [ours, gits] = await bothAnswers(world, repo, body);
      assert.deepEqual(ours, gits, `${repo.name} ${body}`);
      assert.ok(!body || isListed(repo, body));
    }
  }
});

Deno.test("the sandbox leaves an unusual repository or request to git", async () => {
  const changes: Record<string, (repo: HostedRepo) => unknown> = {
    packed: (repo) => repo.git("pack-refs", "--all"),
    hidden: (repo) => repo.git("config", "uploadpack.hideRefs", "refs/heads"),
    unfiltered: (repo) => repo.git("config", "uploadpack.allowFilter", "false"),
    symbolic: (repo) => repo.git("symbolic-ref", "refs/heads/alias", "refs/heads/main"),
    detached: (repo) => repo.git("update-ref", "--no-deref", "HEAD", repo.tip()),
    locked: (repo) => repo.setTip("main.lock", repo.tip()),
    broken: (repo) => repo.setTip("broken", "1".repeat(40)),
  };
  await using world = await World.with(["plain", ...Object.keys(changes)]);
  await bothAnswers(world, world.remote("plain"));

  for (const [name, change] of Object.entries(changes)) {
    change(world.remote(name));
    assert.equal(isListed(world.remote(name), request()), false, name);
    assert.deepEqual(...await bothAnswers(world, world.remote(name)), name);
  }
  for (
    const body of ["", request("unknown"), request().slice(0, -4), request() + FLUSH, encodePacket("command=fetch")]
  ) {
    assert.equal(isListed(world.remote("plain"), body), false, body);
  }
});
