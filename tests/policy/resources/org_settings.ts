import * as fc from "fast-check";
import { settingsOf } from "../../sandbox/rest/org_settings.ts";

const one = fc.constantFrom;
const CREATION = "members_can_create_repositories";
const [PUBLIC, PRIVATE] = ["public", "private"].map((kind) => `members_can_create_${kind}_repositories`);

// The base permission stays as it is: GitHub refuses a collaborator's role below it.
export const entry = fc.tuple(
  fc.record({
    name: one("007", "Acme: no # 1", ""),
    description: one("émoji 🎉", "null"),
    has_organization_projects: fc.boolean(),
    web_commit_signoff_required: fc.boolean(),
  }, { requiredKeys: [] }),
  one({}, { [CREATION]: false }, { [CREATION]: true, [PRIVATE]: false }, { [PUBLIC]: true, [PRIVATE]: true }),
).map(([plain, creation]) => ({ ...plain, ...creation }));

export const held = settingsOf;
export const job = { org: { settings: { default_repository_permission: "read" } } };

const PATCH = "PATCH /orgs/{org}";
const BASE = "default_repository_permission";
const want = (values) => Object.fromEntries(Object.entries(values).map(([key, value]) => [key, { value }]));
const have = (values) => want(want(values));

export const table = [
  [want({ name: "Acme" }), have({ name: "Acme", blog: "x" }), [], []],
  [want({ blog: "", name: "Acme" }), have({ name: "", blog: "x" }), ["update blog", "update name"], [
    [PATCH, { name: "Acme", blog: "" }],
  ]],
  [want({ [BASE]: "admin" }), have({ [BASE]: "read" }), [`update ${BASE} weakens new_admin`], [
    [PATCH, { [BASE]: "admin" }],
  ]],
  [want({ [BASE]: "none" }), have({ [BASE]: "read" }), [`update ${BASE} removes_access`], [[PATCH, {
    [BASE]: "none",
  }]]],
  [{ [CREATION]: { value: true, except: [PRIVATE] } }, have({ [CREATION]: false }), [`update ${CREATION} weakens`], [
    [PATCH, { [CREATION]: true, [PRIVATE]: false }],
  ]],
  [want({ deploy_keys_enabled_for_repositories: false }), {}, [], []],
];
