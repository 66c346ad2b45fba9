import type { Part } from "../../config/part.ts";
import { compileRegex } from "../../config/pattern.ts";
import { fields, flag, listOf, matching, refined } from "../../config/schema.ts";
import { need } from "../../github/permissions.ts";
import { REPO } from "../../github/repo.ts";
import type { List } from "../../github/sections.ts";
import { ConfigError } from "../../ui/errors.ts";
import { cannotBeUndone, type Item } from "../model/change.ts";
import { faultIf, refusedIf, warnIf } from "../model/fault.ts";
import { defineCollection } from "./collection/collection.ts";
import { addition, changedFields, inList, keyed, mapValues, oneByOne } from "./collection/items.ts";

/** With `is_pattern`, the name is a regular expression: the labels that it matches stay as they are. */
export type Label = { name: string; color?: string; description?: string; aliases?: string[]; is_pattern?: boolean };

export interface LabelNode {
  name: string;
  color: string;
  description: string | null;
}

export const LABELS: List = { name: "labels", node: "name color description", pageSize: 100 };

const ONLY_EMOJI = /^(?:\p{Extended_Pictographic}|[\p{Emoji_Modifier}\p{Regional_Indicator}\s]|\u200d|\ufe0f)+$/u;

const labelName = matching(/^.{1,50}$/u, "a label name", "Use 1 to 50 characters.");

export const label = fields({
  name: labelName,
  color: matching(
    /^[\da-f]{6}$/,
    "a colour",
    'Write six hex digits, such as d73a4a. A "#" needs quotes.',
    (found) => found.replace(/^#/, "").toLowerCase(),
  ).optional(),
  description: matching(/^.{0,100}$/u, "a label description", "Use at most 100 characters, on one line.").nullable()
    .transform((found) => found ?? "").optional(),
  aliases: listOf(labelName).optional(),
});

const labelOrPattern = refined(
  fields({ ...label.shape, is_pattern: flag.optional() }),
  ({ is_pattern, ...one }): Label => {
    if (!is_pattern) return one;
    compileRegex(one.name);
    if (Object.keys(one).length === 1) return { ...one, is_pattern };
    throw new ConfigError("a pattern only keeps labels, and sets nothing", "Give it `name` alone.");
  },
);

/** GitHub's names are unique whatever their case. */
const keyOf = (name: string): string => name.toLowerCase();

export function aliasKeys({ aliases = [] }: Label): string[] {
  return aliases.map(keyOf);
}

export function labelItems(list: Part, all: Label[]): Map<string, Label> {
  return keyed(list, all.map((one) => [one.is_pattern ? `/${one.name}/` : keyOf(one.name), one]));
}

export function labelItem({ name, color, description }: LabelNode): [string, Item<Label>] {
  return [keyOf(name), {
    id: name,
    value: { name, color: color.toLowerCase(), description: description?.trim() ?? "" },
  }];
}

export const labels = defineCollection<Label>()({
  key: "labels",
  noun: "label",
  isCore: true,
  permissions: { plan: need({ issues: "read" }), apply: need({ issues: "write" }) },
  manual:
    "A list of `name`, `color`, `description`, `aliases`. A label with an alias for its name is renamed, and keeps its issues. " +
    "With `is_pattern: true`, `name` is a regular expression, and the labels that match it are never removed.",
  comesWithRepo: "GitHub's default labels",
  isInManifest: true,

  schema: listOf(labelOrPattern).optional(),
  load: (all, { list }) => labelItems(list, all),
  faults(declared) {
    const names = [...declared].flatMap(([key, one]) => [...new Set([key, ...aliasKeys(one)])]);
    const twice = [...Map.groupBy(names, (name) => name)].find(([, all]) => all.length > 1)?.[0];
    return [
      ...faultIf(
        twice,
        [],
        `the label name "${twice}" is claimed twice, by a name or an alias`,
        "Keep one of the two.",
      ),
      ...[...declared].filter(([, { is_pattern }]) => !is_pattern).flatMap(([key, { name }]) => [
        ...refusedIf(
          ONLY_EMOJI.test(name),
          [key],
          `GitHub takes no label of emoji alone, like "${name}"`,
          "Add a word.",
        ),
        ...warnIf(
          name.includes(","),
          [key],
          `GitHub is likely to refuse the comma in the label "${name}"`,
          "Remove it.",
        ),
      ]),
    ];
  },
  needsFormat2: ({ is_pattern }) => !!is_pattern,

  query: () => ({ list: LABELS, items: (nodes: LabelNode[]) => nodes.map(labelItem) }),
  adapt(declared, live) {
    const patterns = [...declared.values()].filter(({ is_pattern }) => is_pattern).map(({ name }) =>
      compileRegex(name)
    );
    const named = new Map([...declared].filter(([, { is_pattern }]) => !is_pattern));
    const taken = new Set([...named].flatMap(([key, one]) => [key, ...aliasKeys(one)]));
    for (const [key, { value: { name } }] of live) {
      if (!taken.has(key) && patterns.some((matches) => matches(name))) named.set(key, { name });
    }
    return Promise.resolve(named);
  },

  keyOf,
  name: (_, { want, have }) => (want ?? have.value).name,
  pair: (declared, live) => mapValues(declared, (one, key) => [key, ...aliasKeys(one)].find((name) => live.has(name))),
  add: ({ aliases: _, ...want }) => addition(want, { ...want, name: undefined }),
  update: ({ aliases: _, ...want }, { value }) => changedFields(want, value),
  remove: ({ value }) => ({ before: value }),
  spared({ value: { name } }, declared) {
    if (!declared.values().some((one) => one.aliases && aliasKeys(one).includes(keyOf(name)))) return undefined;
    return `the label "${name}" is kept for its issues: it cannot be renamed, since the new name is taken`;
  },
  risks: ({ action }) => action === "remove" ? [cannotBeUndone("its issues and pull requests lose it")] : [],
  requests: oneByOne(({ action, id, after: { name, ...rest } = {} }) =>
    inList(action, `${REPO}/labels`, id, { [action === "add" ? "name" : "new_name"]: name, ...rest })
  ),

  toSpec: (have) => have,
  written: (after, before) => ({ description: "", ...before, ...after }) as Label,
  // A rename that was never written, or has been taken back, leaves the label under its old name.
  locate: ({ key, before }, live) =>
    [key, (before as Partial<Label> | undefined)?.name ?? key].map(keyOf).find((name) => live.has(name)),
  restore(spec, have, live) {
    const key = keyOf(spec.name);
    if (!have || live.get(key) === have) return { key, value: spec };
    return live.has(key) ? undefined : { key, value: { ...spec, aliases: [have.value.name] } };
  },

  toFacts: (live) =>
    Promise.resolve([...live].map(([key, { value }]) => {
      const fault = label.safeParse(value).error?.issues[0]?.message;
      return fault ? { key, fault } : { key, value };
    })),
  toEntry: (facts) => facts.map(({ value }) => value),
});
