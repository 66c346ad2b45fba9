import { joinedWithHint } from "../../ui/errors.ts";
import { changedKeys, type Fields, normalized, pick, same } from "../json.ts";
import { type Change, type Collection, type Difference, isBuiltInRole, type Item, readFailure } from "../model.ts";
import { ACTORS_HIDDEN, comparable, type NameOf, type Ruleset, withNames } from "../resources/rulesets/ruleset.ts";
import { hiddenAppWeakening, protectionWeakening, rulesetWeakening, shadowing } from "./weakening.ts";
import { differences, hostOf, pairs } from "../show/values.ts";

export interface DiffOptions {
  nameOf: NameOf;
  /** The built-in role that a custom one extends, if that is known. */
  baseOf(role: string): string | undefined;
  noDelete?: boolean;
  forceSecrets?: boolean;
}

/** One collection of one repo. */
export interface Comparison extends DiffOptions {
  kind: Collection;
  declared: Map<string, Fields>;
  live: Map<string, Item>;
  /** Whether the policy owns an item that it does not declare. */
  owns(key: string): boolean;
  isFork: boolean;
  hasPrivateForks?: boolean;
  found: Difference;
}

type Update = Pick<Change, "before" | "after" | "details" | "weakens">;

/** Gives the names of the items that stay because the policy neither declares nor owns them. */
export function diffCollection(comparison: Comparison): string[] {
  const { kind, declared, live, found } = comparison;
  const partners = kind === "labels"
    ? pairLabels(comparison)
    : kind === "webhooks"
    ? pairWebhooks(comparison)
    : new Map([...declared.keys()].map((key) => [key, key]));
  for (const [key, wanted] of declared) {
    const item = live.get(partners.get(key) ?? "");
    const name = kind === "labels" ? String(wanted.name) : key;
    const { aliases: _, ...value } = wanted;
    const update = item && updateOf(name, item, value, comparison);
    if (update) {
      found.changes.push({
        kind,
        key: name,
        action: "update",
        id: item.id,
        invitationId: item.invitationId,
        ...update,
      });
    }
    if (!item) {
      found.changes.push({
        kind,
        key: name,
        action: "add",
        after: value,
        details: additionLines(value, comparison),
        weakens: kind === "branch_protection" ? shadowing(key, value, live) : [],
      });
    }
  }

  const unowned: string[] = [];
  const taken = new Set(partners.values());
  const aliases = new Set([...declared.values()].flatMap(aliasesOf));
  for (const [key, item] of live) {
    if (taken.has(key) || item.isInherited) continue;
    const name = kind === "labels"
      ? String(item.id)
      : kind === "webhooks"
      ? `${hostOf(String(item.value.url))} #${key}`
      : key;
    if (aliases.has(key)) {
      found.notes.push(`the label "${name}" is kept for its issues: it cannot be renamed, since the new name is taken`);
    } else if (comparison.owns(key) && !comparison.noDelete) {
      const isGuard = kind === "rulesets" || kind === "branch_protection";
      const isAccess = kind === "teams" || (kind === "collaborators" && item.invitationId === undefined);
      const before = kind === "webhooks" || isGuard ? undefined : item.value;
      found.changes.push({
        kind,
        key: name,
        action: "remove",
        id: item.id,
        invitationId: item.invitationId,
        before,
        details: [],
        weakens: isGuard
          ? ["it is removed"]
          : isAccess && comparison.hasPrivateForks
          ? ["GitHub deletes the forks of those who lose access"]
          : [],
      });
    } else {
      if (kind === "rulesets") found.notes.push(`the ruleset "${key}" is unmanaged`);
      if (!comparison.owns(key)) unowned.push(name);
    }
  }
  return unowned;
}

function aliasesOf(label: Fields): string[] {
  return (label.aliases as string[] | undefined ?? []).map((alias) => alias.toLowerCase());
}

function pairLabels({ declared, live }: Comparison): Map<string, string | undefined> {
  return new Map([...declared].map(([key, label]) => [key, [key, ...aliasesOf(label)].find((name) => live.has(name))]));
}

