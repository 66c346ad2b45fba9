import * as fc from "fast-check";
import { NO_RULES } from "../../../src/policy/resources/environments/environment.ts";

const one = fc.constantFrom;
const environment = fc.tuple(
  one({}, { wait_timer: 5, can_admins_bypass: false }, { wait_timer: 0 }),
  one({}, { reviewers: [] }, { reviewers: [{ team: "ops" }, { user: "Olga" }], prevent_self_review: true }),
  one({}, { branches: "all" }, { branches: "protected" }, { branches: ["main"], tags: ["v*"] }, { branches: ["007"] }),
  one({}, { variables: {} }, { variables: { A: "no" } }, { variables: { A: "1.10" }, secrets: { S: "env:HOOK" } }),
).map((parts) => Object.assign({}, ...parts));

export const entry = fc.oneof(one({}), one({}), fc.dictionary(one("Live", "qa/a b"), environment, { maxKeys: 1 }));
export const empty = {};

export function held({ environments }) {
  return Object.fromEntries(
    Object.entries(environments).map(([name, { variables = {}, secrets: _, ...rules }]) => [name, {
      ...{ ...rules, variables, wait_timer: rules.wait_timer || 0 },
      ...{ prevent_self_review: !!rules.prevent_self_review, can_admins_bypass: rules.can_admins_bypass ?? true },
    }]),
  );
}

export const job = { repositories: { api: { environments: { live: { wait_timer: 5 } } } } };
export function furnish(world) {
  world.remote("api").environments.live = {};
}

const ONE = "R/environments/{environment}";
const PATTERNS = `${ONE}/deployment-branch-policies`;
const CUSTOM = { protected_branches: false, custom_branch_policies: true };
const want = (rules) => ({ live: { name: "Live", ...rules } });
const have = (rules) => ({ live: { value: { name: "Live", ...NO_RULES, reviewer_ids: [7], ...rules } } });
const reviewed = { reviewers: [{ user: "Ann" }], prevent_self_review: true };
const main = { branches: ["main"], patterns: [{ id: 1, name: "main", type: "branch" }] };
const wild = { branches: ["r/*"], patterns: [{ id: 1, name: "r/*", type: "branch" }] };

export const table = [
  [want({ reviewers: [{ user: "ann" }] }), have(reviewed), [], []],
  [want({ reviewers: [{ user: "id:7" }] }), have(reviewed), [], []],
  [want({ wait_timer: 0 }), {}, ["add Live"], [[`PUT ${ONE}`, {}]]],
  [want({ wait_timer: 9 }), have({ ...reviewed, ...main }), ["update Live"], [
    [`PUT ${ONE}`, { ...reviewed, wait_timer: 9, deployment_branch_policy: CUSTOM }],
  ]],
  [want({ wait_timer: 0 }), have({ wait_timer: 9 }), ["update Live weakens"], [[`PUT ${ONE}`, { wait_timer: 0 }]]],
  [want({ reviewers: [] }), have(reviewed), ["update Live weakens"], [
    [`PUT ${ONE}`, { reviewers: [], prevent_self_review: false }],
  ]],
  [want({ prevent_self_review: false }), have(reviewed), ["update Live weakens"], [
    [`PUT ${ONE}`, { ...reviewed, prevent_self_review: false }],
  ]],
  [want({ can_admins_bypass: true }), have({ can_admins_bypass: false }), ["update Live weakens"], [
    [`PUT ${ONE}`, { can_admins_bypass: true }],
  ]],
  [want({ branches: "all" }), have(main), ["update Live weakens"], [[`PUT ${ONE}`, {
    deployment_branch_policy: null,
  }]]],
  [want({ branches: [] }), have(main), ["update Live weakens"], [[`DELETE ${PATTERNS}/1`]]],
  [want({ tags: ["v*"] }), have(main), ["update Live weakens"], [[`POST ${PATTERNS}`, { name: "v*", type: "tag" }]]],
  [want({ tags: ["v*"] }), have({}), ["update Live"], [
    [`PUT ${ONE}`, { deployment_branch_policy: CUSTOM }],
    [`POST ${PATTERNS}`, { name: "v*", type: "tag" }],
  ]],
  [want({ branches: ["r/1.*"] }), have(wild), ["update Live"], [
    [`POST ${PATTERNS}`, { name: "r/1.*", type: "branch" }],
    [`DELETE ${PATTERNS}/1`],
  ]],
  [want({ branches: [], keeps_patterns: true }), have(main), [], []],
  [{}, have({}), ["remove Live weakens cannot_be_undone"], [[`DELETE ${ONE}`]]],
];
