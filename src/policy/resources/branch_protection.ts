// Classic branch protection rules, by pattern.
import * as z from "zod";
import { byShape, fields, flag, listOf, mapOf, matching, oneOf, text, wholeNumberUpTo } from "../../config/schema.ts";
import { GitHubError } from "../../github/errors.ts";
import { ADMINISTER, READ_ADMINISTRATION } from "../../github/needs.ts";
import { namesInBrief } from "../../ui/text.ts";
import { cannotBeUndone, readFailure, type Risk } from "../model/change.ts";
import { type Fields, missingFrom, pick } from "../model/json.ts";
import { shown } from "../show/values.ts";
import { fitted, withActorIds, withCheckedNames, withNewSlugs } from "./branch_protection/actors.ts";
import { movedChecks, withLiveChecks } from "./branch_protection/checks.ts";
import { protectionFaults } from "./branch_protection/faults.ts";
import {
  addedTo,
  labelsOf,
  LIST_KEYS,
  listsIn,
  listsShape,
  mergedRule,
  switchedOffBy,
  withBriefLists,
  withoutLists,
} from "./branch_protection/lists.ts";
import { lostPriority, shadowing, takeovers } from "./branch_protection/priority.ts";
import { readLosses, rulesQuery, unreadLosses } from "./branch_protection/read.ts";
import {
  checksOfHiddenApps,
  type LiveProtection,
  type Protection,
  PROTECTION_FLAGS,
  protectionInput,
  REVIEW_OPTIONS,
  ruleAfter,
} from "./branch_protection/rule.ts";
import { fittedReversal, withRecordedActors } from "./branch_protection/undo.ts";
import { hiddenAppWeakening, protectionWeakening } from "./branch_protection/weakening.ts";
import { defineCollection, type Obstacle } from "./collection/collection.ts";
import { addition, changedFields, oneByOne } from "./collection/items.ts";

const off = oneOf("false").transform(() => false as const).meta({ enum: [false] });

export const appId: z.ZodType<number> = matching(
  /^(-1|\d{1,15})$/,
  "an app's id",
  "Write its number, or -1 for any app.",
)
  .transform(Number).meta({ type: "integer" });

export const protection = fields({
  pattern: text,
  absent: flag.optional(),
  required_reviews: z.preprocess(
    (value) => value === false ? null : value,
    wholeNumberUpTo(6).nullable().transform((count) => count ?? false as const),
  )
    .meta({ type: ["integer", "boolean"] }).optional(),
  zero_may_be_off: flag.optional(),
  require_status_checks: byShape(
    off,
    fields({
      strict: flag.default(false),
      contexts: listOf(text).transform((names) => [...new Set(names)]).default([]),
    }),
  ).optional(),
  keeps_checks: flag.optional(),
  check_app_ids: mapOf(appId).optional(),
  required_deployments: byShape(off, listOf(text).transform((names) => names.length > 0 && names)).optional(),
  ...listsShape,
  ...Object.fromEntries(Object.keys(PROTECTION_FLAGS).map((name) => [name, flag.optional()])) as Record<never, never>,
});

export const protectionList = listOf(protection).optional();

const NEWER_KEYS = [
  "absent",
  "keeps_checks",
  "check_app_ids",
  "zero_may_be_off",
  "restrict_dismissals",
  "required_deployments",
  "allow_fork_syncing",
  ...LIST_KEYS,
] as const;

function quoted(keys: string[]): string {
  return keys.map((name) => `\`${name}\``).join(", ");
}

