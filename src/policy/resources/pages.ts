// A repo has one site or none, so this collection has one key.
import { need } from "../../github/permissions.ts";
import { cannotBeUndone, unavailable } from "../model/change.ts";
import { warnIf } from "../model/fault.ts";
import { readSubscription } from "../read/subscription.ts";
import { defineCollection } from "./collection/collection.ts";
import { addition, changedFields, oneByOne } from "./collection/items.ts";
import { mayBePrivate, refuseMissingBranches } from "./pages/limits.ts";
import { siteRequest } from "./pages/requests.ts";
import { readSite, settled, type Site, site } from "./pages/site.ts";
import { visibilityAfter } from "./visibility.ts";

const KEY = "pages";
const SITE = "site";
const NO_SOURCE = { error: "the Pages site needs a source, or build_type: workflow" };
const NEVER_PRIVATE = "only a private or internal repo on Enterprise Cloud can have a private site";

function siteItems(declared: Site): Map<string, Site> {
  return new Map([[SITE, declared]]);
}

export const pages = defineCollection<Site>()({
  key: KEY,
  noun: "Pages",
  permissions: { plan: need({ pages: "read" }), apply: need({ pages: "write", administration: "write" }) },
  manual:
    "The site's `build_type` (`legacy` or `workflow`), `source` (`branch`, and `path`: `/` or `/docs`), `cname` (or null), `https_enforced` and `public`; or false for no site. Layers merge key by key.",
  isFixed: true,

  schema: site.optional(),
  load: siteItems,
  merge({ isOff: _, ...earlier }, later) {
    if (later.isOff) return later;
    // What the later layer says of the build replaces what contradicts it.
    if (later.source) delete earlier.build_type;
    if (later.build_type === "workflow") delete earlier.source;
    return { ...earlier, ...later };
  },
  faults(declared) {
    const { build_type, source } = declared.get(SITE) ?? {};
    const cause = "the source of a Pages site has no effect while build_type is workflow";
    return warnIf(build_type === "workflow" && source, ["source"], cause, "Remove one of the two.");
  },

  async fetch(policyContext, { repo, needs }) {
    // Most repos have none, and the answer that says so costs quota every time.
    if (needs.together?.isFirstLook && repo!.hasPages === false) return [];
    const value = await readSite(policyContext, repo!);
    return value ? [[SITE, { value }]] : [];
  },
  async adapt(declared, live, { directory: { policyContext } }, gaps, target) {
    const [want, have] = [declared.get(SITE), live.get(SITE)?.value];
    if (!want || want.isOff) return declared;
    const isPublicRepo = visibilityAfter(target) === "public";
    if (!have && !isPublicRepo && await readSubscription(policyContext) === "free") {
      gaps.push(unavailable(KEY, "a free plan has no Pages for a private repo"));
      return new Map();
    }
    const { public: isPublic = true, ...rest } = want;
    if (isPublic || have?.public === false || await mayBePrivate(policyContext, isPublicRepo)) {
      return declared;
    }
    gaps.push(unavailable(have ? `${KEY}.public` : KEY, `${NEVER_PRIVATE}${have ? "" : ", so none is made"}`));
    return have ? siteItems(rest) : new Map();
  },

  isAbsent: ({ isOff }) => !!isOff,
  add(declared, { comparison }) {
    const want = settled(declared);
    if (!want.source && want.build_type !== "workflow") return NO_SOURCE;
    const isExposed = comparison && visibilityAfter(comparison) !== "public" && want.public !== false;
    return {
      ...addition(want),
      weakens: isExposed ? ["anyone may be able to read it, though the repo is not public"] : [],
    };
  },
  update(declared, { value: have }) {
    const want = settled(declared, have);
    if (want.build_type === "legacy" && !want.source && have.build_type !== "legacy") return NO_SOURCE;
    const delta = changedFields(want, have);
    if (!delta) return undefined;
    const weakens = [
      ...delta.after.public ? ["anyone can read it"] : [],
      ...delta.after.https_enforced === false ? ["it is served without HTTPS too"] : [],
    ];
    // A new domain has no certificate yet, so GitHub may stop enforcing HTTPS.
    if (delta.after.cname && want.https_enforced) delta.after.https_enforced = true;
    return { ...delta, weakens };
  },
  remove: ({ value }) => ({ before: value }),
  review: (policyContext, _, plans) => refuseMissingBranches(policyContext, plans, KEY),
  risks: ({ action }) => action === "remove" ? [cannotBeUndone("what is published is deleted")] : [],
  requests: oneByOne(siteRequest),

  toSpec: (have) => have,
  written: (after, before) => settled({ ...before, ...after }),
  toFacts: (live) =>
    Promise.resolve(
      [...live].map(([key, { value }]) => ({ key, value: { ...value, cname: value.cname ?? undefined } })),
    ),
  toEntry: ([fact]) => fact!.value.isOff ? false : fact!.value,
});
