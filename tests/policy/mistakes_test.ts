import assert from "node:assert/strict";
import { inRepo, validated } from "../support/validation.ts";

Deno.test("a key or a value in the wrong place is refused with its line, and with what to write", async () => {
  const table = [
    ["organization: acme\nmembers: { alice: admin }", /:2: members: unknown key\n.*move it under `org`\.\n/],
    ["organization: acme\nsecrets: {}", /:2: secrets: unknown key\n.*under `org`.*under `defaults`/],
    ["organization: acme\nenvironments: {}", /:2: environments: unknown key\n +For repos, move it/],
    ["org:\n  members: [alice, bob]", /:2: org\.members: .* not a list\n.*\{ name: value \}/],
    ["org:\n  teams: { core: { parent: core } }", /:2: .* its own ancestor.*\n +Remove one `parent`\.\n/],
    [inRepo('description: "a\\nb"') + "groups: { canary: github://acme/policies/one.yml }", /:3: .*line break/],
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