export const branchProtection = defineCollection<Protection, LiveProtection>()({
  key: "branch_protection",
  noun: "protection of",
  isCore: true,
  permissions: { plan: READ_ADMINISTRATION, apply: ADMINISTER },
  manual: "A list of `pattern`, `required_reviews` (a number or false), `require_status_checks` (`strict` and " +
    "`contexts`, or false), `required_deployments` (environments, or false), " +
    `the [lists](#who-may-push-bypass-or-dismiss) ${quoted(LIST_KEYS)}, and the flags ${
      quoted(Object.keys(PROTECTION_FLAGS))
    }. \`absent: true\` removes the rule. ` +
    "With `zero_may_be_off: true`, 0 reviews also accepts a rule that asks for no pull request. " +
    "`keeps_checks: true` leaves the `contexts` as they are, and `check_app_ids` gives the id of each check's app (-1 for any).",
  isGuard: true,
  followsBranchRename: true,

  schema: protectionList,
  merge: (earlier, later) => earlier.absent || later.absent ? later : mergedRule(earlier, later),
  isAbsent: ({ absent }) => !!absent,
  faults: protectionFaults,
  needsFormat2: (rule) => NEWER_KEYS.some((key) => rule[key] !== undefined),

  async resolve(declared, directory) {
    const rules = new Map<string, Protection>();
    for (const [pattern, rule] of declared) rules.set(pattern, await withCheckedNames(rule, directory));
    return rules;
  },
  query: rulesQuery,
  async adapt(declared, live, { directory }, gaps) {
    const isPersonal = directory.policyContext.owner.kind === "user";
    const rules = new Map<string, Protection>();
    for (const item of live.values()) item.value = withNewSlugs(item.value, directory);
    for (const [pattern, { zero_may_be_off, ...rule }] of declared) {
      const have = live.get(pattern)?.value;
      const mayBeOff = zero_may_be_off && !REVIEW_OPTIONS.some((name) => rule[name]);
      if (mayBeOff && rule.required_reviews === 0 && have?.required_reviews === false) {
        rule.required_reviews = false;
      }
      const named = withNewSlugs(
        await withRecordedActors(pattern, withLiveChecks(rule, have), have, directory, gaps),
        directory,
      );
      rules.set(pattern, await withActorIds(pattern, fitted(pattern, named, have, isPersonal, gaps), live, directory));
    }
    return rules;
  },

  add({ actor_ids, lookup_failure, absent: _, check_app_ids, ...want }, { key, all }) {
    if (lookup_failure) return unknown(key, lookup_failure);
    const shownFields = { ...withBriefLists(want), check_apps: undefined, check_app_ids };
    return { ...addition(withIds(want, actor_ids), shownFields), weakens: shadowing(key, want, all) };
  },
  update(declared, { value }, { key }) {
    const { check_apps, actor_ids, lookup_failure, recorded_names: _, absent: __, check_app_ids: ___, ...want } =
      declared;
    const failure = lookup_failure ?? listsIn(want).map(([list]) => value.unknown_lists?.[list]?.reason).find(Boolean);
    if (failure) return unknown(key, failure);
    const delta = changedFields(want, value) ?? { before: {}, after: {} as Protection, details: [] };
    const moved = movedChecks(declared, value);
    if (moved.details.length > 0) delta.after.require_status_checks = want.require_status_checks;
    if (Object.keys(delta.after).length === 0) return undefined;
    const weakens = [
      ...moved.weakens,
      ...protectionWeakening(value, { ...value, ...delta.after }),
      ...hiddenAppWeakening(value, delta.after),
    ];
    const namesApps = check_apps && delta.after.require_status_checks;
    const after = withIds({ ...delta.after, ...namesApps && { check_apps } }, actor_ids);
    const risks = "require_status_checks" in after ? [...lostApps(value), ...moved.risks] : [];
    return { before: delta.before, after, details: [...delta.details, ...moved.details], weakens, risks };
  },
  remove: ({ value }, { key, all, staying }) => ({
    weakens: ["it is removed"],
    risks: [...lostPriority(key, all, staying), ...lostApps(value)],
  }),
  notesOnUnmanaged: takeovers,
  spared: (_, declared) =>
    declared.values().some(({ lookup_failure }) => lookup_failure)
      ? "no classic rule is removed while one that may replace it cannot be written"
      : undefined,
  review: ({ github }, changes) => readLosses(github, changes),
  complete(_, __, { value }, change) {
    const [key] = unreadLosses(change);
    if (!key) return Promise.resolve(value);
    throw new GitHubError(
      `its ${key} could not be read for undo: ${value.unknown_lists?.[key]?.reason}`,
      undefined,
      502,
    );
  },
  requests: oneByOne(({ key, action, id, after = {}, live }, { current }) => {
    if (action === "remove") return { mutation: "deleteBranchProtectionRule", body: { branchProtectionRuleId: id } };
    const input = protectionInput({ ...live?.value, ...after }, Object.keys(after));
    return action === "add"
      ? { mutation: "createBranchProtectionRule", body: { repositoryId: current.nodeId, pattern: key, ...input } }
      : { mutation: "updateBranchProtectionRule", body: { branchProtectionRuleId: id, ...input } };
  }),
  whyNotTaken({ before = {}, after = {} }) {
    const dropped = [...new Set(listsIn(after).flatMap(([key, list]) => addedTo(before[key], list)))];
    if (dropped.length > 0) {
      return `GitHub leaves out whoever lacks write access to the repo. Grant it to ${
        namesInBrief(dropped, false)
      }. An invitation counts once it is accepted.`;
    }
    const missing = missingFrom(before.required_deployments, after.required_deployments).map(shown);
    return missing.length > 0 ? `Check that the repo has these environments: ${missing.join(", ")}.` : undefined;
  },

  toSpec: ({ unknown_lists: _, known_apps: __, ...rule }) => rule,
  written: ruleAfter,
  fitReversal: fittedReversal,
  restore: ({ known_actors: _, ...rule }: LiveProtection, _have, _live, { key }) => (
    { key, value: withoutLists(rule, (list) => switchedOffBy(rule, list)) }
  ),

  toFacts: (live, { policyContext: { owner } }) =>
    Promise.resolve([...live].flatMap(([key, { value }]) => [
      { key, value: importable(value, owner.kind === "user") },
      ...Object.entries(value.unknown_lists ?? {}).map(([list, { reason, isHidden }]) => (
        { key: `${key}, ${list}`, fault: reason, isWarning: isHidden }
      )),
    ])),
  toEntry: (facts) => facts.map(({ key, value }) => ({ pattern: key, ...value })),
});

function unknown(pattern: string, reason: string): Obstacle {
  return { gap: readFailure(`protection of ${shown(pattern)}`, reason) };
}

function lostApps(rule: LiveProtection): Risk[] {
  return checksOfHiddenApps(rule, Object.keys(rule.check_apps ?? {})).map((context) =>
    cannotBeUndone(`the check ${context} is tied to an app that this token may not see`)
  );
}

/** The ids are part of what is approved, so a name that has passed to another since the plan is not written. */
function withIds(change: Protection, ids: Protection["actor_ids"] = {}): Protection {
  const labels = listsIn(change).flatMap(([, list]) => labelsOf(list));
  return labels.length > 0 ? { ...change, actor_ids: pick(ids, labels) as typeof ids } : change;
}

/** An empty list is written too where it is in force, so that a later entry is drift. */
function importable(have: LiveProtection, isPersonal: boolean): Fields {
  const { check_apps: _, unknown_lists: __, known_actors: ___, known_apps: ____, ...rule } = have;
  if (isPersonal || rule.required_reviews === false) delete rule.restrict_dismissals;
  if (!rule.lock_branch && !rule.allow_fork_syncing) delete rule.allow_fork_syncing;
  return withBriefLists(withoutLists(rule, (key) => isPersonal || switchedOffBy(have, key)));
}
