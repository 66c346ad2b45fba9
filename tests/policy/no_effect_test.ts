import assert from "node:assert/strict";
import { DELETION, inGhInfra, inOrgRuleset, inRepo, inRuleset, inXfg, MAIN, validated } from "../support/validation.ts";

const refs = (include: string, exclude = "") =>
  `conditions: { ref_name: { include: [${include}], exclude: [${exclude}] } }`;
const repos = (condition: string) => `conditions: { ref_name: { include: ["~ALL"] }, ${condition} }`;
const group = (match: string) => `groups:\n  some:\n    match: ${match}\n    has_wiki: false\n`;
const hook = (url: string, events: string) => `webhooks: [{ url: "${url}", events: [${events}] }]`;

async function assertWarned(table) {
  for (const [text, expected] of table) {
    const { code, stderr } = await validated(text);
    assert.match(stderr, /^warning: policy\.yml:\d+: .*\n$/, text);
    assert.match(stderr, expected);
    assert.equal(code, 0);
  }
}

Deno.test("what reaches no repo gets one warning, with its line and what to write", () =>
  assertWarned([
    ["organization: acme\ndefaults: { has_wiki: false }", /:2: the defaults have no effect.*match: all/],
    ["organization: acme", /:1: the policy selects no repo.*match: all/],
    ["groups:\n  all: { match: all }", /:2: the policy declares nothing/],
    [`${inRepo("has_wiki: false")}groups:\n  spare: { has_wiki: true }`, /:5: .*no repo lists it.*groups: \[spare\]/],
    [group("{ topics: [] }"), /:3: the group some matches no repo: topics: \[\]/],
    [group("{ repos: [api], exclude: ['^a'] }"), /:3: .*excluded again/],
    [group("{ exclude: ['.*'] }"), /:3: .*excluded again/],
    ["repositories: { api: }\nrulesets:\n  guard: { template: strict-main }", /:3: .*rulesets: \[guard\]/],
    ["group:\n  repos: ''\n  files: [policy.yml]", /:2: this group names no repo/],
    ["apiVersion: gh-infra/v1\nkind: RepositorySet\nmetadata: { owner: acme }", /:2: this RepositorySet names no repo/],
    [
      "apiVersion: gh-infra/v1\nkind: FileSet\nmetadata: { owner: acme }\nspec: { repositories: [], files: [{ path: a, content: b }] }",
      /:2: this FileSet names no repo/,
    ],
    ["id: x\nrepos: []\nsettings: {}", /:2: repos is empty/],
  ]));

Deno.test("a ruleset that has no effect gets one warning, with its line and what to write", () =>
  assertWarned([
    [`${inRuleset(DELETION)}  web: { rulesets: [guard] }`, /:2: .*includes no branch.*include: \["~DEFAULT_BRANCH"\]/],
    [inRuleset("target: tag", refs(""), DELETION), /:4: .*includes no tag.*refs\/tags\/v\*/],
    [inGhInfra("rulesets:", "  - { name: a, rules: { deletion: true } }"), /:6: .*where it is new/],
    [inXfg("rulesets:", "  a: { rules: [{ type: deletion }] }"), /:5: .*where it is new/],
    [inRuleset(MAIN, "rules: []"), /:4: the ruleset has no rules/],
    [inRuleset(refs("refs/heads/r/1.*", "refs/heads/r/*"), DELETION), /:3: .*excluded again/],
    [inRuleset(refs("'~DEFAULT_BRANCH'", "'~ALL'"), DELETION), /:3: .*excluded again/],
    [inRuleset(refs("refs/tags/v*"), DELETION), /:3: .*can match no branch.*target: tag/],
    [inRuleset(refs("main"), DELETION), /:3: .*"refs\/heads\/main"/],
    [inRuleset(refs("'refs/heads/{a,b}'"), DELETION), /:3: .*no usual branch/],
    [inRuleset(refs("'refs/heads/(a|b)'"), DELETION), /:3: .*no usual branch/],
    [inRuleset("target: tag", MAIN, DELETION), /:4: "~DEFAULT_BRANCH" can match no tag/],
    [
      inRuleset("target: push", MAIN, "rules: [{ type: max_file_size, parameters: { max_file_size: 1 } }]"),
      /:4: ref_name is left out/,
    ],
    [inRuleset(MAIN, "rules: [{ type: required_status_checks }]"), /:4: .*names no check/],
    [
      inRuleset(MAIN, "rules: [{ type: code_scanning, parameters: { code_scanning_tools: [] } }]"),
      /:4: .*demands nothing/,
    ],
    [inOrgRuleset(repos("repository_name: { exclude: [a] }"), DELETION), /:3: .*includes no repo.*~ALL/],
    [inOrgRuleset(repos("repository_name: { include: [acme/api] }"), DELETION), /:3: .*can match no repo/],
    [inOrgRuleset(repos("repository_id: { repository_ids: [] }"), DELETION), /:3: .*includes no repo/],
  ]));

