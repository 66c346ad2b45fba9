// The other half of docs/safety.md: a clone that the user never touched does not stay behind.
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { followAdvice } from "../support/advice.ts";
import { ROUNDS, SEED } from "../support/seed.ts";
import { gitmodules } from "../support/submodules.ts";
import { WINDOWS, World } from "../support/world.ts";

const REPOS_IN_A_ROUND = 5;
const SYNCS_ON_THE_WAY = 2;
const MODES = ["", "clone_depth: 1", "update: current-branch", "clone_filter: blob:none"];

const MODULES = gitmodules("../shared-lib.git");
const TOO_LONG = "n".repeat(300);
const ATTRIBUTES = "*.bin filter=store\n";
const point = (repo, submodule) => repo.commit({ ".gitmodules": MODULES, lib: { submodule } });

/** What goes wrong or changes on the server. After `asksAPerson` ones, only the user can say how to go on. */
const EVENTS = {
  write: ({ repo }, text) => repo.commit({ "a.txt": text, "z.bat": `${text}\r\n` }),
  fileForFolder: ({ repo }, text) =>
    repo.commit(repo.file("dir/b.txt") ? { dir: text } : { dir: null, "dir/b.txt": text }),
  storeCrlfAsText: ({ repo }) =>
    repo.commit({ ".gitattributes": `${ATTRIBUTES}*.bat text eol=crlf\n*.txt eol=crlf\n` }),
  dropAttributes: ({ repo }) => repo.commit({ ".gitattributes": ATTRIBUTES }),
  breakFilter: ({ repo }, text) => repo.commit({ "a.txt": text, "dir/b.txt": null, "m.bin": "lost", [text]: text }),
  nameTooLong: ({ repo }, text) => repo.commit({ "a.txt": text, [TOO_LONG]: text }),
  mergeOldBranch({ repo, root }, text) {
    const parents = [repo.tip(), repo.looseCommit({ old: text }, { from: root })];
    const { tree } = repo.objects.commit(repo.looseCommit({ old: text }, { from: repo.tip() }));
    repo.setTip(repo.defaultBranch, repo.objects.writeCommit({ tree, parents, message: "Merge" }));
  },
  branchForFolder({ repo }) {
    const [from, to] = repo.tip("topic") ? ["topic", "topic/2"] : ["topic/2", "topic"];
    repo.git("update-ref", "-d", `refs/heads/${from}`);
    repo.git("branch", to, repo.tip());
  },
  branchNamedHead: ({ repo, root }) => repo.setTip("HEAD", root),
  moveTag: ({ repo }) => repo.git("tag", "--force", "latest", repo.tip()),
  outage: (one) => void (one.isDown = true),
  advancePointer: ({ repo, pointers }) => point(repo, pointers.newer),
  pointAside: ({ repo, pointers }) => point(repo, pointers.aside),
  pointAtNothing: ({ repo }) => point(repo, "1".repeat(40)),
  pointAtBrokenFilter: ({ repo, pointers }) => point(repo, pointers.broken),
  removeSubmodule: ({ repo }) => repo.commit({ ".gitmodules": null, lib: null }),
  loseGitmodules: ({ repo, pointers }) => repo.commit({ ".gitmodules": null, lib: { submodule: pointers.aside } }),
  renameDefault: ({ repo }) => repo.renameDefaultBranch(`${repo.defaultBranch}2`),
  forcePush: ({ repo, root }, text) => repo.commit({ "a.txt": text }, { from: root }),
  rewind: ({ repo, root }) => repo.setTip(repo.defaultBranch, root),
  defaultIntoFolder: ({ repo }) => repo.renameDefaultBranch(`${repo.defaultBranch}/next`),
  vendorSubmodule: ({ repo }, text) => repo.commit({ ".gitmodules": null, lib: text }),
};
const ASKS_A_PERSON = ["forcePush", "rewind", "defaultIntoFolder", "vendorSubmodule"];

/** For each sync on the way, and before the last, what happened since the one before. */
const story = fc.array(fc.array(fc.constantFrom(...Object.keys(EVENTS)), { minLength: 1, maxLength: 2 }), {
  minLength: SYNCS_ON_THE_WAY + 1,
  maxLength: SYNCS_ON_THE_WAY + 1,
});

