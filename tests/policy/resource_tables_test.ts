// Each resource's `diff` and `requests`: what is declared and what GitHub has go in, changes and requests come out.
import assert from "node:assert/strict";
import { diff } from "../../src/policy/diff.ts";
import { NEW_RULE } from "../../src/policy/resources/branch_protection/rule.ts";
import { reverted } from "../../src/policy/resources/collection/undo.ts";
import { RESOURCES } from "../../src/policy/resources/list.ts";
import { emptyDesired } from "../../src/policy/model/state.ts";
import { writesFor } from "../../src/policy/write/requests.ts";
import { FIXTURES } from "./fixtures.ts";

const REPO = "/repos/{owner}/{repo}";
const role = (permission, more = {}) => ({ value: { permission }, ...more });
const hook = { url: "https://a.example/x", events: ["push"], content_type: "json", active: true, insecure_ssl: false };
const config = { url: hook.url, content_type: "json", insecure_ssl: "0" };
const refs = { ref_name: { exclude: [], include: ["~ALL"] } };
const rules = (rules) => ({ target: "branch", enforcement: "active", conditions: refs, bypass_actors: [], rules });
const sent = (...all) => ({ name: "main", ...rules(all) });

/** Each row: declared, live, the changes with their marks, and the requests. Collections are authoritative. */
const TABLES = {
  settings: [
    [{ has_wiki: true }, { has_wiki: true }, [], []],
    [{ has_wiki: false, homepage_url: "x" }, { has_wiki: true, homepage_url: "" }, [
      "update has_wiki",
      "update homepage_url",
    ], [
      ["PATCH R", { has_wiki: false, homepage: "x" }],
    ]],
    [{ archived: true, visibility: "private" }, { archived: false, visibility: "public" }, [
      "update archived",
      "update visibility weakens cannot_be_undone",
    ], [["PATCH R", { visibility: "private" }], ["PATCH R", { archived: true }]]],
    [{ merge_commit_message: "BLANK" }, { merge_commit_title: "PR_TITLE", merge_commit_message: "PR_BODY" }, [
      "update merge_commit_message",
    ], [["PATCH R", { merge_commit_title: "PR_TITLE", merge_commit_message: "BLANK" }]]],
    [{ allow_forking: false }, { allow_forking: true, visibility: "public" }, [], []],
    [{ vulnerability_alerts: false }, { vulnerability_alerts: true }, ["update vulnerability_alerts weakens"], [
      ["DELETE R/vulnerability-alerts"],
    ]],
    [{ default_branch: "trunk" }, { default_branch: "main" }, ["update default_branch"], [
      ["POST R/branches/main/rename", { new_name: "trunk" }],
    ]],
  ],
  topics: [
    [{ a: {} }, { a: { value: {} } }, [], []],
    [{ a: {}, b: {} }, { a: { value: {} }, c: { value: {} } }, ["add b", "remove c"], [["PUT R/topics", {
      names: ["a", "b"],
    }]]],
  ],
  labels: [
    [{ bug: { name: "bug" } }, { bug: { id: "bug", value: { name: "bug", color: "111111" } } }, [], []],
    [{ bug: { name: "Bug", aliases: ["Defect"] } }, { defect: { id: "defect", value: { name: "defect" } } }, [
      "update Bug",
    ], [
      ["PATCH R/labels/defect", { new_name: "Bug" }],
    ]],
    [{ a: { name: "a", color: "111111" } }, { b: { id: "B", value: { name: "B" } } }, [
      "add a",
      "remove B cannot_be_undone",
    ], [
      ["POST R/labels", { name: "a", color: "111111" }],
      ["DELETE R/labels/B"],
    ]],
  ],
  teams: [
    [{}, { core: role("push", { isInherited: true }) }, [], []],
    [{ core: { permission: "admin" } }, { core: role("push") }, ["update core new_admin"], [
      ["PUT /orgs/{org}/teams/coreR", { permission: "admin" }],
    ]],
    [{ core: { permission: "maintain" } }, { core: role("push") }, ["update core"], [
      ["PUT /orgs/{org}/teams/coreR", { permission: "maintain" }],
    ]],
    [{ core: { permission: "custom" } }, { core: role("push"), old: role("pull") }, [
      "update core removes_access",
      "remove old removes_access",
    ], [["PUT /orgs/{org}/teams/coreR", { permission: "custom" }], ["DELETE /orgs/{org}/teams/oldR"]]],
  ],
  collaborators: [
    [{ ann: { permission: "push" } }, { ann: role("push", { invitationId: 7 }) }, [], []],
    [{}, { ann: role("push", { invitationId: 7, isExpired: true }) }, [], []],
    [{ ann: { permission: "push" } }, { ann: role("pull", { invitationId: 7 }) }, ["update ann"], [
      ["PATCH R/invitations/7", { permissions: "write" }],
    ]],
    [{}, { ann: role("pull", { invitationId: 7 }), bob: role("pull") }, [
      "remove ann removes_access",
      "remove bob removes_access cannot_be_undone",
    ], [["DELETE R/invitations/7"], ["DELETE R/collaborators/bob"]]],
  ],
  webhooks: [
    [{ ci: { ...hook, secret: "env:S" } }, { 1: { id: 1, value: { ...hook, secret: true } } }, [], []],
    [{ ci: { ...hook, secret: "env:S" } }, { 1: { id: 1, value: { ...hook, secret: false } } }, ["update ci"], [
      ["PATCH R/hooks/1/config", config, "secret"],
    ]],
    [{ ci: { ...hook, secret: "env:S" } }, { 1: { id: 1, value: { ...hook, active: false, secret: true } } }, [
      "update ci cannot_be_undone",
    ], [["PATCH R/hooks/1", { events: ["push"], active: true, config }, "config.secret"]]],
    [{ ci: hook }, { 1: { id: 1, value: { ...hook, url: "https://b.example/y", secret: false } } }, [
      "add ci",
      "remove b.example #1",
    ], [["POST R/hooks", { events: ["push"], active: true, config }], ["DELETE R/hooks/1"]]],
  ],
  variables: [
    [{ A: { value: "1" }, B: { value: "2" } }, { A: { value: { value: "0" } }, C: { value: { value: "3" } } }, [
      "update A",
      "add B",
      "remove C",
    ], [
      ["PATCH R/actions/variables/A", { name: "A", value: "1" }],
      ["POST R/actions/variables", { name: "B", value: "2" }],
      ["DELETE R/actions/variables/C"],
    ]],
  ],
  rulesets: [
    [{ main: rules({ a: { x: 1 } }) }, { main: { id: 1, value: rules({ a: { x: 1, new_one: true } }) } }, [], []],
    [{ main: rules({ a: { x: 1 } }) }, { main: { id: 1, value: rules({ a: { x: 2, kept: true }, b: {} }) } }, [
      "update main weakens",
    ], [["PUT R/rulesets/1", sent({ type: "a", parameters: { x: 1, kept: true } })]]],
    [{ main: rules({ a: {} }) }, { old: { id: 2, value: {} } }, ["add main", "remove old weakens"], [
      ["POST R/rulesets", sent({ type: "a" })],
      ["DELETE R/rulesets/2"],
    ]],
  ],
  branch_protection: [
    [{ main: { enforce_admins: false } }, { main: { id: "P", value: NEW_RULE } }, [], []],
    [{ main: { required_reviews: 1 } }, { main: { id: "P", value: { ...NEW_RULE, required_reviews: 2 } } }, [
      "update main weakens",
    ], [["updateBranchProtectionRule", {
      branchProtectionRuleId: "P",
      requiresApprovingReviews: true,
      requiredApprovingReviewCount: 1,
    }]]],
    [{ main: { lock_branch: true } }, { old: { id: "P", value: NEW_RULE } }, ["add main", "remove old weakens"], [
      ["createBranchProtectionRule", { repositoryId: "N", pattern: "main", lockBranch: true }],
      ["deleteBranchProtectionRule", { branchProtectionRuleId: "P" }],
    ]],
  ],
};

