// Reads classic rules. Their lists take a further request, so only those are read that matter and have entries.
import type { GitHub } from "../../../github/client.ts";
import { READ_TEAMS } from "../../../github/needs.ts";
import { adviceOn } from "../../../github/permissions.ts";
import type { List } from "../../../github/sections.ts";
import { joinedWithHint } from "../../../ui/errors.ts";
import { cannotBeUndone, type Change } from "../../model/change.ts";
import { type ActorNode, type AllowanceCounts, allowanceCounts, readAllowances } from "../../read/allowances.ts";
import type { ItemReading, Query } from "../collection/collection.ts";
import {
  type ActorKind,
  type Actors,
  labelOf,
  LIST_KEYS,
  type ListKey,
  LISTS,
  NOBODY,
  switchedOffBy,
} from "./lists.ts";
import { outranks } from "./priority.ts";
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
        const apps = node.requiredStatusChecks?.flatMap(({ app }) => app && "id" in app ? [app] : []) ?? [];
        const known_apps = Object.fromEntries(apps.map(({ id, databaseId }) => [databaseId, id]));
        const rule: LiveProtection = { ...protectionFromNode(node), known_apps };
        for (const key of LIST_KEYS) {
          if (node[LISTS[key].field].totalCount === 0) rule[key] = NOBODY;
          else if (matters(key, node.pattern, nodes, reading)) wanted.push({ ruleId: node.id, key, rule });
        }
        return [node.pattern, { id: node.id, value: rule }];
      }),
    async followUp(github) {
      for (const { key, rule, nodes, error } of await read(github, wanted)) {
        if (nodes?.every(({ name }) => name)) take(rule, key, nodes);
        else markUnknown(rule, key, error ?? hiddenReason(github), !error);
      }
    },
  };
}

/** Besides what is declared, two rules are compared where one takes branches over from the other. */
function matters(
  key: ListKey,
  pattern: string,
  nodes: ProtectionNode[],
  { declared, whole }: ItemReading<Protection>,
): boolean {
  if (whole === "all" || (whole && declared.has(pattern)) || declared.get(pattern)?.[key]) return true;
  const existing = nodes.map((node) => node.pattern);
  if (declared.entries().some(([other, rule]) => rule[key] && !existing.includes(other))) return true;
  return !whole &&
    (declared.has(pattern)
      ? existing.some((other) => !declared.has(other) && outranks(other, pattern, existing))
      : declared.keys().some((other) => outranks(pattern, other, existing)));
}

type RuleChange = Change<Protection, LiveProtection>;

/** The lists that a change erases, and that have not been read. */
export function unreadLosses({ action, after = {}, live }: RuleChange): ListKey[] {
  return LIST_KEYS.filter((key) => live && !live.value[key] && (action === "remove" || switchedOffBy(after, key)));
}

/** Reads those lists, so that `undo` can put them back. A change is marked if one has an entry that is hidden. */
export async function readLosses(github: GitHub, changes: RuleChange[]): Promise<void> {
  const lists = changes.flatMap((change) =>
    unreadLosses(change).map((key) => ({ ruleId: String(change.id), key, rule: change.live!.value, change }))
  );
  for (const { key, rule, change, nodes, error } of await read(github, lists)) {
    if (nodes) take(rule, key, nodes);
    else markUnknown(rule, key, error!);
    if (nodes?.some(({ name }) => !name)) {
      change.risks = [...change.risks ?? [], cannotBeUndone(`${key} holds a team or app that this token may not see`)];
    }
  }
}

async function read<Wanted extends WantedList>(
  github: GitHub,
  lists: Wanted[],
): Promise<Array<Wanted & { nodes?: ActorNode[]; error?: string }>> {
  const found = await readAllowances(github, lists.map(({ ruleId, key }) => ({ ruleId, field: LISTS[key].field })));
  return lists.map((list, index) => ({ ...list, ...found[index] }));
}

function markUnknown(rule: LiveProtection, key: ListKey, reason: string, isHidden = false): void {
  rule.unknown_lists = { ...rule.unknown_lists, [key]: { reason, isHidden } };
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
