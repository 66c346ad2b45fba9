import { wantedSets } from "../../files/wanted.ts";
import { criteriaFilters, sizesOf, type Traits } from "../../fleet/criteria.ts";
import { excludeFilter, type Filter, includeFilter, inForce, passes, whyEmpty } from "../../fleet/filters.ts";
import { matchesAny } from "../../fleet/names.ts";
import { located, ownName } from "../../fleet/reference.ts";
import { ConfigError } from "../../ui/errors.ts";
import { type CollectionKey, COLLECTIONS } from "../resources/list.ts";
import type { Fields } from "./json.ts";
import type { Group, Layer, Match, NamedRepo, Policy, Reconcile } from "./policy.ts";
import { type Desired, emptyDesired } from "./state.ts";

const MAX_ROUNDS = 6;
/** A pattern that takes all of these is taken to take any name. */
const ODD_NAMES = ["a", "Z", "0", ".x", "_-", "any-name.at_all"];

export function mergeLayers(layers: Layer[]): Desired {
  const desired: Desired = { ...emptyDesired(), fileLayers: layers.flatMap(({ files }) => files ?? []) };
  const reconcile: Reconcile = {};
  const defined = (fields: object = {}) =>
    Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined));
  for (const layer of layers) {
    const earlier = desired.settings;
    desired.settings = { ...layer.fallbacks, ...earlier, ...layer.settings };
    for (const name of layer.appends ?? []) {
      desired.settings[name] = [...new Set([earlier[name] ?? [], layer.settings[name] ?? []].flat())];
    }
    Object.assign(reconcile, defined(layer.reconcile));
    Object.assign(desired.creation, defined(layer.creation));
    if (layer.manifestId) desired.manifestId = layer.manifestId;
    if (layer.manifestKinds) desired.manifestKinds = layer.manifestKinds;
    if (layer.isRepoOwn) desired.isRepoOwn = true;
    if (layer.prunes) desired.prunes = layer.prunes;
    if (layer.optional) desired.optional = [...new Set([...desired.optional ?? [], ...layer.optional])];
    for (const { key: collection, merge } of COLLECTIONS) {
      if (layer.replaces?.includes(collection)) delete desired.items[collection];
      for (const [key, value] of layer.items[collection] ?? []) {
        const items = desired.items[collection] ??= new Map<string, Fields>();
        const earlier = items.get(key);
        if (value === null) items.delete(key);
        else items.set(key, earlier && merge ? merge(earlier, value) : value);
      }
      if (layer.items[collection]) desired.items[collection] ??= new Map();
    }
  }
  desired.authoritative = COLLECTIONS.filter(({ key, within }) =>
    (reconcile[key] ?? reconcile[within as CollectionKey]) === "authoritative" && desired.items[key]
  ).map(({ key }) => key);
  return desired;
}

/** For the organization, which has one layer however many files speak of it. */
export function asOneLayer(layers: Layer[]): Layer {
  const { settings, items, optional } = mergeLayers(layers);
  const parts = layers.flatMap(({ parts = [] }) => parts);
  return { settings, items, optional, parts, reconcile: modesOf(layers) } as Layer;
}

/** For each collection, the last mode that these layers give. */
export function modesOf(layers: Layer[]): Reconcile {
  return Object.fromEntries(
    layers.flatMap(({ reconcile = {} }) => Object.entries(reconcile)).filter(([, mode]) => mode),
  );
}

export function partsOf(policy: Policy): Policy[] {
  return policy.parts ?? [policy];
}

export function layersOf(policy: Policy): Layer[] {
  return partsOf(policy).flatMap((
    { defaults, groups, repositories },
  ) => [
    ...new Set([...defaults, ...groups.map(({ layer }) => layer), ...repositories.flatMap(({ layers }) => layers)]),
  ]);
}

export function namedRepos(policy: Policy): NamedRepo[] {
  return partsOf(policy).flatMap(({ repositories }) => repositories);
}

/** Gives a repo's layers, lowest first, once it is told which of the groups with a `match` take that repo. */
export function stacker(policy: Policy): (name: string, takes: (group: Group) => boolean) => Layer[] {
  const parts = partsOf(policy);
  const entries = Map.groupBy(
    parts.flatMap((part) => part.repositories.map((repo) => ({ part, repo }))),
    ({ repo }) => repo.name.toLowerCase(),
  );
  const grouped = parts.filter(({ groups }) => groups.some(({ match }) => match));
  const order = new Map(parts.map((part, index) => [part, index]));

  return (name, takes) => {
    const named = entries.get(name.toLowerCase()) ?? [];
    const concerned = [...new Set([...grouped, ...named.map(({ part }) => part)])].sort((a, b) =>
      order.get(a)! - order.get(b)!
    );
    return concerned.flatMap((part) => {
      const matched = part.groups.filter((group) => group.match && takes(group)).map(({ layer }) => layer);
      const own = named.filter((entry) => entry.part === part).map(({ repo }) => repo);
      const isSelected = matched.length > 0 ||
        own.some(({ layers, skipsDefaults }) => layers.length > 0 && !skipsDefaults);
      return [...isSelected ? part.defaults : [], ...matched, ...own.flatMap(({ layers }) => layers)];
    });
  };
}