for (const { key } of RESOURCES) {
  const fixture = FIXTURES.find((one) => one.key === key);
  Deno.test(`${key}: the changes and requests for what is declared and what is there`, () => {
    for (const [want, have, expectedChanges, expectedRequests] of TABLES[key] ?? fixture.table) {
      const side = (given) =>
        key === "settings"
          ? { settings: given, items: {} }
          : { settings: {}, items: { [key]: new Map(Object.entries(given)) } };
      const desired = { ...emptyDesired(), ...side(want), authoritative: [key] };
      const current = { isRead: true, nodeId: "N", gaps: [], ...side(have) };

      const target = { name: "api", ...fixture?.orgKey ? { isOrganization: true } : { repo: {} }, desired };

      const { changes } = diff(target, current, { nameOf: () => undefined });

      assert.deepEqual({
        changes: changes.map(({ action, key, weakens, risks = [] }) =>
          [action, key, ...weakens.length > 0 ? ["weakens"] : [], ...risks.map(({ kind }) => kind)].join(" ")
        ),
        requests: writesFor({ ...target, current, changes }).map(({ route, mutation, at = {}, body, secret }) =>
          [
            mutation ?? route.replace(REPO, "R").replace(/\{(item|branch)\}/, (_, name) => at[name]),
            body,
            secret?.path.join("."),
          ]
            .filter(Boolean)
        ),
      }, { changes: expectedChanges, requests: expectedRequests });
    }
  });
}

Deno.test("only the parts that are still as they were left are put back", () => {
  // Before, as it was left, now; what it becomes, and the parts that have moved.
  const table = [
    [{ a: 1 }, { a: 2 }, { a: 2, b: 5 }, { a: 1, b: 5 }, []],
    [{ a: 1 }, { a: 2 }, { a: 1 }, { a: 1 }, []],
    [{ a: 1, b: 1 }, { a: 2, b: 2 }, { a: 3, b: 2 }, { a: 3, b: 1 }, ["a"]],
    [{ r: {} }, { r: { x: { n: 1 } } }, { r: { x: { n: 1, added: true }, y: {} } }, { r: { y: {} } }, []],
    [{ r: {} }, { r: { x: { n: 1 } } }, { r: { x: { n: 2 } } }, { r: { x: { n: 2 } } }, ["r.x"]],
    [{ r: { x: {} } }, { r: {} }, { r: {} }, { r: { x: {} } }, []],
    [{ l: [1] }, { l: [1, 2] }, { l: [2, 1] }, { l: [1] }, []],
    [{ l: [1] }, { l: [1, 2] }, { l: [1, 2, 3] }, { l: [1, 2, 3] }, ["l"]],
  ];
  for (const [before, after, now, expected, expectedMoved] of table) {
    const moved = [];
    assert.deepEqual([reverted(before, after, now, moved), moved], [expected, expectedMoved], JSON.stringify(now));
  }
});
