import * as fc from "fast-check";

const hook = { url: "https://a.example/x", events: ["team"], content_type: "json", active: true, insecure_ssl: false };

export const entry = fc.constantFrom([], [hook], [{ ...hook, events: ["organization", "push"], active: false }]);
export const held = ({ hooks }) => hooks;
export const job = { org: { webhooks: [hook] } };

const config = { url: hook.url, content_type: "json", insecure_ssl: "0" };

export const table = [
  [{ ci: hook }, { 1: { id: 1, value: { ...hook, url: "https://b.example/y", secret: false } } }, [
    "add ci",
    "remove b.example #1",
  ], [
    ["POST /orgs/{org}/hooks", { name: "web", events: ["team"], active: true, config }],
    ["DELETE /orgs/{org}/hooks/1"],
  ]],
];