/** Gives what a policy wants of each repo: undefined for one that it does not select. */
export function desiredBy(policy: Policy): (traits: Traits) => Desired | undefined {
  const settle = settler(policy);
  return (traits) => settle(traits).desired;
}

export function layersBy(policy: Policy): (traits: Traits) => Layer[] {
  const settle = settler(policy);
  return (traits) => settle(traits).layers;
}

export function newRepo(name: string): Traits {
  return { name, topics: [], language: null, visibility: "private" };
}

function settler(policy: Policy): (traits: Traits) => { layers: Layer[]; desired?: Desired } {
  const stackOf = stacker(policy);
  const matchers = new Map<Group, (traits: Traits) => boolean>();
  const matcherOf = (group: Group) => matchers.getOrInsertComputed(group, () => passes(filtersOf(group.match!)));

  // Groups match the repo as the policy will leave it. Otherwise a topic that one apply adds would change the next plan.
  const layersFor = (traits: Traits): Layer[] => stackOf(traits.name, (group) => matcherOf(group)(traits));
  return (now) => {
    let layers = layersFor(now);
    if (layers.length === 0) return { layers };
    for (let round = 0; round < MAX_ROUNDS; round++) {
      const desired = mergeLayers(layers);
      const next = layersFor(traitsAfter(now, desired));
      if (next.length === layers.length && next.every((layer, at) => layer === layers[at])) return { layers, desired };
      layers = next;
    }
    throw new ConfigError(
      `${now.name} falls out of a group through what that group does to its topics, visibility, teams or properties`,
      "Have the group declare what it matches, or name the repo under repositories.",
    );
  };
}

export function traitsAfter(now: Traits, { items, authoritative, settings }: Desired): Traits {
  const kept = <T>(key: string, present: Iterable<T> = []): T[] => authoritative.includes(key) ? [] : [...present];
  const properties = new Map(kept("properties", now.properties));
  for (const [name, { value }] of items.properties ?? []) {
    const values = [value ?? []].flat().map(String);
    if (values.length > 0) properties.set(name.toLowerCase(), values);
    else properties.delete(name.toLowerCase());
  }
  return {
    ...now,
    topics: [...kept("topics", now.topics), ...items.topics?.keys() ?? []],
    teams: [...kept("teams", now.teams), ...items.teams?.keys() ?? []],
    properties,
    visibility: String(settings.visibility ?? now.visibility),
  };
}

/** The key that keeps a match from taking any repo at all, and why. */
export function whyNoMatch(match: Match): [key: string, why: string] | undefined {
  const empty = emptyKeyOf(match);
  if (empty) return [empty, `${empty}: ${empty === "properties" ? "{}" : "[]"} keeps none. Fill it in, or remove it.`];
  const isExcluded = matchesAny(match.exclude ?? []);
  const isCancelled = ODD_NAMES.every(isExcluded) ||
    match.repos?.every((name) => typeof name === "string" && isExcluded(name));
  return isCancelled ? ["exclude", "all that it takes is excluded again. Narrow the exclude."] : undefined;
}

function emptyKeyOf(match: Match): string | undefined {
  return match.repos?.length === 0 ? "repos" : sizesOf(match).find(([, size]) => size === 0)?.[0];
}

/** An empty list matches no repo, where a missing one matches all. */
function filtersOf(match: Match): Filter<Traits>[] {
  return inForce<Traits>(
    !!emptyKeyOf(match) && { label: "[]", keeps: () => false, advice: () => "" },
    match.repos && includeFilter("repos", match.repos),
    ...criteriaFilters({ criteria: match, label: (key) => `${key}:` }),
    match.exclude && excludeFilter("exclude", match.exclude),
  );
}

/** A warning for each group that matches none of these repos, as they are or as the policy will leave them. */
export function idleGroups(policy: Policy, repos: Traits[], planned: Array<[Traits, Desired]>): string[] {
  const after = planned.map(([now, desired]) => traitsAfter(now, desired));
  // A group with a source has several layers, and one match.
  const names = new Map(partsOf(policy).flatMap(({ groups }) => groups).map(({ name, match }) => [match, name]));
  return [...names].flatMap(([match, name]) => {
    const filters = filtersOf(match ?? {});
    // What can match none was warned of as it was read.
    const why = !whyNoMatch(match ?? {}) && !after.some(passes(filters)) && whyEmpty(repos, filters, "repo");
    return why ? [`the group ${name} matches no repo: ${why}`] : [];
  });
}

/** Refuses a policy that writes another owner before one of its repos. */
export function checkOwner(policy: Policy, owner: string): void {
  for (const { reference, where } of partsOf(policy).flatMap(({ assumedOwner }) => assumedOwner ?? [])) {
    located(() => where, () => ownName(reference, owner, undefined));
  }
}

/** Fills each named repo's templates, as far as that can be done without knowing which groups match it. */
export function checkFilesOffline(policy: Policy): void {
  for (const { owner = "", defaults, groups, repositories } of partsOf(policy)) {
    const matching = groups.filter(({ match }) => match).map(({ layer }) => layer);
    const stacks = repositories.map(({ name, layers }) => ({ name, layers: [...matching, ...layers] }));
    for (const { name, layers } of stacks.length > 0 ? stacks : [{ name: "any repo", layers: matching }]) {
      wantedSets(mergeLayers([...defaults, ...layers]).fileLayers, { owner, name }, () => undefined);
    }
  }
}
