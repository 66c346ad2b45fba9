import assert from "node:assert/strict";
import { World } from "../support/world.ts";

const R = "/repos/acme/api";
const ON_MAIN = { ref_name: { include: ["~DEFAULT_BRANCH"] } };

function client(world: World, token = world.token) {
  const send = async (method: string, url: string, body?, headers = {}) => {
    const init = { method, body: JSON.stringify(body), headers: { authorization: `Bearer ${token}`, ...headers } };
    const response = await fetch(url, init);
    return { status: response.status, headers: response.headers, body: JSON.parse(await response.text() || "null") };
  };
  const rest = (line: string, body?, headers?) =>
    send(line.split(" ")[0], world.github.apiUrl + line.split(" ")[1], body, headers);
  return {
    rest,
    graphql: async (query: string) => (await send("POST", `${world.github.origin}/api/graphql`, { query })).body,
    /** Sends each `[status, line, body]` in turn. */
    async expect(...steps) {
      for (const [status, line, body] of steps) {
        const answer = await rest(line, body);
        assert.equal(answer.status, status, `${line} ${JSON.stringify([body, answer.body])}`);
      }
    },
  };
}

Deno.test("a ruleset reads back with defaults, in another order, and keeps what an update leaves out", async () => {
  await using world = await World.with(["api"]);
  const { rest, graphql, expect } = client(world);
  world.github.unannounced = ["novel"];
  const { body: made } = await rest(`POST ${R}/rulesets`, {
    name: "main",
    enforcement: "active",
    conditions: ON_MAIN,
    bypass_actors: [{ actor_type: "OrganizationAdmin", actor_id: 1 }, { actor_type: "Integration", actor_id: 15368 }],
    rules: [{ type: "novel" }, { type: "pull_request" }],
  });
  assert.equal(made.rules[0].parameters.require_extra_approval_for_unattributed_changes, true);
  assert.equal(made.bypass_actors[1].actor_id, null);
  const conditions = { ...ON_MAIN, repository_name: { include: ["a*"] } };
  await expect(
    [200, `PUT ${R}/rulesets/${made.id}`, { rules: made.rules }],
    [422, `POST ${R}/rulesets`, { name: "main", enforcement: "active" }],
    [422, "POST /orgs/acme/rulesets", { name: "all", enforcement: "active" }],
    [201, "POST /orgs/acme/rulesets", {
      name: "all",
      enforcement: "active",
      conditions,
      rules: [{ type: "deletion" }],
    }],
  );
  assert.deepEqual((await rest(`GET ${R}/rulesets`)).body.map(({ source }) => source), ["acme", "acme/api"]);

  const { data } = await graphql(`{
    organization(login: "acme") { rulesets(first: 1) { nodes { conditions { repositoryName { include protected } } } } }
    node(id: "${made.node_id}") { ... on RepositoryRuleset {
      bypassActors(first: 9) { nodes { organizationAdmin actor { ... on App { slug } } } }
    } }
    repository(owner: "acme", name: "api") { defaultBranchRef { rules(first: 9) { nodes {
      type parameters { ... on PullRequestParameters { allowedMergeMethods dismissalRestriction { enabled } } }
    } } } }
  }`);
  const rules = data.repository.defaultBranchRef.rules.nodes;
  assert.deepEqual(rules.map(({ type }) => type), ["PULL_REQUEST", "UNKNOWN", "DELETION"]);
  assert.deepEqual(rules[0].parameters.allowedMergeMethods, ["MERGE", "SQUASH", "REBASE"]);
  assert.equal(data.node.bypassActors.nodes[0].actor.slug, "github-actions");

  const reader = client(world, world.github.issueToken({ user: "octocat", owners: ["acme"], admin: false }));
  assert.equal((await reader.rest(`GET ${R}/rulesets/${made.id}`)).body.bypass_actors, undefined);
  await reader.expect([403, `DELETE ${R}/rulesets/${made.id}`], [403, `GET ${R}/hooks`]);
});

