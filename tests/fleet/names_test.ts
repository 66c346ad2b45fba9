import assert from "node:assert/strict";
import * as fc from "fast-check";
import { compileGlob } from "../../src/config/pattern.ts";
import { repoPath } from "../../src/config/repo_path.ts";
import { parseRepoList } from "../../src/fleet/lists/read.ts";
import { isOwnerName, isRepoName } from "../../src/github/repo.ts";
import { QUICK, soupOf, unlessRefused } from "../support/seed.ts";

Deno.test("a list gives each repo and its line, in any spelling and among any comments", async () => {
  const spelling = fc.constantFrom(
    "O/N",
    "host.test/O/N",
    "https://host.test/O/N.git",
    "git@host.test:O/N.git",
    "ssh://git@host.test:22/O/N/",
  );
  const entry = fc.record({
    owner: fc.stringMatching(/^[a-z\d][a-z\d-]{0,8}$/),
    name: fc.stringMatching(/^\.?[a-f\d_-][a-f\d._-]{0,8}$/),
    spelling,
    before: fc.constantFrom("", " ", "\t", "\u200b", "\u00a0"),
    after: fc.constantFrom("", "  ", " # why/not", "#"),
  });
  await fc.assert(
    fc.property(fc.array(fc.oneof(entry, fc.constantFrom("", " ", "# a/b"))), (entries) => {
      const text = entries.map((one) =>
        one.name ? one.before + one.spelling.replace("O/N", `${one.owner}/${one.name}`) + one.after : one
      );
      const expected = entries.flatMap(({ owner, name, spelling }, index) =>
        name ? [[spelling.includes("host") ? "host.test" : undefined, owner, name, index + 1]] : []
      );
      const repos = parseRepoList(text.join("\n"), "list", assert.fail);
      assert.deepEqual(repos.map(({ host, owner, name, line }) => [host, owner, name, line]), expected);
    }),
    QUICK,
  );
});

Deno.test("no list gives a name, and no path a place, that could lead out of its folder", async () => {
  await fc.assert(
    fc.property(soupOf("a", "/", "/", ".", "..", ".git", ".GIT", "\\", ":", "@", "https://", "\n", " "), (text) => {
      for (const { owner = "a", name } of unlessRefused(() => parseRepoList(text, "list", () => {})) ?? []) {
        assert.ok(isOwnerName(owner) && isRepoName(name));
      }
      const path = unlessRefused(() => repoPath(text));
      assert.doesNotMatch(path || "a", /(^|\/)(\.\.?|\.git|)(\/|$)|\\|^\w:/i);
      if (path) assert.equal(repoPath(path), path);
    }),
    { ...QUICK, examples: [["./c:/a"]] },
  );
});

Deno.test("a glob matches any text that it was made from, and its * never crosses a slash", async () => {
  const letter = fc.constantFrom(..."ab.+(){}|^$é\\-", "🎉");
  const piece = fc.oneof(
    letter.map((one) => [one, one]),
    letter.map((one) => ["?", one]),
    fc.array(letter).map((many) => ["*x", `${many.join("")}x`]),
  );
  await fc.assert(
    fc.property(fc.array(piece), (pieces) => {
      const [glob, text] = [0, 1].map((side) => pieces.map((one) => one[side]).join(""));
      assert.deepEqual([text, `${text}/`, `/${text}`].map(compileGlob(glob)), [true, false, false]);
    }),
    QUICK,
  );
});
