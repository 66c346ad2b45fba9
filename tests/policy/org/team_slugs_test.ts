import assert from "node:assert/strict";
import * as fc from "fast-check";
import { slugOf } from "../../../src/policy/resources/org/teams/slug.ts";
import { ROUNDS, SEED } from "../../support/seed.ts";

Deno.test("a team's name gives its slug, or nothing where that cannot be foretold", () => {
  const table = {
    "Core Devs": "core-devs",
    " R&D / Ops ": "r-d-ops",
    "k8s.io-admins": "k8s-io-admins",
    "Équipe Größe": "equipe-grosse",
    "snake_case": "snake_case",
    "old--style": "old--style",
    "ent:All Staff": "ent:all-staff",
    "チーム": "",
  };
  assert.deepEqual(Object.fromEntries(Object.keys(table).map((name) => [name, slugOf(name)])), table);
});

Deno.test("a slug is its own slug, and is one step of a URL", () => {
  fc.assert(
    fc.property(fc.oneof(fc.string(), fc.string({ unit: "grapheme" })), (name) => {
      assert.equal(slugOf(slugOf(name)), slugOf(name));
      assert.match(slugOf(name), /^(ent:)*[a-z\d_-]*$/);
    }),
    { seed: SEED, numRuns: 200 * ROUNDS },
  );
});