async function heal({ repo, pointers }) {
  const pointer = repo.mode("lib") === "160000" && repo.objects.entryAt(repo.tip(), "lib").oid;
  const isBroken = pointer && ![pointers.first, pointers.newer, pointers.aside].includes(pointer);
  if (pointer) await point(repo, pointer);
  await repo.commit({ "m.bin": "healed", [TOO_LONG]: null, ...isBroken && { lib: { submodule: pointers.newer } } });
}

for (let round = 0; round < 2 * ROUNDS; round++) {
  const [seed, mode] = [SEED + round, MODES[(SEED - 1 + round) % MODES.length]];
  Deno.test(
    `an untouched clone reaches the tip (${mode || "defaults"}; seed ${seed})`,
    { ignore: WINDOWS },
    async () => {
      await using world = await World.with({
        "shared-lib": { files: { ".gitattributes": ATTRIBUTES, "lib.txt": "1" } },
      });
      world.configure(`exclude_repos: [shared-lib]\n${mode}`);
      const smudge = world.script("smudge", 'text=$(cat); [ "$text" != lost ] && printf %s "$text"');
      world.home.write({ ".gitconfig": `[filter "store"]\nsmudge = ${smudge}\nclean = cat\nrequired = true\n` });
      const lib = world.remote("shared-lib");
      const pointers = {
        first: lib.tip(),
        aside: await lib.commit({ "lib.txt": "aside" }, { branch: "aside" }),
        broken: await lib.commit({ "a.txt": "a", "m.bin": "lost" }, { branch: "broken" }),
        newer: await lib.commit({ "lib.txt": "2" }),
      };
      const stories = await fc.sample(story, { seed, numRuns: REPOS_IN_A_ROUND, unbiased: true });
      const cases = await Promise.all(stories.map(async (story, index) => {
        const files = { ".gitattributes": ATTRIBUTES, "a.txt": "a\n", "dir/b.txt": "b\n", "z.bat": "z\r\n" };
        const repo = await world.github.addRepo("acme", `repo-${index}`, { files });
        const root = repo.tip();
        await (index % 2 === 0 ? repo.commit({ second: "" }) : point(repo, pointers.first));
        const one = { story, repo, root, pointers, isDown: false };
        world.github.faults.push(({ path }) =>
          one.isDown && path.includes(repo.name) ? new Response(null, { status: 404 }) : undefined
        );
        return one;
      }));
      await world.sync();

      let serial = 0;
      for (let step = 0; step <= SYNCS_ON_THE_WAY; step++) {
        for (const one of cases) for (const event of one.story[step]) await EVENTS[event](one, `text-${serial++}`);
        if (step < SYNCS_ON_THE_WAY) await world.run();
        for (const one of cases) one.isDown = false;
      }
      for (const one of cases) await heal(one);

      const isBehind = ({ repo }) => world.clone(repo.name).head !== repo.tip();
      let reports = JSON.parse((await world.run(["--json"])).stdout).repos;
      const told = (one) => `${one.repo.name}: ${JSON.stringify([one.story, reports[cases.indexOf(one)]])}`;
      for (let decisions = 0; cases.some(isBehind); decisions++) {
        for (const one of cases.filter(isBehind)) {
          const asks = mode.includes("current-branch") ? [...ASKS_A_PERSON, "renameDefault"] : ASKS_A_PERSON;
          const { advice } = reports[cases.indexOf(one)].findings.find(({ advice }) => advice) ?? {};
          assert.ok(advice && decisions < 3 && one.story.flat().some((event) => asks.includes(event)), told(one));
          await followAdvice(world, advice);
          // git's own commands leave a file as it is when only its attributes change.
          if (one.story.flat().includes("storeCrlfAsText")) {
            world.clone(one.repo.name).git("checkout", "--", "*.txt", "*.bat");
          }
        }
        reports = JSON.parse((await world.run(["--json"])).stdout).repos;
      }

      const status = await world.json("--status");
      for (const [index, one] of cases.entries()) {
        const [{ repo }, clone] = [one, world.clone(one.repo.name)];
        assert.deepEqual(reports[index].errors, [], told(one));
        assert.equal(status.repos[index].localWork, false, told(one) + JSON.stringify(status.repos[index]));
        assert.deepEqual([clone.branch, clone.read("m.bin")], [repo.defaultBranch, "healed"], told(one));
        if (repo.mode("lib") !== "160000") continue;
        assert.equal(clone.at("lib").head, repo.objects.entryAt(repo.tip(), "lib").oid, told(one));
      }
    },
  );
}
