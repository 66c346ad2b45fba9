import * as z from "zod";
import { fields, flag, listOf, matching } from "../../config/schema.ts";
import { ADMINISTER, READ_ADMINISTRATION } from "../../github/needs.ts";
import { REPO } from "../../github/repo.ts";
import { refusedIf, warnIf } from "../model/fault.ts";
import { NOT_ON_SERVER } from "../read/server.ts";
import { defineCollection } from "./collection/collection.ts";
import { addition, addressOfRepo, changedFields, inList, keyed, replacement } from "./collection/items.ts";

export type Autolink = { key_prefix: string; url_template: string; is_alphanumeric?: boolean };

const PATH = "/autolinks";
const LIST = REPO + PATH;

const listed = z.array(
  z.object({
    id: z.number(),
    key_prefix: z.string(),
    url_template: z.string(),
    is_alphanumeric: z.boolean().default(false),
  }),
);

export const autolink = fields({
  key_prefix: matching(/^[\w.+=:/#-]+$/, "an autolink's prefix", "Use letters, digits and . - _ + = : / #."),
  url_template: matching(
    /^[a-z][a-z\d+.-]*:.*<num>/i,
    "a URL with <num> in it",
    "Write it as https://tracker.example/<num>.",
  ),
  is_alphanumeric: flag.optional(),
});

/** A prefix matches whatever its case. */
const keyOf = (prefix: string): string => prefix.toLowerCase();

export const autolinks = defineCollection<Autolink>()({
  key: "autolinks",
  noun: "autolink",
  permissions: { plan: READ_ADMINISTRATION, apply: ADMINISTER },
  manual:
    "A list of `key_prefix`, `url_template` (with `<num>` in it) and `is_alphanumeric` (true for a new one). One that differs is deleted and made again.",

  schema: listOf(autolink).optional(),
  load: (all, { list }) => keyed(list, all.map((one) => [keyOf(one.key_prefix), one])),
  faults: (declared) =>
    [...declared].flatMap(([key, { key_prefix, is_alphanumeric = true }]) => {
      const longer = is_alphanumeric && declared.keys().find((other) => other !== key && other.startsWith(key));
      return [
        ...refusedIf(
          /\d$/.test(key),
          [key],
          `GitHub takes no autolink prefix that ends in a digit, like ${key_prefix}`,
          'Add a "-".',
        ),
        ...warnIf(
          longer,
          [key],
          `GitHub is likely to refuse the autolink ${key_prefix}, since ${
            longer && declared.get(longer)!.key_prefix
          } starts with it`,
          "Make the prefixes differ.",
        ),
      ];
    }),

  // This list has no pages.
  fetch: async ({ rest }, { repo }) =>
    (await rest.get(LIST, addressOfRepo(repo!), listed)).map(({ id, ...value }) => [
      keyOf(value.key_prefix),
      { id, value },
    ]),
  cost: { path: PATH },
  ifNotOnServer: NOT_ON_SERVER,

  keyOf,
  name: (_, { want, have }) => (want ?? have.value).key_prefix,
  add: (want) => addition(want, { ...want, key_prefix: undefined }),
  update: (want, { value }) => changedFields(want, value),
  remove: ({ value }) => ({ before: value }),
  // Removals come first, since a prefix may overlap the one that replaces it.
  requests: (changes) =>
    changes.toSorted((a, b) => Number(!!a.after) - Number(!!b.after)).map((change) => {
      const { action, id, live, after } = change;
      const request = action === "update"
        ? replacement(LIST, id, live!.value, after!)
        : inList(action, LIST, id, after);
      return { changes: [change], ...request };
    }),

  toSpec: (have) => have,
  written: (after, before) => ({ is_alphanumeric: true, ...before, ...after }) as Autolink,
  toEntry: (facts) => facts.map(({ value }) => value),
});
