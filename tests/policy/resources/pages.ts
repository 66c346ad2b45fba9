import * as fc from "fast-check";

const workflow = { build_type: "workflow" };
export const entry = fc.constantFrom(false, workflow, { ...workflow, https_enforced: false });
export const held = ({ pages }) => pages;

export const job = { repositories: { api: { pages: workflow } } };
export function furnish(world) {
  world.remote("api").pages = { build_type: "legacy" };
}

const docs = { build_type: "legacy", source: { branch: "main", path: "/docs" } };
const site = (more) => ({ site: { value: { ...docs, cname: null, https_enforced: true, public: true, ...more } } });

export const table = [
  [{ site: { source: { branch: "main" } } }, site({}), [], []],
  [{ site: { source: docs.source, cname: "a.example" } }, {}, ["add site weakens"], [["POST R/pages", docs]]],
  [{ site: workflow }, site({ cname: "a.example" }), ["update site"], [
    ["PUT R/pages", { ...workflow, cname: "a.example" }],
  ]],
  [{ site: { public: true } }, site({ public: false }), ["update site weakens"], [["PUT R/pages", { public: true }]]],
  [{ site: { https_enforced: false } }, site({}), ["update site weakens"], [["PUT R/pages", {
    https_enforced: false,
  }]]],
  [{ site: { isOff: true } }, {}, [], []],
  [{ site: { isOff: true } }, site({}), ["remove site cannot_be_undone"], [["DELETE R/pages"]]],
];
