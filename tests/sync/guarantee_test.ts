// The guarantee of docs/safety.md, tried on random local states and upstream changes.
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { ROUNDS, SEED } from "../support/seed.ts";
import { cloneWithSubmodules, gitmodules } from "../support/submodules.ts";
import { World } from "../support/world.ts";

/** Each with the number of repos that it is tried on in a round. */
const MODES = [
  ["update: default-branch", 14],
  ["update: current-branch\nignore_untracked: true", 8],
  ["ignore_untracked: true\nsubmodules: false\nlfs: false", 5],
  ["update: fetch-only", 3],
] as const;
// Few paths, so that local work and upstream changes often meet.
const PATHS = ["a.txt", "dir/b.txt", "dir", "new.txt", ".env", "build", "build/out", "lib/lib.txt", "lib/.env"];

/** Many of these fail in a given state. That is as random a state as any. */
const LOCAL = {
  write: (clone, path, text) => clone.write({ [path]: text }),
  writeIgnored: (clone, _, text) => clone.write({ ".env": text, "build/out": text }),
  delete: (clone, path) => clone.remove(path),
  stage: (clone, path, text) => clone.write({ [path]: text }).git("add", "--force", path),
  commit: (clone, path, text) => clone.commit({ [path]: text }),
  stash: (clone, _, text) => clone.write({ "a.txt": text }).git("stash"),
  branch: (clone) => clone.git("switch", "--create", "topic"),
  trackSide: (clone) => clone.git("switch", "side"),
  detach: (clone) => clone.git("switch", "--detach"),
  detachAtSide: (clone) => clone.git("switch", "--detach", "origin/side"),
  tagAndLeave: (
    clone,
    _,
    text,
  ) => [clone.commit({ "a.txt": text }), clone.git("tag", "v1"), clone.git("reset", "--keep", "@~")],
  skipWorktree: (
    clone,
    path,
    text,
  ) => [clone.git("update-index", "--skip-worktree", path), clone.write({ [path]: text })],
  assumeUnchanged: (
    clone,
    path,
    text,
  ) => [clone.git("update-index", "--assume-unchanged", path), clone.write({ [path]: text })],
  pauseMerge: (clone) => clone.git("merge", "--no-commit", "--no-ff", "--strategy=ours", "origin/side"),
  bisect: (clone) => clone.git("bisect", "start"),
  commitInSubmodule: (clone, _, text) => clone.has("lib/.git") && clone.at("lib").commit({ "lib.txt": text }),
  commitPointer: (clone) => clone.git("commit", "--message=Pointer", "lib"),
  riskySettings: (clone) => clone.write({ ".git/config": clone.read(".git/config") + RISKY_SETTINGS }),
};
const RISKY_SETTINGS =
  "[fetch]\nprune = true\npruneTags = true\n[merge]\nautoStash = true\n[submodule]\nrecurse = true\n" +
  '[status]\nshowUntrackedFiles = no\n[remote "origin"]\nfetch = +refs/heads/*:refs/heads/*\n';

const inParent = (path) => path.replace(/^lib\/.*/, "a.txt");
const UPSTREAM = {
  write: ({ repo }, path, text) => repo.commit({ [inParent(path)]: text }),
  delete: ({ repo }, path) => repo.commit({ [inParent(path)]: null }),
  trackIgnored: ({ repo }, path, text) => repo.commit({ [path === "build" ? path : ".env"]: text }),
  forcePush: ({ repo, root }, _, text) => repo.commit({ "a.txt": text }, { from: root }),
  advanceSide: ({ repo }, path, text) =>
    repo.tip("side") && repo.commit({ [inParent(path)]: text }, { branch: "side" }),
  deleteSide: ({ repo }) => repo.tip("side") && repo.git("branch", "-D", "side"),
  renameDefault: ({ repo }) => repo.renameDefaultBranch(`${repo.defaultBranch}2`),
  tag: ({ repo }) => repo.git("tag", "--force", "v1", repo.tip()),
  movePointer: ({ repo, pointers }, path) =>
    repo.commit({ ".gitmodules": MODULES, lib: { submodule: pointers[path.length % 2] } }),
  replaceSubmodule: ({ repo }, _, text) => repo.commit({ ".gitmodules": null, lib: text }),
};
const MODULES = gitmodules("../shared-lib.git");

const steps = (table, maxLength) =>
  fc.array(fc.tuple(fc.constantFrom(...Object.keys(table)), fc.constantFrom(...PATHS)), { minLength: 1, maxLength });
const story = fc.record({ local: steps(LOCAL, 3), upstream: steps(UPSTREAM, 3), withSubmodule: fc.boolean() });

const GIT_DIRS = /(^|\/)\.git$/;

function repositoriesOf(clone) {
  return clone.has("lib/.git") ? [clone, clone.at("lib")] : [clone];
}

