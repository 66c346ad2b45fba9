// The writes of one change to an environment: its rules, and then a request for each pattern.
import { UserError } from "../../../ui/errors.ts";
import type { Change } from "../../model/change.ts";
import { changedKeys, type Fields, missingFrom, pick, same } from "../../model/json.ts";
import type { ApiRequest, SendContext } from "../resource.ts";
import {
  type Environment,
  givenId,
  indexAmong,
  type LiveEnvironment,
  MAX_REVIEWERS,
  NO_RULES,
  type Reviewer,
  type Rules,
  rulesAfter,
  rulesIn,
  whyDropped,
} from "./environment.ts";
import { ENVIRONMENT, PATTERNS, readAgain } from "./read.ts";

type Request = Omit<ApiRequest, "changes">;

export function environmentRequests(change: Change<Partial<Environment>, LiveEnvironment>): Request[] {
  const { key, before, after, live: { value: live } = {} } = change;
  const at = { environment: live?.name ?? key };
  // After its variables and secrets, which an undo removes too.
  if (!after) return [{ route: `DELETE ${ENVIRONMENT}`, at, turn: "late" }];
  // A saved plan knows only what changes.
  const was = live ? rulesIn(live) : { ...NO_RULES, ...before };
  const is = rulesAfter(after, was);
  const variables = Object.entries(after.lost_variables ?? {});
  return [
    ...change.action === "add" ? creation(at.environment, is) : update(was, is, live),
    ...patternRequests(was, is, live),
    ...variables.map(([name, value]) => ({ route: `POST ${ENVIRONMENT}/variables`, body: { name, value } })),
  ].map((request: Request) => ({ ...request, at: { ...at, ...request.at } }));
}

/** GitHub's description has no `can_admins_bypass`, so that is sent only to a host that has shown it. */
function creation(name: string, is: Rules): Request[] {
  const [first, second] = [put(NO_RULES, { ...is, can_admins_bypass: true }), put(NO_RULES, is)];
  if (is.can_admins_bypass) return [first];
  return [first, {
    ...second,
    async finish(body, context) {
      const made = await readAgain(name, context);
      if (made.can_admins_bypass !== undefined) return await second.finish!(body, context);
      return void context.directory.policyContext.github.context.ui.warnOnce(
        `can_admins_bypass is left out: ${NOT_OFFERED}`,
      );
    },
  }];
}

/** GitHub may drop every new reviewer. So where none of the present ones is to stay, they go once a new one has taken. */
function update(was: Rules, is: Rules, live?: LiveEnvironment): Request[] {
  if (same(bodyOf(was), bodyOf(is))) return [];
  const last = put(was, is, live);
  const isKept = (one: Reviewer): boolean => !!live && indexAmong(live, one) >= 0;
  if (was.reviewers.length === 0 || is.reviewers.length === 0 || is.reviewers.some(isKept)) return [last];
  const both = [...is.reviewers.slice(0, MAX_REVIEWERS - 1), ...was.reviewers].slice(0, MAX_REVIEWERS);
  return [put(was, { ...was, reviewers: both }, live), {
    ...last,
    async finish(given, context) {
      const body = await last.finish!(given, context);
      const { reviewer_ids } = await readAgain(live!.name, context);
      if ((body!.reviewers as Array<{ id: number }>).some(({ id }) => reviewer_ids.includes(id))) return body;
      const { message, hint } = whyDropped(is.reviewers);
      throw new UserError(`its present reviewers stay, since ${message}`, hint);
    },
  }];
}

export const NOT_OFFERED = "this host's API does not have it";

/** The rules under the keys of the PUT. */
function bodyOf({ branches, tags: _, ...others }: Rules): Fields {
  const policy = { protected_branches: branches === "protected", custom_branch_policies: Array.isArray(branches) };
  return { ...others, deployment_branch_policy: branches === "all" ? null : policy };
}

/** It resets what it is not sent. But a lesser plan refuses a key that it lacks, even with the default value. */
function put(was: Rules, is: Rules, live?: LiveEnvironment): Request {
  const body = pick(bodyOf(is), [was, is].flatMap((rules) => changedKeys(bodyOf(NO_RULES), bodyOf(rules))));
  return {
    route: `PUT ${ENVIRONMENT}`,
    body,
    finish: async (body, context) =>
      body.reviewers
        ? { ...body, reviewers: await Promise.all(is.reviewers.map((one) => withId(one, live, context))) }
        : body,
  };
}

async function withId(one: Reviewer, live: LiveEnvironment | undefined, { directory }: SendContext): Promise<Fields> {
  const type = one.team ? "Team" : "User";
  const known = givenId(one) ?? live?.reviewer_ids[indexAmong(live, one)];
  return { type, id: known ?? await directory.idOf(type, one.team ?? one.user!) };
}

/** The new ones come first, since all may deploy while there is none. */
function patternRequests(was: Rules, is: Rules, live?: LiveEnvironment): Request[] {
  if (typeof is.branches === "string") return [];
  const kinds = [["branch", "branches"], ["tag", "tags"]] as const;
  return [
    ...kinds.flatMap(([type, key]) =>
      missingFrom(was[key], is[key]).map((name) => ({ route: `POST ${PATTERNS}`, body: { name, type } }))
    ),
    ...kinds.flatMap(([type, key]) =>
      missingFrom(is[key], was[key]).map((name) => ({
        route: `DELETE ${PATTERNS}/{item}`,
        at: { item: live?.patterns?.find((one) => one.name === name && one.type === type)?.id },
      }))
    ),
  ];
}
