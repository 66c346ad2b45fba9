// All that one repo's settings.yml says, once its files are merged, as one layer.
import type { Part } from "../../../config/part.ts";
import { emptyLayer, type Layer } from "../../model/policy.ts";
import { REPO_COLLECTIONS } from "../../resources/list.ts";
import { readTranslated } from "../translation.ts";
import { readBranches } from "./branches.ts";
import { isGiven, itemsOf, type Reading } from "./keys.ts";
import { LISTS } from "./lists.ts";
import { childrenOf, composed, type Tree } from "./merge.ts";
import { readRepository, topicsOf } from "./repository.ts";
import { readRulesets } from "./rulesets.ts";

export function sectionNames(isSafeSettings = false): string[] {
  const lists = Object.keys(LISTS).filter((key) => isSafeSettings || !LISTS[key]!.isOfSafeSettings);
  return ["repository", "branches", "rulesets", ...lists];
}

/** Every list but `branches` is exact. `more` adds to a list in our own form. */
export function readSections(document: Part, reading: Reading, more: Record<string, Tree[]> = {}): Layer {
  const layer: Layer = { ...emptyLayer(), isAllOrNothing: true };
  const repository = document.at("repository");
  readRepository(repository, layer, reading);

  const topics = topicsOf(repository);
  const entries: Record<string, Tree> = { topics: topics && composed(repository.at("topics"), topics) };
  for (const key of sectionNames(reading.isSafeSettings).filter((key) => LISTS[key] && isGiven(document.at(key)))) {
    const { ours = key, translate } = LISTS[key]!;
    const entry = translate(itemsOf(document.at(key)), reading);
    entries[ours] = composed(document.at(key), Array.isArray(entry) ? [...entry, ...more[key] ?? []] : entry);
  }
  layer.items = loadItems(composed(document, entries));
  if (isGiven(document.at("rulesets"))) layer.items.rulesets = readRulesets(document.at("rulesets"), false, reading);
  layer.reconcile = Object.fromEntries(Object.keys(layer.items).map((key) => [key, "authoritative"]));

  const defaultBranch = String(layer.settings.default_branch ?? reading.repo?.defaultBranch ?? "main");
  const { rules, places } = readBranches(document.at("branches"), defaultBranch, reading);
  if (rules.size > 0) layer.items.branch_protection = rules;
  const spelling = { ...entries, rulesets: document.at("rulesets"), branch_protection: places };
  layer.parts = [composed(document, { ...childrenOf(repository), ...spelling })];
  return layer;
}

function loadItems(entries: Part): Layer["items"] {
  const given = REPO_COLLECTIONS.filter(({ key }) => entries.at(key).exists);
  return Object.assign({}, ...given.map(({ key }) => readTranslated(key, entries.at(key), entries.at(key).value)));
}

/** Gives repos that are to have the same the same layer. `variant` is whatever else the layer depends on. */
export function layerCache(): (document: Part, repo: Reading["repo"], read: () => Layer, variant?: unknown) => Layer {
  const layers = new Map<string, Layer>();
  return ({ file, value }, repo, read, variant) =>
    layers.getOrInsertComputed(
      JSON.stringify([file.name, value, repo?.defaultBranch ?? "main", repo?.visibility === "internal", variant]),
      read,
    );
}