function belongings(clone) {
  return {
    files: clone.snapshot(GIT_DIRS),
    head: clone.read(".git/HEAD"),
    repositories: repositoriesOf(clone).map((repository) => {
      // A HEAD that is the server's own commit is covered by the refs that lead to it.
      const tips = repository.git("rev-parse", "HEAD", "--branches", "--tags").split("\n");
      return {
        repository,
        tips,
        names: repository.git("for-each-ref", "--format=%(refname)", "refs/heads", "refs/tags").split("\n"),
        stash: repository.git("stash", "list", "--format=%H"),
        staged: repository.git("diff-index", "--cached", "HEAD"),
        markers: ["MERGE_HEAD", "BISECT_LOG"].filter((name) => repository.has(`.git/${name}`)),
      };
    }),
  };
}

function assertNothingLost(clone, before) {
  const after = belongings(clone);
  for (const [index, { repository, tips, names, ...rest }] of before.repositories.entries()) {
    const { repository: _, tips: __, names: namesAfter, ...restAfter } = after.repositories[index];
    assert.equal(repository.git("rev-list", ...tips, "--not", "--all"), "", "commits became unreachable");
    assert.deepEqual(names.filter((name) => !namesAfter.includes(name)), [], "refs were deleted");
    assert.deepEqual(restAfter, rest);
  }
  // A file may leave the disk only if its very bytes are in the commit that was checked out.
  for (const [path, bytes] of Object.entries(before.files)) {
    if (after.files[path] === bytes) continue;
    const { repository, tips: [head] } = before.repositories[path.startsWith("lib/") ? 1 : 0];
    assert.equal(repository.tryGit("show", `${head}:${path.replace(/^lib\//, "")}`).stdout, bytes, `${path} was lost`);
  }
}

for (let round = 0; round < ROUNDS * MODES.length; round++) {
  const [[mode, numRuns], seed] = [MODES[round % MODES.length], SEED + round];
  Deno.test(`nothing local is lost, and a second sync changes nothing (${mode.replaceAll("\n", ", ")}; seed ${seed})`, async () => {
    const plain = { local: [], upstream: [["write", "new.txt"]], withSubmodule: false };
    const stories = [plain, ...await fc.sample(story, { seed, numRuns, unbiased: true })];
    await using world = await World.with({ "shared-lib": { files: { ".gitignore": ".env\n", "lib.txt": "1" } } });
    world.configure(`exclude_repos: [shared-lib]\n${mode}`);
    const lib = world.remote("shared-lib");
    const submodule = { ".gitmodules": MODULES, lib: { submodule: lib.tip() } };
    const pointers = [await lib.commit({ "lib.txt": "2" }), await lib.commit({ ".env": "theirs" })];
    const cases = await Promise.all(stories.map(async (story, index) => {
      const files = {
        ".gitignore": ".env\nbuild\n",
        "a.txt": "a",
        "dir/b.txt": "b",
        ...story.withSubmodule && submodule,
      };
      const repo = await world.github.addRepo("acme", `repo-${index}`, { files });
      const root = repo.tip();
      await repo.commit({ "a.txt": "second" });
      await repo.commit({ "side.txt": "side" }, { branch: "side" });
      return { story, repo, root, pointers, clone: world.clone(repo.name) };
    }));
    await cloneWithSubmodules(world, lib);

    let serial = 0;
    for (const one of cases) {
      for (const [kind, path] of one.story.local) {
        try {
          LOCAL[kind](one.clone, path, `mine ${serial++}`);
        } catch { /* not possible in this state */ }
      }
      for (const [kind, path] of one.story.upstream) await UPSTREAM[kind](one, path, `theirs ${serial++}`);
      one.before = belongings(one.clone);
    }

    const { summary } = await world.json("--prune", "--yes");

    for (const { clone, before, story, repo } of cases) {
      try {
        assertNothingLost(clone, before);
        if (/current-branch|fetch-only/.test(mode)) {
          assert.equal(clone.read(".git/HEAD"), before.head, "it was switched");
        }
        if (mode.includes("fetch-only")) assert.deepEqual(clone.snapshot(GIT_DIRS), before.files);
        assert.equal(clone.git("rev-parse", `origin/${repo.defaultBranch}`), repo.tip(), "it was not fetched");
      } catch (error) {
        throw new Error(`${repo.name}: ${JSON.stringify(story)}\n${error.message}`);
      }
    }
    assert.equal(summary.updated > 0, !mode.includes("fetch-only"));
    if (numRuns > 10) assert.ok(summary.dirty > 0, "the stories exercise both outcomes");
    const settled = world.folder.snapshot();
    assert.deepEqual((await world.json()).repos.filter(({ actions }) => actions.length > 0), []);
    assert.deepEqual(world.folder.snapshot(), settled);
  });
}
