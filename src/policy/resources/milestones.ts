import { fields, listOf, matching, oneOf, scalar, verbatim } from "../../config/schema.ts";
import { need } from "../../github/permissions.ts";
import { REPO } from "../../github/repo.ts";
import { ConfigError } from "../../ui/errors.ts";
import { equalsIgnoringCase } from "../../ui/text.ts";
import { cannotBeUndone, type Item } from "../model/change.ts";
import { defineCollection } from "./collection/collection.ts";
import { addition, changedFields, inList, keyed, mapValues, oneByOne } from "./collection/items.ts";

export type Milestone = {
  title: string;
  description?: string;
  state?: string;
  /** A day, such as 2027-01-31. */
  due_on?: string | null;
  /** Set by `undo` for one that it makes again, so that it does not rename another. */
  is_new?: true;
};

interface MilestoneNode {
  number: number;
  title: string;
  description: string | null;
  state: string;
  dueOn: string | null;
}

const DEFAULTS = { description: "", state: "open", due_on: null };
/** GitHub keeps only the day, as it is in California. At midnight UTC that is still the day before. */
const NOON = "T12:00:00Z";

const day = scalar((written) => {
  const [, date = ""] = /^(\d{4}-\d\d-\d\d)([T ]\d\d:\d\d.*)?$/i.exec(written) ?? [];
  if (date && new Date(date).toJSON()?.startsWith(date)) return date;
  throw new ConfigError(`"${written}" is not a date`, "Write it as 2027-01-31.");
});

/** GitHub's form saves CRLF, and a block of YAML ends in a line break. */
const tidy = (description: string | null): string => description?.replaceAll("\r\n", "\n").trim() ?? "";

export const milestone = fields({
  title: matching(/^.+$/, "a milestone's title", "Write one line of text."),
  description: verbatim.nullable().transform(tidy).optional(),
  state: oneOf("open", "closed").optional(),
  due_on: day.nullish(),
});

function milestoneItem({ number, title, description, state, dueOn }: MilestoneNode): [string, Item<Milestone>] {
  const rest = { description: tidy(description), state: state.toLowerCase(), due_on: dueOn?.slice(0, 10) ?? null };
  return [title.trim(), { id: number, value: { title: title.trim(), ...rest } }];
}

export const milestones = defineCollection<Milestone>()({
  key: "milestones",
  noun: "milestone",
  permissions: { plan: need({ issues: "read" }), apply: need({ issues: "write" }) },
  manual:
    "A list of `title`, `description`, `state` (`open` or `closed`) and `due_on` (a day such as `2027-01-31`, or null). Closed ones count too.",

  schema: listOf(milestone).optional(),
  load: (all, { list }) => keyed(list, all.map((one) => [one.title, one])),

  query: () => ({
    list: {
      name: "milestones",
      arguments: "states: [OPEN, CLOSED]",
      node: "number title description state dueOn",
      pageSize: 100,
    },
    items: (nodes: MilestoneNode[]) => nodes.map(milestoneItem),
  }),

  // One whose title differs only in case is renamed, and so keeps its issues.
  pair(declared, live) {
    const free = new Set(live.keys().filter((title) => !declared.has(title)));
    return mapValues(declared, ({ is_new }, title) => {
      if (live.has(title) || is_new) return title;
      return free.values().find((other) => equalsIgnoringCase(other, title) && free.delete(other));
    });
  },
  add({ due_on, is_new: _, ...rest }) {
    // Only an update takes null.
    const want = { ...rest, due_on: due_on ?? undefined };
    return addition(want, { ...want, title: undefined });
  },
  update: ({ is_new: _, ...want }, { value }) => changedFields(want, value),
  remove: ({ value }) => ({ before: value }),
  risks: ({ action }) => action === "remove" ? [cannotBeUndone("its issues and pull requests lose it")] : [],
  requests: oneByOne(({ action, id, after }) =>
    inList(action, `${REPO}/milestones`, id, { ...after, ...after?.due_on && { due_on: after.due_on + NOON } })
  ),

  toSpec: (have) => have,
  written: (after, before) => ({ ...DEFAULTS, ...before, ...after }) as Milestone,
  locate: ({ id }, live) => live.entries().find(([, have]) => have.id === id)?.[0],
  restore(spec, have, live) {
    const isTaken = (live.get(spec.title) ?? have) !== have;
    return isTaken ? undefined : { key: spec.title, value: have ? spec : { ...spec, is_new: true } };
  },

  toFacts: (live) =>
    Promise.resolve([...live].map(([key, { value }]) => ({
      key,
      value: { ...value, description: value.description || undefined, due_on: value.due_on ?? undefined },
    }))),
  toEntry: (facts) => facts.map(({ value }) => value),
});
