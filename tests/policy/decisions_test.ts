import assert from "node:assert/strict";
import { compileGlob } from "../../src/config/pattern.ts";
import { protectionWeakening } from "../../src/policy/resources/branch_protection/weakening.ts";
import { rulesetWeakening } from "../../src/policy/resources/rulesets/weakening.ts";
import { settingWeakening } from "../../src/policy/resources/settings/diff.ts";

Deno.test("which changes to a ruleset weaken it", () => {
  const refs = (include, exclude = []) => ({ conditions: { ref_name: { include, exclude } } });
  const admin = (bypass_mode) => ({ bypass_actors: [{ actor_type: "RepositoryRole", actor_id: 5, bypass_mode }] });
  const rule = (type, parameters) => ({ rules: { [type]: parameters } });
  const checks = (...required_status_checks) => rule("required_status_checks", { required_status_checks });
  // Each pair weakens one way, and not the other.
  const table = [
    [{ enforcement: "active" }, { enforcement: "evaluate" }],
    [refs(["a", "b"]), refs(["a"])],
    [refs(["~ALL"]), refs(["a"])],
    [refs(["a"]), refs(["a"], ["b"])],
    [{}, admin("pull_request")],
    [admin("pull_request"), admin("always")],
    [admin("always"), admin("exempt")],
    [rule("deletion", {}), {}],
    [
      rule("pull_request", { required_approving_review_count: 2 }),
      rule("pull_request", { required_approving_review_count: 1 }),
    ],
    [
      rule("pull_request", { require_code_owner_review: true }),
      rule("pull_request", { require_code_owner_review: false }),
    ],
    [
      rule("required_status_checks", { do_not_enforce_on_create: false }),
      rule("required_status_checks", { do_not_enforce_on_create: true }),
    ],
    [checks({ context: "a" }, { context: "b" }), checks({ context: "a" })],
    [checks({ context: "a", integration_id: 1 }), checks({ context: "a" })],
    [rule("merge_queue", { grouping_strategy: "ALLGREEN" }), rule("merge_queue", { grouping_strategy: "HEADGREEN" })],
    [rule("max_file_size", { max_file_size: 1 }), rule("max_file_size", { max_file_size: 9 })],
  ];
  const base = { target: "branch", enforcement: "active", conditions: {}, bypass_actors: [], rules: {} };
  for (const [strong, weak] of table) {
    const counts = [[strong, weak], [weak, strong]].map(([before, after]) =>
      rulesetWeakening({ ...base, ...before }, { ...base, ...after }).length
    );
    assert.deepEqual(counts, [1, 0], JSON.stringify(weak));
  }
  for (const levels of [["a", "b"], [false, true], [true, false]]) {
    const [before, after] = levels.map((level) => ({ ...base, ...rule("future", { level }) }));
    assert.equal(rulesetWeakening(before, after).length, 1, "in doubt, it does");
  }
});

Deno.test("which changes to settings and classic protection weaken a repo", () => {
  const settings = [
    ["visibility", "private", "internal"],
    ["visibility", "internal", "public"],
    ["secret_scanning", true, false],
    ["actions.workflow_permissions", "read", "write"],
    ["actions.selected_actions.patterns_allowed", [], ["*"]],
    ["actions.selected_actions.patterns_allowed", ["*", "!risky/action@*"], ["*"]],
  ];
  for (const [name, strong, weak] of settings) {
    assert.deepEqual(
      [settingWeakening(name, strong, weak).length, settingWeakening(name, weak, strong).length],
      [1, name === "visibility" ? 1 : 0],
      name,
    );
  }
  assert.deepEqual(settingWeakening("has_wiki", true, false), []);
  const checks = (strict, ...contexts) => ({ strict, contexts });
  const rules = [
    ["required_reviews", 2, 1],
    ["required_reviews", 0, false],
    ["enforce_admins", true, false],
    ["allow_force_pushes", false, true],
    ["require_status_checks", checks(true), checks(false)],
    ["require_status_checks", checks(true, "a"), checks(true)],
    ["require_status_checks", checks(false), false],
  ];
  for (const [key, strong, weak] of rules) {
    assert.deepEqual(
      [
        protectionWeakening({ [key]: strong }, { [key]: weak }).length,
        protectionWeakening({ [key]: weak }, { [key]: strong }).length,
      ],
      [1, 0],
      key,
    );
  }
});

Deno.test("a ruleset's pattern matches as GitHub's does", () => {
  const table = [
    ["v*", "v1.0", "v1/x"],
    ["qa/**/*", "qa/a/b/c", "qa"],
    ["qa/**/*", "qa/a", "qb/a"],
    ["v?.[0-9]", "v1.2", "v1x2"],
    ["[!a]+(", "b+(", "a+("],
    ["é🎉[", "é🎉[", "é"],
  ];
  for (const [glob, yes, no] of table) assert.deepEqual([yes, no].map(compileGlob(glob)), [true, false], glob);
});
