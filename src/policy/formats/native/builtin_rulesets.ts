import type { Fields } from "../../model/json.ts";

const on = (...include: string[]): Fields => ({ conditions: { ref_name: { include } } });
const plain = (...types: string[]): Fields[] => types.map((type) => ({ type }));
const GUARDS = plain("deletion", "non_fast_forward");
const LINEAR = [...GUARDS, ...plain("required_linear_history")];

function reviews(count: number, byCodeOwner = false): Fields {
  const parameters = {
    required_approving_review_count: count,
    dismiss_stale_reviews_on_push: true,
    require_code_owner_review: byCodeOwner,
  };
  return { type: "pull_request", parameters };
}

/** What a policy may refer to without defining it. A definition of the same name takes its place. */
export const BUILTIN_RULESETS: Readonly<Record<string, Fields>> = {
  "strict-main": { ...on("~DEFAULT_BRANCH"), rules: [...LINEAR, reviews(2, true)] },
  "relaxed-devel": { ...on("refs/heads/devel"), rules: [...GUARDS, reviews(1)] },
  "oss-main-protection": { ...on("~DEFAULT_BRANCH"), rules: [...LINEAR, reviews(1)] },
  "oss-main-bypass": {
    ...on("~DEFAULT_BRANCH"),
    rules: [...LINEAR, reviews(1)],
    bypass_actors: [{ role: "maintain" }, { role: "admin" }],
  },
  "internal-main-protection": { ...on("~DEFAULT_BRANCH"), rules: LINEAR },
  "tag-protection": { ...on("refs/tags/v*"), target: "tag", rules: plain("deletion", "update") },
};
