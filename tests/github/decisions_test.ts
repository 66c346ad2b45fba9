import assert from "node:assert/strict";
import { resolveHost } from "../../src/github/host.ts";
import { rateLimitWait } from "../../src/github/retry.ts";

Deno.test("the host that each environment names", () => {
  const cloud = ["https://api.github.com", "https://api.github.com/graphql", "https://github.com"];
  const server = ["https://git.example/api/v3", "https://git.example/api/graphql", "https://git.example"];
  const residency = ["https://api.acme.ghe.com", "https://api.acme.ghe.com/graphql", "https://acme.ghe.com"];
  const table = [
    [{}, cloud],
    [{ GH_HOST: "", GITHUB_API_URL: "" }, cloud],
    [{ GH_HOST: "GitHub.com" }, cloud],
    [{ GITHUB_API_URL: "https://api.github.com/" }, cloud],
    [{ GH_HOST: "git.example" }, server],
    [{ GH_HOST: "https://git.example/" }, server],
    [{ GITHUB_API_URL: "https://git.example/api/v3" }, server],
    [{ GH_HOST: "git.example", GITHUB_API_URL: "https://api.github.com" }, server],
    [{ GH_HOST: "acme.ghe.com" }, residency],
    [{ GITHUB_API_URL: "https://api.acme.ghe.com" }, residency],
    [{ GITHUB_API_URL: "https://api.git.example" }, [
      "https://api.git.example",
      "https://api.git.example/graphql",
      "https://api.git.example",
    ]],
    [{ GITHUB_API_URL: "http://[::1]:8/a", GITHUB_GRAPHQL_URL: "http://[::1]:8/q" }, [
      "http://[::1]:8/a",
      "http://[::1]:8/q",
      "http://[::1]:8",
    ]],
  ];
  for (const [env, [apiUrl, graphqlUrl, webUrl]] of table) {
    assert.deepEqual(resolveHost(env), { apiUrl, graphqlUrl, webUrl }, JSON.stringify(env));
  }
});

Deno.test("plain HTTP is for loopback only", () => {
  for (const url of ["http://git.example", "http://127.0.0.1.example", "http://localhost.example"]) {
    assert.throws(() => resolveHost({ GITHUB_API_URL: url }), /plain HTTP/);
    assert.throws(() => resolveHost({ GH_HOST: url }), /plain HTTP/);
  }
  for (const text of ["two words", "ftp://git.example", "https://me@git.example"]) {
    assert.throws(() => resolveHost({ GH_HOST: text }), /GH_HOST is not a host/);
  }
});

Deno.test("a rate limit is told from a refusal, and its wait is GitHub's", () => {
  const exhausted = { "x-ratelimit-remaining": "0", "x-ratelimit-reset": "100" };
  const table = [
    [403, { "retry-after": "7", ...exhausted }, "", 1, 7000],
    [403, exhausted, "", 1, 61_000],
    [429, { ...exhausted, date: new Date(90_000).toUTCString() }, "", 1, 11_000],
    [403, {}, "You have exceeded a secondary rate limit", 1, 60_000],
    [429, {}, "", 3, 240_000],
    [403, { "x-ratelimit-remaining": "12", "x-ratelimit-reset": "100" }, "Resource not accessible", 1, undefined],
    [200, exhausted, "", 1, undefined],
    [200, { "retry-after": "2" }, '{"errors":[{"message":"You have exceeded a secondary rate limit"}]}', 1, 2000],
    [
      200,
      {},
      '{"data":{"message":"rate limit"},"errors":[{"type":"NOT_FOUND","message":"a/rate-limit"}]}',
      1,
      undefined,
    ],
  ];
  for (const [status, headers, body, attempt, wait] of table) {
    assert.equal(rateLimitWait({ status, headers: new Headers(headers), body }, attempt, 40_000), wait);
  }
});
