// Reads classic rules. Their lists take a further request, so only those are read that matter and have entries.
import type { GitHub } from "../../../github/client.ts";
import { GitHubError } from "../../../github/errors.ts";
import { READ_TEAMS } from "../../../github/needs.ts";
import { adviceOn } from "../../../github/permissions.ts";
import type { List } from "../../../github/sections.ts";
import { joinedWithHint } from "../../../ui/errors.ts";
import { type ActorNode, type AllowanceCounts, allowanceCounts, readAllowances } from "../../read/allowances.ts";
import type { ItemReading, Query } from "../collection/collection.ts";
import { type ActorKind, type Actors, labelOf, LIST_KEYS, type ListKey, LISTS, NOBODY } from "./lists.ts";
import {
  FOR_ADMINS,
  type LiveProtection,
  type Protection,
  PROTECTION_FIELDS,
  protectionFromNode,
  type ProtectionNode,
} from "./rule.ts";

const RULES: List = {
  name: "branchProtectionRules",
  node: "...Protection",
  fragment: `fragment Protection on BranchProtectionRule { ${PROTECTION_FIELDS} ${allowanceCounts()} }`,
  pageSize: 50,
};

const KINDS: Record<string, ActorKind> = { User: "users", Team: "teams", App: "apps" };

interface WantedList {
  ruleId: string;
  key: ListKey;
  /** It is filled in. */
  rule: LiveProtection;
}

export function rulesQuery(): Query<Protection, LiveProtection> {
  const wanted: WantedList[] = [];
  return {
    list: RULES,
    forAdmins: FOR_ADMINS,
    items: (nodes: Array<ProtectionNode & AllowanceCounts>, reading) =>
      nodes.map((node) => {
        const rule: LiveProtection = protectionFromNode(node);
        for (const key of LIST_KEYS) {
          if (node[LISTS[key].field].totalCount === 0) rule[key] = NOBODY;
          else if (matters(key, node.pattern, nodes, reading)) wanted.push({ ruleId: node.id, key, rule });
        }
        return [node.pattern, { id: node.id, value: rule }];
      }),
    async followUp(github) {
      for (const { key, rule, nodes, error } of await read(github, wanted)) {
        if (nodes?.every(({ name }) => name)) take(rule, key, nodes);
        else rule.unknown_lists = { ...rule.unknown_lists, [key]: error ?? hiddenReason(github) };
      }
    },
  };
}

/** A rule that is yet to be made may take over from any other, and is then compared with it. */
function matters(
  key: ListKey,
  pattern: string,
  nodes: ProtectionNode[],
  { declared, whole }: ItemReading<Protection>,
): boolean {
  if (whole === "all" || (whole && declared.has(pattern)) || declared.get(pattern)?.[key]) return true;
  return declared.entries().some(([other, rule]) => rule[key] && !nodes.some((node) => node.pattern === other));
}

/** Adds the lists that a write is about to destroy, so that `undo` can put them back. */
export async function withLists(
  github: GitHub,
  ruleId: string,
  have: LiveProtection,
  keys: ListKey[],
  title: string,
): Promise<LiveProtection> {
  const rule = { ...have };
  for (const { key, nodes, error } of await read(github, keys.map((key) => ({ ruleId, key, rule })))) {
    if (!nodes) throw new GitHubError(`its ${key} could not be read for undo: ${error}`, undefined, 502);
    take(rule, key, nodes);
    if (nodes.some(({ name }) => !name)) {
      github.context.ui.warn(`${title}: undo cannot restore all of ${key}, since ${hiddenReason(github)}`);
    }
  }
  return rule;
}

async function read(
  github: GitHub,
  lists: WantedList[],
): Promise<Array<WantedList & { nodes?: ActorNode[]; error?: string }>> {
  const found = await readAllowances(github, lists.map(({ ruleId, key }) => ({ ruleId, field: LISTS[key].field })));
  return lists.map((list, index) => ({ ...list, ...found[index] }));
}

function take(rule: LiveProtection, key: ListKey, nodes: ActorNode[]): void {
  const list: Actors = { users: [], teams: [], apps: [] };
  const known = { ...rule.known_actors };
  for (const { __typename, name, id, databaseId } of nodes.filter(({ name }) => name)) {
    const kind = KINDS[__typename]!;
    list[kind].push(name!.toLowerCase());
    known[labelOf(kind, name!.toLowerCase())] = { id: id!, databaseId: databaseId! };
  }
  Object.assign(rule, { [key]: list, known_actors: known });
}

function hiddenReason({ holder }: GitHub): string {
  const advice = adviceOn({ ...READ_TEAMS, scopes: ["read:org"] }, holder);
  return joinedWithHint({
    message: "it holds a team or app that this token may not see",
    hint: advice && `For a team: ${advice}`,
  });
}
