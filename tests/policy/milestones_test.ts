import assert from "node:assert/strict";
import { PolicyWorld } from "../support/policy.ts";

const declared = (...milestones) => ({
  repositories: { api: { milestones, reconcile: { milestones: "authoritative" } } },
});

Deno.test("a milestone is due on the day that is written, and a closed one is not made again", async () => {
  await using world = await PolicyWorld.having({ api: { milestones: [{ title: "v1", state: "closed" }] } });

  await world.policy(declared({ title: "v1", due_on: "2027-01-31T00:00:00Z" })).converge();

  assert.deepEqual(world.remote("api").milestones, [{ title: "v1", state: "closed", due_on: "2027-01-31T08:00:00Z" }]);
});

Deno.test("undo makes a deleted milestone again, and does not rename one that differs only in case", async () => {
  await using world = await PolicyWorld.having({ api: { milestones: [{ title: "Next" }, { title: "next" }] } });
  await world.policy(declared({ title: "Next" })).converge();

  await world.sync("undo", "--yes");

  assert.deepEqual(world.remote("api").milestones.map(({ title }) => title), ["Next", "next"]);
});

Deno.test("a day that does not exist is refused with its place", async () => {
  await using world = await PolicyWorld.having({ api: {} });

  const { code, stderr } = await world.policy(declared({ title: "v1", due_on: "2027-02-30" })).run(["validate"]);

  assert.equal(code, 1);
  assert.match(stderr, /policy.yml:1.*"2027-02-30" is not a date/);
});
