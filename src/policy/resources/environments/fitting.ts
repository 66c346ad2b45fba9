// Fits what is declared to the teams and users that exist, and to what the owner's plan and the host offer.
import { GitHubError } from "../../../github/errors.ts";
import { type ReadFailure, unavailable } from "../../model/change.ts";
import { same } from "../../model/json.ts";
import type { Current, Desired } from "../../model/state.ts";
import type { Directory } from "../../read/directory.ts";
import { readSubscription } from "../../read/subscription.ts";
import { shown } from "../../show/values.ts";
import type { Items } from "../collection/collection.ts";
import type { Lookups } from "../resource.ts";
import { visibilityAfter } from "../visibility.ts";
import {
  type Environment,
  givenId,
  labelOf,
  type LiveEnvironment,
  NO_RULES,
  type Reviewer,
  RULE_KEYS,
  type Rules,
} from "./environment.ts";
import { NOT_OFFERED } from "./requests.ts";

const OF_ENTERPRISE: Array<keyof Rules> = ["reviewers", "wait_timer", "prevent_self_review", "can_admins_bypass"];

/** What a private repo lacks, by plan. */
const LACKING = new Map([["free", RULE_KEYS], ["pro", OF_ENTERPRISE], ["team", OF_ENTERPRISE]]);

/** A name that does not exist stops the plan. One that cannot be looked up may still be a reviewer already. */
export async function withCheckedReviewers(environment: Environment, directory: Directory): Promise<Environment> {
  const { owner } = directory.policyContext;
  const isPersonal = owner.kind === "user";
  const reviewers = environment.reviewers?.map((one) => withoutOwner(one, owner.name));
  const team_ids: Record<string, number> = {};
  for (const one of reviewers ?? []) {
    if (givenId(one) || (one.team && isPersonal)) continue;
    try {
      const id = await directory.idOf(one.team ? "Team" : "User", one.team ?? one.user!);
      if (one.team) team_ids[labelOf(one)] = id;
    } catch (error) {
      if (!(error instanceof GitHubError)) throw error;
    }
  }
  return { ...environment, ...reviewers && { reviewers }, team_ids };
}

/** A team may be written as in CODEOWNERS, after its organization. */
function withoutOwner(reviewer: Reviewer, owner: string): Reviewer {
  const isPrefixed = reviewer.team?.toLowerCase().startsWith(`${owner.toLowerCase()}/`);
  return isPrefixed ? { team: reviewer.team!.slice(owner.length + 1) } : reviewer;
}

/** Leaves out what cannot be had, with a gap for each. An environment that exists stays declared, and so is kept. */
export async function withoutUnavailable(
  declared: Map<string, Environment>,
  live: Items<LiveEnvironment>,
  { directory }: Lookups,
  gaps: ReadFailure[],
  target: { desired: Desired; current: Current },
): Promise<Map<string, Environment>> {
  const plan =
    visibilityAfter(target) === "private" && declared.size > 0 && await readSubscription(directory.policyContext) || "";
  const lacking = LACKING.get(plan) ?? [];
  const reason = `a private repo has none on the ${plan} plan`;

  return new Map([...declared].flatMap(([key, { ...want }]) => {
    const have = live.get(key)?.value;
    if (!have && plan === "free") return gaps.push(unavailable(`environment ${shown(want.name)}`, reason)), [];
    for (const rule of RULE_KEYS.filter((rule) => want[rule] !== undefined)) {
      const why = have && have[rule] === undefined
        ? NOT_OFFERED
        : lacking.includes(rule) && !same(want[rule], (have ?? NO_RULES)[rule]) && reason;
      if (!why) continue;
      gaps.push(unavailable(`${rule} of ${shown(want.name)}`, why));
      delete want[rule];
    }
    // GitHub cannot rename one, not even to another case.
    return [[key, { ...want, name: have?.name ?? want.name }]];
  }));
}
