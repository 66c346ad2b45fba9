// Random declarations, for each resource in the list.
import * as fc from "fast-check";
import { reviews } from "../support/policy.ts";
import { FIXTURES } from "./fixtures.ts";

const one = fc.constantFrom;
export const some = (...choices) => fc.subarray(choices);
const partly = (shape) => fc.record(shape, { requiredKeys: [] });
const flags = (names: string) => Object.fromEntries(names.split(" ").map((name) => [name, fc.boolean()]));
const named = (key: string, names: string[], shape) =>
  fc.uniqueArray(fc.record({ [key]: one(...names), ...shape }, { requiredKeys: [key] }), {
    selector: (item) => item[key].toLowerCase(),
    maxLength: 3,
  });
const awkward = one(
  "007",
  "no",
  "null",
  "1.10",
  "a: b # c",
  'it\'s "so"',
  "~",
  "émoji 🎉",
  "- x",
  "${HOME}",
  "*star",
  "5e3",
);
const role = one("pull", "triage", "push", "maintain", "admin");

const rules = fc.tuple(
  some(...["deletion", "non_fast_forward", "creation", "update", "required_signatures"].map((type) => ({ type }))),
  fc.option(
    fc.tuple(
      fc.nat(3),
      partly({ ...flags("require_code_owner_review"), allowed_merge_methods: one(["squash"], ["rebase", "merge"]) }),
    ).map(([count, more]) => reviews(count, more)),
  ),
  fc.option(
    some({ context: "test" }, { context: "007", app: "github-actions" }).map((checks) => ({
      type: "required_status_checks",
      parameters: { required_status_checks: [{ context: "build" }, ...checks] },
    })),
  ),
  fc.option(
    awkward.map((pattern) => ({ type: "commit_message_pattern", parameters: { operator: "contains", pattern } })),
  ),
).map((parts) => parts.flat().filter(Boolean));
export const rulesets = fc.uniqueArray(
  fc.record({
    name: one("main", "Release: 1.x", "42"),
    enforcement: one("active", "evaluate", "disabled"),
    conditions: fc.record({
      ref_name: fc.record({ include: some("~DEFAULT_BRANCH", "refs/heads/r/*"), exclude: some("refs/heads/x") }),
    }),
    bypass_actors: some({ role: "admin" }, { team: "red", bypass_mode: "pull_request" }, { "org-admin": true }, {
      app: "id:9",
    }, { user: "ann" }),
    rules,
  }),
  { selector: ({ name }) => name, maxLength: 2 },
);
const settings = fc.tuple(
  partly({
    ...flags(
      "has_wiki has_issues has_discussions allow_forking allow_rebase_merge allow_squash_merge delete_branch_on_merge private_vulnerability_reporting",
    ),
    description: awkward,
    visibility: one("public", "private", "internal"),
    actions: partly({
      ...flags("enabled can_approve_pull_requests"),
      allowed_actions: one("all", "selected"),
      selected_actions: partly({ patterns_allowed: some("a/*", "b/c@v1") }),
    }),
  }),
  one({}, { squash_merge_commit_title: "PR_TITLE", squash_merge_commit_message: "BLANK" }, {
    vulnerability_alerts: true,
    automated_security_fixes: true,
  }, { vulnerability_alerts: false, automated_security_fixes: false }),
).map(([plain, paired]) => ({ ...plain, ...paired }));

const actors = partly({ users: some("Olga"), teams: some("ops"), apps: some("github-actions") });
// A list comes with its switch, since an earlier layer may have turned that off.
const protectionLists = fc.tuple(
  fc.oneof(one({}, { restrict_pushes: false }), fc.record({ restrict_pushes: one(true), push_allowances: actors })),
  fc.oneof(
    one({}, { allow_force_pushes: true }),
    fc.record({ allow_force_pushes: one(false), force_push_bypassers: actors }),
  ),
  fc.oneof(
    one({}, { restrict_dismissals: false }),
    fc.record({ required_reviews: one(1), pull_request_bypassers: actors }),
    fc.record({ required_reviews: one(1), restrict_dismissals: one(true), dismissal_restrictions: actors }),
  ),
).map((parts) => Object.assign({}, ...parts));

const COLLECTIONS = {
  topics: some("go", "2024", "true"),
  labels: named("name", ["bug", "Bug", "007", "a/b c"], {
    color: one("5319e7", "008672", "000000"),
    description: awkward,
  }),
  teams: partly({ red: role, blue: role }),
  collaborators: partly({ ann: role, bob: role }),
  variables: partly({ A: awkward, B: fc.constant("two\nlines\n") }),
  webhooks: fc.uniqueArray(
    fc.record({
      url: one("https://a.example/1", "https://a.example/2"),
      events: one(["push"], ["release", "issues"]),
      active: fc.boolean(),
      secret: fc.constant("env:HOOK"),
    }),
    { selector: ({ url }) => url },
  ),
  rulesets,
  branch_protection: named("pattern", ["main", "r/*"], {
    ...flags("enforce_admins allow_deletions"),
    required_reviews: one(false, 0, 2),
    require_status_checks: one(false, { contexts: ["a", "1"], strict: true }),
    required_deployments: one(false, ["qa"], ["qa", "Live"]),
    lists: protectionLists,
  }).map((rules) => rules.map(({ lists, ...rule }) => ({ ...rule, ...lists }))),
};

const mode = one("additive", "authoritative", "authoritative");
const entriesOf = (fixtures) =>
  Object.fromEntries(fixtures.map(({ key, orgKey: name = key, entry, isFixed }) => [
    key,
    partly({ ...entry && { [name]: entry }, ...entry && !isFixed && { reconcile: fc.record({ [name]: mode }) } }),
  ]));

/** The keys under `org`, by resource. */
export const ORG = entriesOf(FIXTURES.filter(({ orgKey }) => orgKey));

/** The keys of a layer, by resource. */
export const LAYERS = {
  settings,
  ...entriesOf(Object.entries(COLLECTIONS).map(([key, entry]) => ({ key, entry }))),
  ...entriesOf(FIXTURES.filter(({ orgKey }) => !orgKey)),
};

/** What declares a collection with no items. */
export const EMPTY = Object.fromEntries(
  [
    ...Object.keys(COLLECTIONS).map((key) => [key, ["teams", "collaborators", "variables"].includes(key) ? {} : []]),
    ...FIXTURES.filter(({ orgKey, empty }) => !orgKey && empty).map(({ key, empty }) => [key, empty]),
  ],
);

const together = (generators) =>
  fc.tuple(...Object.values(generators)).map((parts) => ({
    ...Object.assign({}, ...parts),
    reconcile: Object.assign({}, ...parts.map(({ reconcile }) => reconcile)),
  }));
const layer = together(LAYERS);
const repo = fc.tuple(layer, some("shared")).map(([own, groups]) => ({ ...own, groups }));

export const policyFor = (names) =>
  fc.record({
    defaults: layer,
    groups: fc.record({ shared: layer }),
    org_rulesets: rulesets,
    org: together(ORG),
    repositories: fc.record(Object.fromEntries(names.map((name) => [name, repo]))),
  });
