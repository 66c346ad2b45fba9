// Classic branch protection rules, by pattern.
import * as z from "zod";
import { byShape, fields, flag, listOf, oneOf, text, wholeNumberUpTo } from "../../config/schema.ts";
import { ADMINISTER, READ_ADMINISTRATION } from "../../github/needs.ts";
import type { List } from "../../github/sections.ts";
import { pick } from "../json.ts";
import {
  FOR_ADMINS,
  NEW_RULE,
  type Protection,
  PROTECTION_FIELDS,
  PROTECTION_FLAGS,
  protectionFromNode,
  protectionInput,
  type ProtectionNode,
} from "./branch_protection/rule.ts";
import { hiddenAppWeakening, protectionWeakening, shadowing } from "./branch_protection/weakening.ts";
import { defineCollection } from "./collection/collection.ts";
import { addition, changedFields, mapValues, oneByOne } from "./collection/items.ts";

const RULES: List = {
  name: "branchProtectionRules",
  node: "...Protection",
  fragment: `fragment Protection on BranchProtectionRule { ${PROTECTION_FIELDS} }`,
  pageSize: 50,
};

export const protection = fields({
  pattern: text,
  required_reviews: z.preprocess(
    (value) => value === false ? null : value,
    wholeNumberUpTo(6).nullable().transform((count) => count ?? false as const),
  )
    .meta({ type: ["integer", "boolean"] }).optional(),
  require_status_checks: byShape(
    oneOf("false").transform(() => false as const).meta({ enum: [false] }),
    fields({ strict: flag.default(false), contexts: listOf(text).default([]) }),
  ).optional(),
  ...Object.fromEntries(Object.keys(PROTECTION_FLAGS).map((name) => [name, flag.optional()])) as Record<never, never>,
});

export const protectionList = listOf(protection).optional();

export const branchProtection = defineCollection<Protection>()({
  key: "branch_protection",
  noun: "protection of",
  permissions: { plan: READ_ADMINISTRATION, apply: ADMINISTER },
  manual:
    `A list of \`pattern\`, \`required_reviews\` (a number or false), \`require_status_checks\` (\`strict\` and \`contexts\`, or false), and the flags ${
      Object.keys(PROTECTION_FLAGS).map((name) => `\`${name}\``).join(", ")
    }.`,
  isGuard: true,
  followsBranchRename: true,

  schema: protectionList,
  merge: (earlier, later) => ({ ...earlier, ...later }),
  needsFormat2: ({ zero_may_be_off }) => !!zero_may_be_off,

  query: () => ({
    list: RULES,
    forAdmins: FOR_ADMINS,
    items: (nodes: ProtectionNode[]) =>
      nodes.map((node) => [node.pattern, { id: node.id, value: protectionFromNode(node) }]),
  }),
  adapt: (declared, live) =>
    Promise.resolve(mapValues(declared, ({ zero_may_be_off, ...rule }, pattern) => {
      const isOff = zero_may_be_off && rule.required_reviews === 0 &&
        live.get(pattern)?.value.required_reviews === false;
      return isOff ? { ...rule, required_reviews: false } : rule;
    })),

  add: (want, { key, all }) => ({
    ...addition(want, { ...want, check_apps: undefined }),
    weakens: shadowing(key, want, all),
  }),
  update({ check_apps, ...want }, { value }) {
    const delta = changedFields(want, value);
    if (!delta) return undefined;
    const weakens = [...protectionWeakening(delta.before, delta.after), ...hiddenAppWeakening(value, delta.after)];
    const namesApps = check_apps && delta.after.require_status_checks;
    return { ...delta, after: namesApps ? { ...delta.after, check_apps } : delta.after, weakens };
  },
  remove: () => ({ weakens: ["it is removed"] }),
  requests: oneByOne(({ key, action, id, after = {}, live }, { current }) => {
    if (action === "remove") return { mutation: "deleteBranchProtectionRule", body: { branchProtectionRuleId: id } };
    const input = protectionInput({ ...live?.value, ...after }, Object.keys(after));
    return action === "add"
      ? { mutation: "createBranchProtectionRule", body: { repositoryId: current.nodeId, pattern: key, ...input } }
      : { mutation: "updateBranchProtectionRule", body: { branchProtectionRuleId: id, ...input } };
  }),

  toSpec: (have) => have,
  written(after, before = NEW_RULE) {
    const rule = { ...before, ...after };
    const contexts = rule.require_status_checks ? rule.require_status_checks.contexts : [];
    return {
      ...rule,
      // GitHub drops these along with the reviews.
      ...rule.required_reviews === false &&
        { dismiss_stale_reviews: false, require_code_owner_reviews: false, require_last_push_approval: false },
      check_apps: pick(rule.check_apps ?? {}, contexts) as Protection["check_apps"],
    };
  },

  toFacts: (live) =>
    Promise.resolve([...live].map(([key, { value: { check_apps: _, ...value } }]) => ({ key, value }))),
  toEntry: (facts) => facts.map(({ key, value }) => ({ pattern: key, ...value })),
});
