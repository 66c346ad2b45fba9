import assert from "node:assert/strict";
import { inRepo, validated } from "../support/validation.ts";

Deno.test("a key or a value in the wrong place is refused with its line, and with what to write", async () => {
  const table = [
    ["organization: acme\nmembers: { alice: admin }", /:2: members: unknown key\n.*move it under `org`\.\n/],
    ["organization: acme\nsecrets: {}", /:2: secrets: unknown key\n.*under `org`.*under `defaults`/],
    ["organization: acme\nenvironments: {}", /:2: environments: unknown key\n +For repos, move it/],
    [inRepo("members: {}"), /:3: repositories\.api\.members: unknown key\n.*under `org`/],
    [
      "org:\n  members: {}\n  reconcile: { members: authoritative }\nreconcile: { members: additive }",
      /:4: reconcile\.members: org\.reconcile\.members says authoritative, at policy\.yml:3/,
    ],
  ];
  for (const [policy, message] of table) {
    const { code, stderr } = await validated(policy);
    assert.equal(code, 1, policy);
    assert.match(stderr, message);
  }
});
