// The keys of a layer that have no effect beside the other layers.
import type { Part } from "../../config/part.ts";
import type { Warn } from "../../ui/errors.ts";
import { mergeLayers, partsOf } from "../model/layers.ts";
import { placeIn } from "../model/place.ts";
import type { Layer, Policy } from "../model/policy.ts";
import type { Desired } from "../model/state.ts";
import { COLLECTIONS, REPO_COLLECTIONS } from "../resources/list.ts";
import { neverApplies, ruledOutBy } from "../resources/settings/faults.ts";
import type { Stack } from "./stacks.ts";

interface Key {
  hasEffect(desired: Desired, layers: Layer[]): boolean;
  warning(desired: Desired): string;
}

function settingsOf({ settings, parts = [] }: Layer): Key[] {
  return Object.keys(settings).map((name) => ({
    hasEffect: ({ settings }) => !neverApplies(name, settings),
    warning({ settings }) {
      const [line, other = ""] = [placeIn(parts, name.split(".")).where, ruledOutBy(name, settings)];
      return `${line}: ${name} has no effect while ${other} is ${settings[other]}. Change that, or remove it.`;
    },
  }));
}

function emptyListsOf({ items, parts = [] }: Layer): Key[] {
  const empty = COLLECTIONS.filter(({ key, namesUnmanaged, within, isFixed }) =>
    items[key]?.size === 0 && !namesUnmanaged && !within && !isFixed
  );
  return empty.map(({ key, orgKey }) => ({
    hasEffect: ({ authoritative }) => authoritative.includes(key),
    warning: () =>
      `${
        placeIn(parts, [orgKey ?? key]).where
      }: an empty list removes no ${key}. For that, add \`reconcile: { ${key}: authoritative }\`.`,
  }));
}

export function idleMode({ where, key }: Part): string {
  return `${where}: reconcile has no effect on ${key}, since none are declared. List them, or give an empty list to remove all.`;
}

/** Only those that are written: other tools' formats also imply a mode. */
function modesOf({ reconcile, parts = [] }: Layer): Key[] {
  return REPO_COLLECTIONS.flatMap(({ key }): Key[] => {
    const mode = parts.map((part) => part.at("reconcile").at(key)).find(({ exists }) => exists);
    if (!mode || reconcile?.[key] !== "authoritative") return [];
    return [{
      hasEffect: ({ items }, layers) => !!items[key] || key === "labels" && layers.some(({ labelsFrom }) => labelsFrom),
      warning: () => idleMode(mode),
    }];
  });
}

/** A default that one repo rules out is normal, so a key is idle only if it is so for all the repos of its layer. */
export function warnOfIdleKeys(policy: Policy, stacks: Stack[], warn: Warn): void {
  // Other tools' files, and Terraform's folders, often spell out every key. Only our own format has `defaults` here.
  const ownFiles = new Set(partsOf(policy).map(({ defaults }) => defaults[0]?.parts?.[0]?.file).filter(Boolean));
  const keys = new Map<Layer, Key[]>();
  const keysOf = (layer: Layer): Key[] => [
    ...ownFiles.has(layer.parts?.[0]?.file) ? [...settingsOf(layer), ...emptyListsOf(layer)] : [],
    ...layer === policy.organization ? [] : modesOf(layer),
  ];
  const warnings = new Map<Key, string>();
  const effective = new Set<Key>();
  function judge(layers: Layer[]): void {
    const open = layers.flatMap((layer) => keys.getOrInsertComputed(layer, keysOf)).filter((key) =>
      !effective.has(key)
    );
    if (open.length === 0) return;
    const desired = mergeLayers(layers);
    for (const key of open) {
      if (key.hasEffect(desired, layers)) effective.add(key), warnings.delete(key);
      else warnings.getOrInsertComputed(key, () => key.warning(desired));
    }
  }
  for (const { layers } of stacks) judge(layers);
  for (const { variants } of stacks) for (const layers of warnings.size > 0 ? variants() : []) judge(layers);
  // The top of a file that selects no repo is in no stack, and its `reconcile` may be meant for the organization.
  for (const { defaults } of partsOf(policy)) if (defaults[0] && !keys.has(defaults[0])) judge(defaults);
  for (const warning of warnings.values()) warn(warning);
}
