import { listOf, matching } from "../../config/schema.ts";
import { ADMINISTER } from "../../github/needs.ts";
import { need } from "../../github/permissions.ts";
import { REPO } from "../../github/repo.ts";
import { defineCollection } from "./collection/collection.ts";

type Topic = Record<string, never>;

export const topic = matching(
  /^[a-z\d][a-z\d-]{0,49}$/,
  "a topic",
  "Use up to 50 letters, digits and hyphens.",
  (found) => found.toLowerCase(),
);

const MAX_TOPICS = 20;

export const topics = defineCollection<Topic>()({
  key: "topics",
  noun: "topic",
  isCore: true,
  permissions: { plan: need({}), apply: ADMINISTER },
  manual: `A list; at most ${MAX_TOPICS}.`,
  maxItems: MAX_TOPICS,

  schema: listOf(topic).optional(),
  load: (names) => new Map(names.map((name) => [name, {}])),

  query: () => ({
    list: { name: "repositoryTopics", node: "topic { name }", pageSize: 100 },
    items: (nodes: Array<{ topic: { name: string } }>) => nodes.map(({ topic }) => [topic.name, { value: {} }]),
  }),

  add: () => ({ after: {} }),
  update: () => undefined,
  remove: () => ({ before: {} }),
  requests(changes, { current }) {
    const names = new Set(current.items.topics?.keys());
    for (const { action, key } of changes) action === "add" ? names.add(key) : names.delete(key);
    return [{ changes, route: `PUT ${REPO}/topics`, body: { names: [...names] } }];
  },

  toSpec: () => ({}),
  toEntry: (facts) => facts.map(({ key }) => key),
  groupPrefix: "",
});
