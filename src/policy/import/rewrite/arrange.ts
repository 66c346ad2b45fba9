// Gives a policy the shape of our format: defaults, named groups, and for each repo a list of groups and one layer.
import { basename } from "node:path";
import { mergeLayers, namedRepos, partsOf, stacker } from "../../model/layers.ts";
import { emptyLayer, type Group, type Layer, type NamedRepo, type Policy } from "../../model/policy.ts";
import { COLLECTION_KEYS, COLLECTIONS } from "../../resources/list.ts";
import { unusedName } from "../names.ts";
import { contentKey } from "./content_key.ts";
import { joinLayers, piecesOf } from "./pieces.ts";

/** One YAML document. Its defaults cover only what it selects. */
export interface Arranged {
  defaults: Layer;
  groups: Group[];
  repositories: ArrangedRepo[];
}

export interface ArrangedRepo extends Pick<NamedRepo, "name" | "isMention" | "formerNames"> {
  groups: string[];
  own: Layer;
}

type Section = Pick<Policy, "defaults" | "groups" | "repositories">;

/** Fewer things than this are easier to read where they apply than in a group. */
const MIN_GROUP_PIECES = 3;

export function arrange(source: Policy): Arranged[] {
  const policy = withCopiedLayers(source);
  dropIdleKeys(policy);
  return sectionsOf(policy).map((section) => {
    const repos = [...Map.groupBy(section.repositories, ({ name }) => name.toLowerCase()).values()].map((entries) => ({
      ...entries[0]!,
      layers: withoutTakeBacks(section.defaults, entries.flatMap(({ layers }) => layers)),
      isMention: entries.every(({ isMention }) => isMention),
      formerNames: entries.flatMap(({ formerNames = [] }) => formerNames),
    }));
    const groups = new Groups(section.groups);
    if (section.defaults.length === 0) return factored(repos, groups);
    const repositories = repos.map(({ layers, ...repo }) => ({
      ...repo,
      groups: layers.slice(0, -1).map((layer) => groups.nameOf(layer)),
      own: layers.at(-1) ?? emptyLayer(),
    }));
    return { defaults: joinLayers(section.defaults), groups: groups.all, repositories };
  });
}

/** The source stays as it is, since the result is checked against it. */
function withCopiedLayers(policy: Policy): Policy {
  const copies = new Map<Layer, Layer>();
  const copy = (layer: Layer): Layer =>
    copies.getOrInsertComputed(layer, () => ({ ...layer, files: layer.files?.map((set) => ({ ...set })) }));
  const parts = partsOf(policy).map(({ defaults, groups, repositories }) => ({
    defaults: defaults.map(copy),
    groups: groups.map((group) => ({ ...group, layer: copy(group.layer) })),
    repositories: repositories.map((repo) => ({ ...repo, layers: repo.layers.map(copy) })),
  }));
  return { ...policy, parts };
}

/** Files that lie side by side share a document, as long as that keeps the order of every repo's layers. */
function sectionsOf(policy: Policy): Section[] {
  const sections: Section[] = [];
  for (const { defaults, groups, repositories } of partsOf(policy).flatMap(apartFromDefaults)) {
    const last = sections.at(-1);
    const fits = last && last.defaults.length + defaults.length === 0 &&
      (groups.length === 0 || last.repositories.length === 0);
    if (!fits) sections.push({ defaults, groups: [...groups], repositories: [...repositories] });
    else last.groups.push(...groups), last.repositories.push(...repositories);
  }
  return sections;
}

/** A repo that only a team names must not get the defaults, so it goes into a document of its own. */
function apartFromDefaults({ defaults, groups, repositories }: Section): Section[] {
  const keyOf = ({ name }: NamedRepo): string => name.toLowerCase();
  const covered = new Set(repositories.filter(({ skipsDefaults }) => !skipsDefaults).map(keyOf));
  const { within = [], apart } = Object.groupBy(
    repositories,
    (repo) => defaults.length === 0 || covered.has(keyOf(repo)) ? "within" : "apart",
  );
  return [
    { defaults, groups, repositories: within },
    ...apart ? [{ defaults: [], groups: [], repositories: apart }] : [],
  ];
}

/** Other formats imply modes, and lists that start afresh, even where that changes nothing. */
function dropIdleKeys(policy: Policy): void {
  const stackOf = stacker(policy);
  const inUse = new Map<Layer, { modes: Set<string>; replaces: Set<string> }>();
  for (const name of ["", ...namedRepos(policy).map(({ name }) => name)]) {
    const stack = stackOf(name, () => true);
    for (const [index, layer] of stack.entries()) {
      const { modes, replaces } = inUse.getOrInsertComputed(layer, () => ({ modes: new Set(), replaces: new Set() }));
      for (const key of COLLECTION_KEYS) {
        const first = stack.findIndex(({ items }) => items[key]);
        if (first >= 0) modes.add(key);
        if (first >= 0 && first < index) replaces.add(key);
      }
    }
  }
  const implied = partsOf(policy).filter(({ defaults }) => defaults.length === 0);
  for (const layer of implied.flatMap(({ repositories }) => repositories).flatMap(({ layers }) => layers)) {
    const { modes, replaces } = inUse.get(layer)!;
    layer.reconcile = Object.fromEntries(Object.entries(layer.reconcile ?? {}).filter(([key]) => modes.has(key)));
    layer.replaces = layer.replaces?.filter((key) => replaces.has(key));
  }
}