/** Hooks have no names. Those with the same events pair off first, since two may share a URL. */
function pairWebhooks({ declared, live }: Comparison): Map<string, string | undefined> {
  const partners = new Map<string, string | undefined>();
  const free = new Map(live);
  for (const keys of [["url", "events"], ["url"]]) {
    for (const [name, hook] of declared) {
      const [key] = partners.has(name)
        ? []
        : [...free].find(([, { value }]) => same(pick(value, keys), pick(hook, keys))) ?? [];
      if (key !== undefined && free.delete(key)) partners.set(name, key);
    }
  }
  return partners;
}

function additionLines(value: Fields, { kind, nameOf }: Comparison): string[] {
  const url = kind === "webhooks" ? hostOf(String(value.url)) : undefined;
  if (kind !== "rulesets") return [pairs({ ...value, url, name: undefined }).join(", ")].filter(Boolean);
  const { rules, target, enforcement, conditions, bypass_actors } = withNames(value as Ruleset, nameOf);
  return [
    pairs({ target, enforcement }).join(", "),
    ...pairs({ ...conditions, bypass_actors: bypass_actors?.length ? bypass_actors : undefined }),
    ...differences({}, rules, "rules."),
  ];
}

function updateOf(name: string, item: Item, wanted: Fields, comparison: Comparison): Update | undefined {
  const { kind } = comparison;
  if (kind === "rulesets") return rulesetUpdate(name, item, wanted as Ruleset, comparison);
  if (kind === "webhooks") return webhookUpdate(name, item.value, wanted, comparison);
  // An invitation shows, and can be changed to, only the base of a custom role.
  if (kind === "collaborators" && item.invitationId !== undefined && !isBuiltInRole(String(wanted.permission))) {
    const permission = comparison.baseOf(String(wanted.permission));
    return permission ? updateOf(name, item, { permission }, comparison) : undefined;
  }
  const keys = changedKeys(pick(item.value, Object.keys(wanted)), wanted);
  if (keys.length === 0) return undefined;
  const [before, after] = [pick(item.value, keys), pick(wanted, keys)];
  return {
    before,
    after,
    details: differences(before, after),
    weakens: kind === "branch_protection"
      ? [...protectionWeakening(before, after), ...hiddenAppWeakening(item.value, after)]
      : [],
  };
}

function rulesetUpdate(
  name: string,
  item: Item,
  wanted: Ruleset,
  { nameOf, isFork, found }: Comparison,
): Update | undefined {
  const live = item.value as Ruleset;
  if (!live.bypass_actors) {
    found.gaps.push(readFailure(`ruleset ${name}`, joinedWithHint({ message: ACTORS_HIDDEN, hint: item.advice })));
    return undefined;
  }
  // GitHub keeps this parameter on forks only.
  const after = normalized(
    wanted.rules.update && !isFork ? { ...wanted, rules: { ...wanted.rules, update: {} } } : wanted,
  );
  const before = normalized(comparable(live, after));
  if (same(before, after)) return undefined;
  return {
    before,
    after,
    details: differences(withNames(before, nameOf), withNames(after, nameOf)),
    weakens: rulesetWeakening(before, after),
  };
}

function webhookUpdate(
  name: string,
  live: Fields,
  wanted: Fields,
  { forceSecrets, found }: Comparison,
): Update | undefined {
  const { secret, ...plain } = wanted;
  const before = pick(live, Object.keys(plain));
  const keys = changedKeys(before, plain);
  const setsSecret = secret !== undefined && (!live.secret || forceSecrets);
  if (keys.length === 0 && !setsSecret) return undefined;
  if (live.secret && !secret && (keys.includes("events") || keys.includes("active"))) {
    found.errors.push(
      `changing the webhook ${hostOf(name)} would make GitHub drop its secret: declare it, as secret: env:NAME`,
    );
    return undefined;
  }
  return {
    before: { ...before, secret: !setsSecret && secret },
    after: wanted,
    details: [...differences(before, plain), ...setsSecret ? [`secret: set from ${secret}`] : []],
    weakens: keys.includes("insecure_ssl") && plain.insecure_ssl ? ["certificates are no longer checked"] : [],
  };
}
