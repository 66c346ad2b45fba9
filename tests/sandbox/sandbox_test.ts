import assert from "node:assert/strict";
import { World } from "../support/world.ts";
import { requestProblems, responseProblems } from "./openapi.ts";

Deno.test("a route, parameter or field that GitHub does not describe is a problem", () => {
  const problems = (route, query, body?) => requestProblems(route, new URLSearchParams(query), body).join();
  const tokens = "POST /app/installations/{installation_id}/access_tokens";

  assert.equal(problems("GET /orgs/{org}/repos", "sort=created&page=2"), "");
  assert.equal(problems(tokens, "", { repositories: ["api"] }), "");
  assert.match(problems("GET /orgs/{org}/repositories", ""), /not in GitHub's description/);
  assert.match(problems("GET /orgs/{org}/repos", "order=asc"), /no parameter "order"/);
  assert.match(problems("GET /orgs/{org}/repos", "sort=name"), /does not take sort=name/);
  assert.match(problems(tokens, "", { repos: ["api"] }), /additional properties.*repos/);
  assert.match(responseProblems("GET /orgs/{org}/repos", 200, [{ id: 1 }]).join(), /required property/);
});

Deno.test("such a problem fails the test that caused it", async () => {
  const world = new World();
  await (await fetch(`${world.github.apiUrl}/orgs/acme/repos?order=asc`)).body.cancel();

  await assert.rejects(() => world[Symbol.asyncDispose](), /no parameter "order"/);
});