Deno.test("settings are refused, ignored or made, as on GitHub", async () => {
  await using world = await World.with({ api: { ignores: ["has_wiki"], files: null } });
  const on = { status: "enabled" };
  await client(world).expect(
    [422, `PATCH ${R}`, { squash_merge_commit_title: "COMMIT_OR_PR_TITLE", squash_merge_commit_message: "BLANK" }],
    [422, `PATCH ${R}`, { security_and_analysis: { secret_scanning_push_protection: on } }],
    [200, `PATCH ${R}`, { has_wiki: false, security_and_analysis: { secret_scanning: on } }],
    [200, `PUT ${R}/topics`, { names: ["API"] }],
    [201, `POST ${R}/labels`, { name: "a/b", color: "008672" }],
    [422, `POST ${R}/labels`, { name: "A/B" }],
    [200, `PATCH ${R}/labels/a%2Fb`, { new_name: "A/B" }],
    [422, `PUT ${R}/automated-security-fixes`],
    ...["vulnerability-alerts", "automated-security-fixes", "private-vulnerability-reporting", "immutable-releases"]
      .flatMap((path, index) => [[204, `PUT ${R}/${path}`], [index ? 200 : 204, `GET ${R}/${path}`]]),
    [409, `GET ${R}/actions/permissions/selected-actions`],
    [204, `PUT ${R}/actions/permissions`, { enabled: true, allowed_actions: "selected" }],
    ...["", "/selected-actions", "/workflow", "/fork-pr-contributor-approval"]
      .map((path) => [200, `GET ${R}/actions/permissions${path}`]),
    [201, `POST ${R}/actions/variables`, { name: "region", value: "eu" }],
    [204, `PATCH ${R}/actions/variables/REGION`, { value: "us" }],
    [200, `GET ${R}/actions/variables`],
    [200, `PATCH ${R}`, { visibility: "internal", archived: true }],
    [403, `PUT ${R}/topics`, { names: [] }],
    [200, `PATCH ${R}`, { archived: false }],
    ...["/orgs/acme/repos", "/user/repos", "/orgs/acme", "/users/octocat", "/user/1001", "/apps/github-actions"]
      .map((path) => [200, `GET ${path}`]),
  );
  const { settings, topics, variables } = world.remote("api");
  assert.deepEqual([settings.has_wiki, settings.secret_scanning], [true, true]);
  assert.deepEqual([topics, variables], [["api"], { REGION: "us" }]);
});

Deno.test("a webhook's secret is masked, and lost by an update that leaves it out", async () => {
  await using world = await World.with({ api: { files: null } });
  const { rest } = client(world);
  const { body } = await rest(`POST ${R}/hooks`, { config: { url: "https://ci.example.com", secret: "s" } });
  const [hook] = world.remote("api").hooks;

  assert.equal(body.config.secret, "********");
  await rest(`PATCH ${R}/hooks/${hook.id}/config`, { content_type: "json" });
  assert.equal(hook.config.secret, "s");
  await rest(`PATCH ${R}/hooks/${hook.id}`, { active: false });
  assert.equal(hook.config.secret, undefined);
});

Deno.test("access from the organization hides a direct grant, and outsiders are only invited", async () => {
  await using world = await World.with({ api: { files: null, teams: { core: "push" } } });
  const { rest, graphql, expect } = client(world);
  const customRoles = [{ id: 9, name: "releaser", base_role: "write" }];
  Object.assign(world.github.account("acme"), { owners: ["boss"], basePermission: "push", customRoles })
    .addTeam("security", { orgWide: "pull" });
  await expect(
    [422, `PUT ${R}/collaborators/boss`, { permission: "pull" }],
    [204, `PUT ${R}/collaborators/boss`, { permission: "maintain" }],
    [201, `PUT ${R}/collaborators/guest`, { permission: "pull" }],
    [204, `PUT /orgs/acme/teams/core${R}`, { permission: "releaser" }],
    [422, `DELETE /orgs/acme/teams/security${R}`],
    ...["teams", "custom-repository-roles", "installations"].map((path) => [200, `GET /orgs/acme/${path}`]),
  );

  assert.equal((await rest(`GET ${R}/invitations`)).body[0].permissions, "read");
  assert.deepEqual((await rest(`GET ${R}/teams`)).body.map((team) => team.access_source), ["organization", "direct"]);
  const { data } = await graphql(`{ repository(owner: "acme", name: "api") {
    collaborators(affiliation: DIRECT, first: 9) { edges { permission permissionSources { roleName } } }
  } }`);
  assert.deepEqual(data.repository.collaborators.edges, [
    { permission: "ADMIN", permissionSources: [{ roleName: null }, { roleName: "maintain" }] },
  ]);
});