Deno.test("a key that has no effect, or that GitHub may refuse, gets one warning with its line", () =>
  assertWarned([
    ...["^(main|master)$", "{main,master}", "main, develop"].map((
      pattern,
    ) => [inRepo(`branch_protection: [{ pattern: "${pattern}", lock_branch: true }]`), /:3: .*no usual branch/]),
    [
      inRepo("branch_protection: [{ pattern: a, block_creations: true, restrict_pushes: false }]"),
      /:3: block_creations has no/,
    ],
    ["subscription: free\norg_rulesets: [strict-main]", /:2: a free plan has none/],
    [`${inRepo("has_wiki: false")}reconcile: { labels: authoritative }`, /:4: reconcile has no effect on labels/],
    [`${inRepo("has_wiki: false")}reconcile: { org_rulesets: authoritative }`, /:4: .*on org_rulesets/],
    [`${inGhInfra("description: a")}reconcile: { rulesets: authoritative }`, /:6: .*on rulesets/],
    ["org_rulesets: [strict-main]\nreconcile: { rulesets: authoritative }", /:2: .*no effect on rulesets/],
    [inRepo("teams: {}"), /:3: .*reconcile: \{ teams: authoritative \}/],
    [
      inRepo("visibility: public", "allow_forking: false"),
      /:4: allow_forking has no effect while visibility is public/,
    ],
    [inRepo("teams: { a: wirte }"), /:3: .*custom.*"write"/],
    [inRepo("labels: [{ name: 'a, b' }]"), /:3: .*comma/],
    [inRepo(hook("https://a.example", "")), /:3: .*never called/],
    [inRepo(hook("https://a.example", "pull_requests")), /:3: .*"pull_request"/],
    [inRepo(hook("http://localhost/a", "push")), /:3: .*localhost/],
    [`${inRuleset(MAIN, DELETION, "enforcement: evaluate")}subscription: team`, /:5: .*takes GitHub Enterprise/],
    [inRepo("allow_squash_merge: no", "allow_rebase_merge: no", "rulesets: [strict-main]"), /:5: .*no way to merge/],
  ]));

Deno.test("what is normal gets no warning", async () => {
  const table = [
    `${inRepo("has_wiki: false")}rulesets: { spare: { rules: [] } }`,
    { "config.yml": inRepo("groups: [a]"), "group/all.yml": "a: { teams: {} }\nspare: { has_wiki: true }" },
    inRuleset("enforcement: disabled", "rules: []"),
    inRuleset(refs("'~ALL', 'refs/heads/r/**/*'", "refs/heads/*, refs/heads/r/*, '~DEFAULT_BRANCH'"), DELETION),
    `defaults: { allow_forking: true }\n${inRepo("visibility: public")}  web: {}`,
    `${group("{ topics: [a] }")}    labels: []\n${inRepo("reconcile: { labels: authoritative }")}`,
    inRepo("labels_from: web", "reconcile: { labels: authoritative }"),
    inGhInfra("merge_strategy: { allow_merge_commit: false, merge_commit_title: PR_TITLE }"),
  ];
  for (const files of table) assert.deepEqual(await validated(files), { code: 0, stderr: "" }, JSON.stringify(files));
});
