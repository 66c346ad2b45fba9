import assert from "node:assert/strict";
import { PathMap } from "../../src/files/path_map.ts";
import { BY_PUSH, numberedFiles, reposWith } from "../support/files.ts";

const SHARED = { files: [{ path: "shared", source: "./shared/", reconcile: "authoritative" }] };

Deno.test("a new repo gets hundreds of files in the requests that it takes for two", async () => {
  const requestsFor = async (count: number) => {
    await using world = await reposWith({});
    world.folder.write(numberedFiles(count, "new"));
    await world.policy({ repositories: { api: SHARED }, ...BY_PUSH }).sync("apply", "--yes");
    assert.deepEqual(world.remote("api").files(), numberedFiles(count, "new"));
    return world.github.requests.length;
  };

  assert.equal(await requestsFor(400), await requestsFor(2));
});

Deno.test("beside an executable, text in any script takes a write for each hundred files", async () => {
  await using world = await reposWith({ api: { "shared/stray": "" } });
  const files = numberedFiles(250, "\ufeffgrüß 世界");
  world.folder.write({ ...files, "shared/a.bin": "\0", "shared/b.bin": "\0" });
  world.folder.write({ "shared/run": "#!/bin/sh\n" }, 0o755);
  const executable = { path: "shared/run", executable: true };

  const writes = await world.forAll({ files: [...SHARED.files, executable] }, BY_PUSH).converge();

  assert.deepEqual(writes.map(([route]) => route.split("/").at(-1)), [
    "blobs",
    "trees",
    "trees",
    "trees",
    "commits",
    "graphql",
  ]);
});

Deno.test("a file from a commit of ours that is too large to list it is still known as ours", async () => {
  await using world = await reposWith({ api: {} });
  world.folder.write(numberedFiles(201, "old"));
  await world.forAll(SHARED, BY_PUSH).sync("apply", "--yes");
  await world.remote("api").commit({ "shared/1.txt": "mine" });
  world.folder.write(numberedFiles(2, "new"));

  const { changes } = (await world.command("plan")).document.subjects[0];

  assert.deepEqual(changes.flatMap(({ provenance }) => provenance ?? []), ["outdated", "edited"]);
});

Deno.test("a path map finds what is at or below a folder, in its own order", () => {
  const map = new PathMap<number>();
  for (const path of ["a/b/c", "ab", "a", "a/gone", "a/d"]) map.set(path, 0);
  map.delete("a/gone");

  assert.deepEqual(["", "a", "a/b", "a/b/c", "b"].map((folder) => map.pathsAtOrBelow(folder)), [
    ["a/b/c", "ab", "a", "a/d"],
    ["a/b/c", "a", "a/d"],
    ["a/b/c"],
    ["a/b/c"],
    [],
  ]);
});