/** Our format cannot take back a single item, so the repo gets the whole list anew. */
function withoutTakeBacks(defaults: Layer[], layers: Layer[]): Layer[] {
  const keys = COLLECTION_KEYS.filter((key) =>
    layers.some(({ items }) => [...items[key]?.values() ?? []].includes(null))
  );
  if (keys.length === 0) return layers;
  const [last, { items }] = [layers.at(-1)!, mergeLayers([...defaults, ...layers])];
  return layers.with(-1, {
    ...last,
    items: { ...last.items, ...Object.fromEntries(keys.map((key) => [key, items[key]])) },
    replaces: [...last.replaces ?? [], ...keys],
  });
}

class Groups {
  readonly all: Group[] = [];
  readonly #names = new Map<Layer, string>();
  readonly #taken = new Set<string>();

  constructor(given: Group[]) {
    for (const { name, match, layer } of given) {
      // Some are named after their file, or their address.
      const isFit = !/\/|\.(ya?ml|json)$/.test(name) && !this.#taken.has(name);
      const wish = basename(name).replace(/\.(ya?ml|json)$/, "");
      this.#add({ name: isFit ? name : unusedName(wish, this.#taken), match, layer });
    }
  }

  has(layer: Layer): boolean {
    return this.#names.has(layer);
  }

  /** Makes a group of it, if it is none yet. */
  nameOf(layer: Layer): string {
    return this.#names.get(layer) ?? this.#add({ name: unusedName(subjectOf(layer), this.#taken), layer });
  }

  #add(group: Group): string {
    this.all.push(group);
    this.#taken.add(group.name);
    this.#names.set(group.layer, group.name);
    return group.name;
  }
}

function subjectOf({ settings, items, files = [] }: Layer): string {
  const [collection, ...others] = COLLECTIONS.filter(({ key }) => items[key]?.size);
  const [rule] = files.flatMap(({ rules }) => rules);
  if (Object.keys(settings).length + others.length > 0) return "settings";
  if (!collection) return `files-${basename(rule?.path ?? "")}`;
  return `${collection.groupPrefix ?? collection.key}-${items[collection.key]!.keys().next().value}`;
}

function isOnlyFiles({ settings, items, files }: Layer): boolean {
  return !!files?.length && Object.keys({ ...settings, ...items }).length === 0;
}

/** If all files go the same way, takes that out of the layers, and gives a layer that says it. */
function takeCommonDelivery(layers: Layer[]): Layer | undefined {
  const sets = layers.flatMap(({ files = [] }) => files).filter(({ isWiki }) => !isWiki);
  if (new Set(sets.map(({ id, delivery }) => contentKey([id, delivery]))).size !== 1) return undefined;
  const common = { ...emptyLayer(), files: [{ ...sets[0]!, rules: [] }] };
  for (const set of sets) delete set.delivery;
  return common;
}

/** For a format without defaults. The layers that its repos share stay, and what the rest repeat is said once. */
function factored(named: NamedRepo[], groups: Groups): Arranged {
  const delivery = takeCommonDelivery(named.flatMap(({ layers }) => layers));
  const alike = new Map<string, Layer>();
  const repos = named.map((repo) => ({
    ...repo,
    layers: repo.layers.map((layer) => isOnlyFiles(layer) ? alike.getOrInsert(contentKey(layer), layer) : layer),
  }));
  const uses = Map.groupBy(repos.flatMap(({ layers }) => layers), (layer) => layer);
  const isShared = (layer: Layer): boolean => groups.has(layer) || uses.get(layer)!.length > 1;
  const stacks = repos.map(({ layers, ...repo }) => {
    const { files = [], others = [] } = Object.groupBy(layers, (layer) => isOnlyFiles(layer) ? "files" : "others");
    // Files and settings do not touch each other, so each has its own order.
    const lanes = others.some((layer) => layer.files?.length) ? [layers] : [others, files];
    return {
      repo,
      shared: lanes.flatMap((lane) => lane.slice(0, lane.findLastIndex(isShared) + 1)),
      rest: joinLayers(lanes.flatMap((lane) => lane.slice(lane.findLastIndex(isShared) + 1))),
      added: [] as Layer[],
      own: [] as Layer[],
    };
  });

  // Defaults would also reach the repos that a group matches.
  const mayDefault = !groups.all.some(({ match }) => match) && stacks.length > 1;
  const defaults: Layer[] = delivery ? [delivery] : [];
  const first = stacks[0]?.shared[0];
  if (mayDefault && first && !groups.has(first) && stacks.every(({ shared }) => shared[0] === first)) {
    defaults.push(first);
    for (const { shared } of stacks) shared.shift();
  }
  const between = stacks.flatMap(({ shared }) => shared);

  const held = stacks.flatMap(({ rest }, index) => piecesOf(rest).map((piece) => ({ piece, index })));
  const distinct = [...Map.groupBy(held, ({ piece }) => contentKey(piece)).values()];
  for (const together of Map.groupBy(distinct, (all) => all.map(({ index }) => index).join()).values()) {
    const pieces = together.map((all) => all[0]!.piece);
    const [layer, holders] = [joinLayers(pieces), together[0]!.map(({ index }) => stacks[index]!)];
    const staysOnTop = between.length === 0 || (between.every(isOnlyFiles) && !layer.files?.length);
    const isLarge = pieces.length >= MIN_GROUP_PIECES || !!layer.files?.length;
    if (mayDefault && staysOnTop && holders.length === stacks.length) defaults.push(layer);
    else for (const { added, own } of holders) (holders.length > 1 && isLarge ? added : own).push(layer);
  }
  const repositories = stacks.map(({ repo, shared, added, own }) => ({
    ...repo,
    groups: [...shared, ...added].map((layer) => groups.nameOf(layer)),
    own: joinLayers(own),
  }));
  return { defaults: joinLayers(defaults), groups: groups.all, repositories };
}
