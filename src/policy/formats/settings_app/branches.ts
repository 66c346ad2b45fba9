// The `branches` section: bodies of GitHub's REST request to protect a branch, as classic rules.
import type { Part } from "../../../config/part.ts";
import { flag, listOf, text, wholeNumberUpTo } from "../../../config/schema.ts";
import { namesInBrief } from "../../../ui/text.ts";
import { appId } from "../../resources/branch_protection.ts";
import { ACTOR_KINDS, type Actors, listsShape } from "../../resources/branch_protection/lists.ts";
import { type Protection, REVIEW_OPTIONS } from "../../resources/branch_protection/rule.ts";
import { byName, itemsOf, type Reading, warnOfOtherKeys } from "./keys.ts";
import { changed, childrenOf } from "./merge.ts";

/** In place of a list of checks, safe-settings keeps those that GitHub has. */
export const EXTERNAL = "{{EXTERNALLY_DEFINED}}";

const REQUIRED = ["required_pull_request_reviews", "required_status_checks", "enforce_admins", "restrictions"];
/** The request turns these off where it leaves them out. */
const OPTIONAL_FLAGS = {
  required_linear_history: "require_linear_history",
  required_conversation_resolution: "require_conversation_resolution",
  allow_force_pushes: "allow_force_pushes",
  allow_deletions: "allow_deletions",
  block_creations: "block_creations",
  lock_branch: "lock_branch",
  allow_fork_syncing: "allow_fork_syncing",
};
const OTHER_FLAGS = { enforce_admins: "enforce_admins", required_signatures: "require_signed_commits" };
const REVIEW_FLAGS = {
  dismiss_stale_reviews: "dismiss_stale_reviews",
  require_code_owner_reviews: "require_code_owner_reviews",
  require_last_push_approval: "require_last_push_approval",
} satisfies Record<typeof REVIEW_OPTIONS[number], string>;

/** The rules by pattern, and their places under the keys that a fault names. */
export function readBranches(
  section: Part,
  defaultBranch: string,
  reading: Reading,
): { rules: Map<string, Protection>; places: Part[] } {
  const { warn, isSafeSettings } = reading;
  const items = itemsOf(section).map((item) => {
    warnOfOtherKeys(item, ["name", "protection"], warn);
    return isSafeSettings && item.at("name").value === "default" ? changed(item, { name: defaultBranch }) : item;
  });
  const named = byName(items.filter((item) => item.at("protection").exists), "name", warn, (name) => name);
  for (const [name, { where }] of named.filter(([name]) => /[*?[]/.test(name))) {
    warn(`${where}: "${name}" is used as a pattern. The tool itself protects only a branch that exists, by its name.`);
  }
  return {
    rules: new Map(named.map(([name, item]) => [name, readProtection(item.at("protection"), reading)])),
    places: named.map(([, item]) => item),
  };
}

function readProtection(part: Part, reading: Reading): Protection {
  const { warn, isSafeSettings, isFragment } = reading;
  if (Object.keys(childrenOf(part)).length === 0) return { absent: true };
  warnOfOtherKeys(part, [...new Set([...REQUIRED, ...Object.keys({ ...OPTIONAL_FLAGS, ...OTHER_FLAGS })])], warn);
  const missing = REQUIRED.filter((key) => !part.at(key).exists);
  if (missing.length > 0 && !isSafeSettings && !isFragment) {
    warn(
      `${part.where}: the app cannot protect a branch without ${namesInBrief(missing, true)}. ` +
        "Here what is missing is left alone, and the rest is applied.",
    );
  }
  const [reviews, checks, pushers] = ["required_pull_request_reviews", "required_status_checks", "restrictions"]
    .map((key) => part.at(key)) as [Part, Part, Part];
  return {
    ...flagsIn(part, OPTIONAL_FLAGS, !isSafeSettings),
    ...flagsIn(part, OTHER_FLAGS, false),
    ...reviews.exists && (isOff(reviews) ? { required_reviews: false } : readReviews(reviews, reading)),
    ...checks.exists && (isOff(checks) ? { require_status_checks: false } : readChecks(checks, reading)),
    ...pushers.exists &&
      (isOff(pushers) ? { restrict_pushes: false } : { push_allowances: actorsIn(pushers, reading) }),
  };
}

function isOff({ value }: Part): boolean {
  return value === null || value === false;
}

/** Null is off. */
function flagsIn(block: Part, names: Record<string, string>, isOffIfMissing: boolean): Protection {
  const given = Object.entries(names).filter(([key]) => isOffIfMissing || block.at(key).exists);
  return Object.fromEntries(given.map(([key, ours]) => [ours, block.at(key).parse(flag.nullish()) ?? false]));
}

function actorsIn(block: Part, { warn }: Reading): Actors {
  warnOfOtherKeys(block, [...ACTOR_KINDS], warn);
  const lists = Object.fromEntries(ACTOR_KINDS.map((kind) => [kind, block.at(kind).value ?? []]));
  return block.parse(listsShape.push_allowances, lists)!;
}

function readReviews(block: Part, reading: Reading): Protection {
  const keys = ["required_approving_review_count", "dismissal_restrictions", "bypass_pull_request_allowances"];
  warnOfOtherKeys(block, [...keys, ...REVIEW_OPTIONS], reading.warn);
  const [count, dismissers, bypassers] = keys.map((key) => block.at(key)) as [Part, Part, Part];
  const isRestricted = Object.keys(childrenOf(dismissers)).length > 0;
  return {
    required_reviews: count.parse(wholeNumberUpTo(6).nullish()) ?? 1,
    ...flagsIn(block, REVIEW_FLAGS, !reading.isSafeSettings),
    ...dismissers.exists &&
      (isRestricted ? { dismissal_restrictions: actorsIn(dismissers, reading) } : { restrict_dismissals: false }),
    ...bypassers.exists && { pull_request_bypassers: actorsIn(bypassers, reading) },
  };
}

function readChecks(block: Part, { warn, isSafeSettings }: Reading): Protection {
  warnOfOtherKeys(block, ["strict", "contexts", "checks"], warn);
  const checks = itemsOf(block.at("checks")).map((check) => ({
    context: warnOfOtherKeys(check, ["context", "app_id"], warn).at("context").parse(text),
    id: check.at("app_id").parse(appId.nullish()),
  }));
  const written = block.at("contexts").parse(listOf(text).nullish()) ?? [];
  const contexts = [...new Set([...written, ...checks.map(({ context }) => context)])];
  const strict = block.at("strict").parse(flag.nullish()) ?? false;
  const isUnlisted = !block.at("contexts").exists && !block.at("checks").exists;
  if (isUnlisted || isSafeSettings && contexts.includes(EXTERNAL)) {
    return { require_status_checks: { strict, contexts: [] }, keeps_checks: true };
  }
  const apps = checks.flatMap(({ context, id }) => id ? [[context, id] as const] : []);
  return {
    require_status_checks: { strict, contexts },
    ...apps.length > 0 && { check_app_ids: Object.fromEntries(apps) },
  };
}
