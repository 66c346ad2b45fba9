import { GitHubError } from "../../github/errors.ts";
import { need } from "../../github/permissions.ts";
import { joinedWithHint } from "../../ui/errors.ts";
import { cannotBeUndone, readFailure } from "../model/change.ts";
import { type Fields, missingFrom, normalized, pick } from "../model/json.ts";
import { ACTIONS_OFF } from "../read/server.ts";
import { shown } from "../show/values.ts";
import { defineCollection } from "./collection/collection.ts";
import { addition, changedFields, keyed } from "./collection/items.ts";
import { keyIn } from "./environments/contents.ts";
import {
  type Environment,
  indexAmong,
  letsAllDeploy,
  type LiveEnvironment,
  NO_RULES,
  overridden,
  type Reviewer,
  reviewersAsIn,
  rulesAfter,
  rulesIn,
  rulesInForce,
  whyDropped,
} from "./environments/environment.ts";
import { withCheckedReviewers, withoutUnavailable } from "./environments/fitting.ts";
import { addressOfEnvironment, LIST_PATH, readEnvironments, readVariables, withPatterns } from "./environments/read.ts";
import { reviewRemovals } from "./environments/removals.ts";
import { environmentRequests } from "./environments/requests.ts";
import { environmentFaults, environmentsSchema } from "./environments/schema.ts";
import { weakenings } from "./environments/weakening.ts";

const isEmpty = (list: Fields | undefined): boolean => !!list && Object.keys(list).length === 0;

export const environments = defineCollection<Environment, LiveEnvironment>()({
  key: "environments",
  noun: "environment",
  permissions: { plan: need({ actions: "read" }), apply: need({ actions: "read", administration: "write" }) },
  manual:
    "Name to `reviewers`, `wait_timer`, `prevent_self_review`, `can_admins_bypass`, `branches`, `tags`, `variables` and `secrets`. With `keeps_patterns: true`, other branch and tag patterns stay. See [environments](environments.md).",

  schema: environmentsSchema,
  load: (entry, { list }) =>
    keyed(
      list,
      Object.entries(entry).map(([name, one]) => [name.toLowerCase(), {
        name,
        ...rulesIn(one ?? {}),
        ...one?.keeps_patterns !== undefined && { keeps_patterns: one.keeps_patterns },
        ...isEmpty(one?.variables) && { empty_variables: true },
        ...isEmpty(one?.secrets) && { empty_secrets: true },
      }]),
    ),
  // The first spelling of the name stays.
  merge: (earlier, later) => ({ ...overridden(earlier, later), name: earlier.name }),
  faults: environmentFaults,

  async resolve(declared, directory) {
    const checked = new Map<string, Environment>();
    for (const [key, one] of declared) checked.set(key, await withCheckedReviewers(one, directory));
    return checked;
  },
  async fetch(policyContext, { repo, current, declared, whole }) {
    const items = new Map<string, { value: LiveEnvironment }>();
    for (const one of await readEnvironments(policyContext, repo!, current)) {
      const key = one.name.toLowerCase();
      const want = declared.get(key);
      const isCompared = whole === "all" || (want && (whole || want.branches || want.tags));
      items.set(key, { value: isCompared ? await withPatterns(policyContext, repo!, one) : one });
    }
    return items;
  },
  cost: { path: LIST_PATH },
  ifNotOnServer: ACTIONS_OFF,
  adapt: withoutUnavailable,

  keyOf: (name) => name.toLowerCase(),
  name: (_, { want, have }) => (want ?? have.value).name,
  add({ name, lost_variables, ...want }, { comparison }) {
    // Those that the same undo adds by themselves are not sent twice.
    const added = comparison?.desired.items.environment_variables;
    const lost = Object.entries(lost_variables ?? {}).filter(([variable]) => !added?.has(keyIn(name, variable)));
    const rules = rulesInForce(rulesAfter(want, NO_RULES));
    if (lost.length === 0) return addition({ name, ...rules }, rules);
    const variables = Object.fromEntries(lost);
    return addition({ name, ...rules, lost_variables: variables }, { ...rules, variables: Object.keys(variables) });
  },
  update(want, { value: have }) {
    const was = { ...rulesIn(have), reviewers: reviewersAsIn(want, have) };
    const is = pick(rulesAfter(want, was), Object.keys(was)) as typeof was;
    const changed = changedFields(is, was);
    if (changed && have.has_hidden_reviewer) {
      return { gap: readFailure(`environment ${shown(have.name)}`, "it has a reviewer that this token may not see") };
    }
    return changed && { ...changed, weakens: weakenings(was, is) };
  },
  remove: () => ({
    weakens: ["a workflow can make it again, without its rules"],
    risks: [cannotBeUndone("its secrets and its record of deployments are lost")],
  }),
  review: (policyContext, _, plans) => reviewRemovals(policyContext, plans),

  async complete(policyContext, repo, { value }, { action }) {
    if (action !== "remove") return value;
    const variables = await readVariables(policyContext, addressOfEnvironment(repo!, value.name)).catch((error) => {
      if (!(error instanceof GitHubError) || error.isTransient) throw error;
      policyContext.github.context.ui.warnOnce(
        `undo will not restore the variables of a removed environment: ${error.reason}`,
      );
      return [];
    });
    const lost_variables = Object.fromEntries(variables.map(({ name, value }) => [name, value]));
    return { ...await withPatterns(policyContext, repo!, value), lost_variables };
  },
  requests: (changes) =>
    changes.flatMap((change) => environmentRequests(change).map((request) => ({ ...request, changes: [change] }))),
  whyNotTaken({ before, after }) {
    const dropped = missingFrom(before?.reviewers, after?.reviewers) as Reviewer[];
    return dropped.length > 0 ? joinedWithHint(whyDropped(dropped)) : undefined;
  },

  toSpec: (have) => ({ name: have.name, ...rulesIn(have), ...pick(have, ["lost_variables"]) }),
  alsoRecords: ({ key: environment, after }) =>
    Object.entries(after?.lost_variables ?? {}).map(([name, value]) => (
      { kind: "environment_variables", key: keyIn(environment, name), after: { environment, value } }
    )),
  // With every rule, so that `undo` leaves one alone that has gained some since.
  written: (after, before) => ({ ...before ?? NO_RULES, ...after }) as Environment,
  withDefaults: ({ reviewers, ...written }, have) => ({
    ...written,
    ...reviewers && { reviewers: reviewers.map((one) => have.reviewers[indexAmong(have, one)] ?? one) },
  }),
  // The same undo may give a team its earlier name, so one that stays a reviewer goes by its id.
  restore(spec, have) {
    const byId = (one: Reviewer): Reviewer => {
      const id = one.team && have?.value.reviewer_ids[indexAmong(have.value, one)];
      return id ? { team: `id:${id}` } : one;
    };
    return { key: spec.name.toLowerCase(), value: { ...spec, reviewers: spec.reviewers?.map(byId) } };
  },

  toFacts: (live) =>
    Promise.resolve([...live].map(([key, { value }]) => {
      const rules = {
        ...value,
        ...letsAllDeploy(value) && { branches: NO_RULES.branches },
        ...value.has_hidden_reviewer && { reviewers: [], prevent_self_review: false },
      };
      return { key, value: { name: value.name, ...normalized(rulesInForce(rules)) } };
    })),
  toEntry: (facts) =>
    Object.fromEntries(facts.map(({ value }) => [value.name, {
      ...rulesIn(value as Environment),
      keeps_patterns: value.keeps_patterns,
      ...value.empty_variables && { variables: {} },
      ...value.empty_secrets && { secrets: {} },
    }])),
});