Deno.test("an update of classic protection keeps what it does not name", async () => {
  await using world = await World.with({
    api: { protectionRules: [{ pattern: "ma*", bypassForcePushAllowances: ["core"] }] },
  });
  const { graphql } = client(world);
  const repo = world.remote("api");
  await graphql(`mutation {
    updateBranchProtectionRule(input: {
      branchProtectionRuleId: "${repo.protectionRules[0].id}", requiredApprovingReviewCount: 2, isAdminEnforced: true
    }) { clientMutationId }
    createBranchProtectionRule(input: { repositoryId: "R_${repo.id}", pattern: "*" }) { branchProtectionRule { id } }
    updateRepository(input: { repositoryId: "R_${repo.id}", hasDiscussionsEnabled: true }) { clientMutationId }
  }`);
  const { data } = await graphql(`{ repository(owner: "acme", name: "api") { defaultBranchRef { branchProtectionRule {
    isAdminEnforced requiredApprovingReviewCount bypassForcePushAllowances(first: 1) { totalCount }
  } } } }`);

  assert.deepEqual(data.repository.defaultBranchRef.branchProtectionRule, {
    isAdminEnforced: true,
    requiredApprovingReviewCount: null,
    bypassForcePushAllowances: { totalCount: 1 },
  });
  assert.deepEqual([repo.protectionRules.length, repo.settings.has_discussions], [2, true]);
});

Deno.test("new repos and forks hold real commits, and a fork is late", async () => {
  await using world = new World();
  const { rest, graphql, expect } = client(world);
  await expect(
    [201, "POST /orgs/acme/repos", { name: "api", auto_init: true, license_template: "mit" }],
    [201, "POST /user/repos", { name: "empty" }],
    [202, `POST ${R}/forks`, { organization: "acme", name: "copy" }],
    [404, "GET /repos/acme/copy"],
    [200, "GET /repos/acme/copy/contents/"],
    [201, `POST ${R}/branches/main/rename`, { new_name: "trunk" }],
  );
  const { sha } = (await rest(`GET ${R}/contents/README.md`)).body;
  await expect([200, `DELETE ${R}/contents/README.md`, { sha, message: "Remove" }]);
  world.remote("api").git("tag", "v1");
  const { data } = await graphql(`{ repository(owner: "acme", name: "api") {
    gone: object(expression: "HEAD:README.md") { oid } kept: object(expression: "HEAD:LICENSE") { ... on Blob { text } }
    refs(refPrefix: "refs/tags/", first: 1) { nodes { name } } labels { totalCount }
  } }`);
  assert.deepEqual(data.repository, {
    gone: null,
    kept: { text: "The mit license\n" },
    refs: { nodes: [{ name: "v1" }] },
    labels: { totalCount: 9 },
  });

  await world.cloneAll([world.remote("api")]);
  await world.clone("api").online("push", "--quiet", world.github.urlOf("octocat/empty"), "trunk");
  assert.equal(world.github.find("octocat", "empty").repo.defaultBranch, "trunk");
});

Deno.test("an ETag holds for one token", async () => {
  await using world = await World.with({ api: { files: null } });
  const headers = { "if-none-match": (await client(world).rest(`GET ${R}`)).headers.get("etag") };
  await client(world).rest(`GET ${R}`, undefined, headers);
  await client(world, world.github.issueToken({ owners: ["acme"] })).rest(`GET ${R}`, undefined, headers);

  assert.deepEqual(world.github.requests.map(({ status }) => status), [200, 304, 200]);
});
