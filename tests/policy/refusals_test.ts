import assert from "node:assert/strict";
import {
  DELETION,
  inGhInfra,
  inOrgRuleset,
  inRepo,
  inRuleset,
  inXfg,
  MAIN,
  TAGS,
  validated,
} from "../support/validation.ts";

const rule = (type: string, parameters = "") => `rules: [{ type: ${type}, parameters: { ${parameters} } }]`;
const regex = (pattern: string) => rule("commit_message_pattern", `operator: regex, pattern: '${pattern}'`);
const many = (count: number, item: (index: number) => string) => Array.from({ length: count }, (_, at) => item(at));
const hook = (name: string, events: string) => `{ name: ${name}, url: "https://a.example/key", events: [${events}] }`;
const personal = (text: string) => `${text}user: octocat\n`;

async function assertRefused(table) {
  for (const [files, expected] of table) {
    const { code, stderr } = await validated(files);
    assert.match(stderr, /^config error: .*\n +\S/m, JSON.stringify(files));
    assert.match(stderr, expected);
    assert.equal(code, 1);
  }
}

Deno.test("validate refuses, at its line, what GitHub takes in no ruleset", () =>
  assertRefused([
    [
      inRuleset("target: tag", TAGS, "rules:", "  - type: deletion", "  - type: pull_request"),
      /:7: .*no pull_request rule in a tag/,
    ],
    [inRuleset("target: push", DELETION), /:4: .*no deletion rule in a push/],
    [inRuleset(MAIN, rule("max_file_size", "max_file_size: 5")), /:4: .*\n.*target: push/],
    [inRuleset(MAIN, rule("tag_name_pattern", "operator: contains, pattern: v")), /:4: .*no tag_name_pattern rule/],
    [inRuleset("target: repository", "rules: []"), /:3: .*only an organization's/],
    [inOrgRuleset("target: repository", "enforcement: evaluate", "rules: []"), /:4: .*cannot evaluate/],
    [inOrgRuleset(MAIN, rule("merge_queue")), /:4: .*no merge_queue rule in an organization's/],
    [
      inOrgRuleset("conditions:", "  repository_name: {}", "  repository_id: { repository_ids: [1] }", DELETION),
      /:4: .*one repository condition/,
    ],
    [
      inOrgRuleset("conditions: { repository_property: { include: [{ name: a }] } }", DELETION),
      /:3: .*property_values: is required/,
    ],
    [inRuleset('conditions: { ref_name: { include: ["refs/heads/r/*"] } }', rule("merge_queue")), /:3: .*wildcards/],
    [inRuleset(MAIN, rule("code_scanning")), /:4: .*demands the parameter code_scanning_tools/],
    [inRuleset(MAIN, rule("pull_request", "allowed_merge_methods: []")), /:4: .*at least one merge method/],
    [inRuleset(MAIN, regex("^(?!wip)")), /:4: .*invalid pattern/],
    [
      inRuleset("target: push", rule("file_path_restriction", `restricted_file_paths: [${many(201, String)}]`)),
      /takes 200 entries/,
    ],
    [
      inRuleset("target: tag", TAGS, DELETION, "bypass_actors: [{ role: admin, bypass_mode: pull_request }]"),
      /:6: .*not for a tag ruleset/,
    ],
    [
      inRuleset(MAIN, DELETION, "bypass_actors: [{ deploy-key: true, bypass_mode: pull_request }]"),
      /:5: .*deploy keys/,
    ],
    [inRuleset(MAIN, DELETION, "bypass_actors: [{ actor_type: team, actor_id: 1 }]"), /:5: .*\n.*"Team"/],
    [inRuleset(MAIN, DELETION, "bypass_actors: [{ role: triage }]"), /:5: .*not a role that can bypass/],
  ]));

Deno.test("a ruleset's refusal names the line in each format", () =>
  assertRefused([
    [inRepo("rulesets:", "  - template: strict-main", "    target: tag"), /policy.yml:4: .*no pull_request rule/],
    [{
      "policy.yml": inRuleset("source: tags.json"),
      "tags.json": '{ "target": "tag", "rules": [\n{ "type": "pull_request" }] }',
    }, /tags.json:2: .*no pull_request rule/],
    [{ "tags.json": '{ "name": "a", "target": "tag",\n"rules": [{ "type": "pull_request" }] }' }, /tags.json:2: /],
    [
      { "scan.json": '{ "name": "a",\n"rules": [{ "type": "code_scanning" }] }' },
      /scan.json:2: .*demands the parameter/,
    ],
    [
      inGhInfra("rulesets:", "  - name: a", "    target: tag", "    rules:", "      pull_request: {}"),
      /:9: .*no pull_request/,
    ],
    [
      inXfg(
        "rulesets:",
        "  a:",
        "    target: tag",
        "    bypassActors:",
        "      - { actorType: DeployKey, bypassMode: pull_request }",
      ),
      /:8: .*bypassMode: .*not for a tag/,
    ],
  ]));

Deno.test("validate refuses, at its line, what GitHub takes in no repo", () =>
  assertRefused([
    [inRepo("has_wiki: true", `description: ${"x".repeat(351)}`), /:4: api: .*350 characters, not 351/],
    [inGhInfra('description: "a\\nb"'), /:5: api: .*no line break/],
    [inXfg("repo:", `  description: ${"x".repeat(351)}`), /:5: api: .*350 characters/],
    [
      inRepo(`actions: { selected_actions: { patterns_allowed: [${many(1001, (at) => `a/${at}`)}] } }`),
      /:3: .*1000 patterns/,
    ],
    [inRepo("labels:", "  - name: bug", "  - name: 🐞 👍🏽"), /:5: .*emoji alone/],
    [inRepo(`topics: [${many(21, String)}]`), /:3: .*more than 20 topics/],
    [inRepo(`variables: { ${many(501, (at) => `V${at}: a`)} }`), /:3: .*more than 500 variables/],
    [inRepo(`variables: { A: ${"é".repeat(24 * 1024 + 1)} }`), /:3: .*48 KB/],
    [inRepo(`rulesets: [${many(76, (at) => `{ name: r${at}, template: strict-main }`)}]`), /more than 75 rulesets/],
    [inRepo("teams:", '  "@acme/platform": push'), /:4: .*not a team's slug/],
    [inRepo("collaborators: { ann@a.example: push }"), /:3: .*not a login/],
    [inRepo("webhooks:", `  - ${hook("a", "push, workflow_dispatch")}`), /:4: .*event workflow_dispatch/],
    [
      inRepo("webhooks:", `  - ${hook("a", "push")}`, `  - ${hook("b", "push, fork")}`),
      /:4: (?!.*example).*both have the event push/,
    ],
    [inRepo('webhooks: [{ url: "https://a.example:port", events: [push] }]'), /:3: .*URL is not valid/],
    [
      `groups:\n  all:\n    match: all\n    visibility: public\n${
        inRepo("rulesets:", `  - { name: a, target: push, ${rule("max_file_size", "max_file_size: 1")} }`)
      }`,
      /:8: api: a public repo/,
    ],
  ]));

Deno.test("validate refuses for a personal account what takes an organization", () =>
  assertRefused([
    [personal(inRepo("teams: { a: push }")), /:3: .*cannot have teams/],
    [personal(inRepo("visibility: internal")), /:3: .*internal/],
    [personal(inRepo("collaborators: { ann: pull }")), /:3: .*would get push, not pull/],
    [personal(inRepo("collaborators: { Octocat: push }")), /:3: .*owner cannot be/],
    [personal(inRuleset(MAIN, DELETION, "bypass_actors: [{ org-admin: true }]")), /:5: .*OrganizationAdmin/],
    [personal(inRuleset(MAIN, rule("merge_queue"))), /:4: .*merge queue/],
  ]));

Deno.test("validate takes what is at the edge of GitHub's limits, without a word", async () => {
  const table = [
    inRuleset("target: tag", TAGS, rule("required_status_checks", "required_status_checks: [test]")),
    inRuleset(MAIN, regex("\\A(fix|feat)(?:\\([\\w\\-]+\\))?: ")),
    inRuleset(
      'conditions: { ref_name: { include: ["refs/heads/main"], exclude: ["refs/heads/r/*"] } }',
      rule("merge_queue"),
    ),
    inRepo(`description: ${"🎉".repeat(350)}`, "labels: [{ name: 🐞 bug, aliases: [🐞] }, { name: '1' }]"),
    inRepo("webhooks:", `  - ${hook("a", "push")}`, `  - ${hook("b", "fork, '*'")}`),
    personal(inRepo("collaborators: { ann: write, 'a[bot]': push }")),
  ];
  for (const text of table) assert.deepEqual(await validated(text), { code: 0, stderr: "" }, text);
});
