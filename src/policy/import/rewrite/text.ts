// Writes a loaded policy out in our own format.
import { ownSetName } from "../../../files/formats/native.ts";
import { filesEntry, type Location } from "../../../files/formats/native_writer.ts";
import type { FileLayer } from "../../../files/model.ts";
import type { NamePattern } from "../../../fleet/names.ts";
import { NEW_REPO } from "../../formats/native.ts";
import { type Fields, same } from "../../model/json.ts";
import { layersOf, namedRepos, partsOf, stacker } from "../../model/layers.ts";
import type { Layer, Match, Policy } from "../../model/policy.ts";
import type { Collection, Fact } from "../../resources/collection/collection.ts";
import { COLLECTIONS, entryKeyOf, REPO_COLLECTIONS } from "../../resources/list.ts";
import { ORGANIZATION_SETTINGS } from "../../resources/settings/table.ts";
import { documentText, EntryWriter, nested } from "../document.ts";
import { unusedName } from "../names.ts";
import { arrange, type Arranged } from "./arrange.ts";

type Entry = Record<string, unknown>;

export function rewrittenText(policy: Policy, location: Location): string {
  const setName = setNamer(policy);
  const writeFiles = (layers: FileLayer[] = []): Entry =>
    filesEntry(layers.filter((one) => setName(one) !== undefined), (one) => setName(one)!, location);
  return arrange(policy).map((arranged, index) => {
    const writer = new EntryWriter();
    return documentText({
      [policy.isPersonal ? "user" : "organization"]: policy.owner,
      ...index === 0 && {
        subscription: policy.isFreePlan ? "free" : policy.lesserPlan,
        max_removals: policy.maxRemovals,
        org: policy.organization && organizationEntry(policy.organization, writer),
      },
      ...reposEntry(arranged, (layer) => ({ ...layerEntry(layer, writer), ...writeFiles(layer.files) })),
      ...Object.fromEntries(writer.sections),
    }, true);
  }).join("---\n");
}

function ifAny<T extends object>(entry: T): T | undefined {
  const values = entry instanceof Map ? [...entry] : Object.values(entry);
  return values.some((value) => value !== undefined) ? entry : undefined;
}

function reposEntry({ defaults, groups, repositories }: Arranged, entryOf: (layer: Layer) => Entry): Entry {
  // Other formats leave a new repo with GitHub's own settings, and ours does not.
  const { settings = {} } = defaults.creation ?? {};
  const creates = repositories.some(({ isMention }) => !isMention);
  const creation = { ...defaults.creation, settings: creates && !same(settings, NEW_REPO) ? settings : undefined };
  return {
    defaults: ifAny(entryOf({ ...defaults, creation })),
    groups: ifAny(
      new Map(groups.map(({ name, match, layer }) => [name, { match: match && matchEntry(match), ...entryOf(layer) }])),
    ),
    repositories: ifAny(
      new Map(repositories.map(({ name, groups, own, isMention, formerNames = [] }) => [name, {
        create: isMention ? false : undefined,
        former_names: ifAny(formerNames),
        groups: ifAny(groups),
        ...entryOf(own),
      }])),
    ),
  };
}

export function matchEntry({ repos, exclude, propertyDefaults: _, ...criteria }: Match): Entry | "all" {
  // A bare word would be read as one repo's name.
  const written = (pattern: NamePattern) =>
    typeof pattern === "string" ? pattern : pattern.source?.replace(/^[\w.-]+$/, "(?:$&)");
  return ifAny({ repos: repos?.map(written), exclude: exclude?.map(written), ...criteria }) ?? "all";
}

function factsIn({ items }: Layer): (collection: Collection) => Fact[] | undefined {
  const all = items as Record<string, Map<string, Fields | null> | undefined>;
  return ({ key }) => all[key] && [...all[key]].flatMap(([key, value]) => value ? [{ key, value }] : []);
}

function modesIn({ reconcile = {} }: Layer, nameOf: (collection: Collection) => string): Entry | undefined {
  return ifAny(
    Object.fromEntries(COLLECTIONS.map((one) => [nameOf(one), reconcile[one.key]]).filter(([, mode]) => mode)),
  );
}

function organizationEntry(layer: Layer, writer: EntryWriter): Entry {
  return {
    ...nested(layer.settings, ORGANIZATION_SETTINGS),
    ...writer.entries(factsIn(layer), entryKeyOf),
    reconcile: modesIn(layer, ({ key, orgKey }) => orgKey ?? key),
  };
}

function layerEntry(layer: Layer, writer: EntryWriter): Entry {
  const { settings, visibility, auto_init, ...creation } = layer.creation ?? {};
  const initial = { ...nested(settings ?? {}), visibility, auto_init };
  const replaced = REPO_COLLECTIONS.filter(({ key }) => layer.replaces?.includes(key) && layer.items[key]);
  return {
    ...creation,
    initial_settings: settings ? initial : ifAny(initial),
    ...settingsEntry(layer),
    reconcile: modesIn(layer, ({ key }) => key),
    replace: ifAny([...new Set(replaced.map(entryKeyOf))]),
    labels_from: layer.labelsFrom,
    ...writer.entries(factsIn(layer), entryKeyOf),
  };
}

/** Only Terraform's spelling has patterns that add up over a repo's groups. */
function settingsEntry({ settings, appends }: Layer): Entry {
  const entry = nested(settings);
  if (!appends) return entry;
  const { selected_actions = {}, ...others } = (entry.actions ?? {}) as Fields;
  return { ...entry, actions: { ...others, allowed_actions_config: selected_actions } };
}

/**
 * Gives a set's key under `file_sets`, or undefined for one that says nothing. Another tool's sets need no name
 * while no repo gets two of them.
 */
function setNamer(policy: Policy): (layer: FileLayer) => string | undefined {
  const filled = (layers: Layer[]) => layers.flatMap(({ files = [] }) => files).filter(({ rules }) => rules.length > 0);
  const stackOf = stacker(policy);
  const needsNames = partsOf(policy).some(({ defaults }) => defaults.length > 0) ||
    namedRepos(policy).some(({ name }) => new Set(filled(stackOf(name, () => true)).map(({ id }) => id)).size > 1);
  const sets = filled(layersOf(policy));
  const taken = new Set(sets.map(ownSetName));
  const names = new Map<string, string>();
  for (const { id } of sets) {
    if (!names.has(id)) names.set(id, needsNames ? unusedName(id.replace(/\S*\//, ""), taken) : "");
    taken.add(names.get(id));
  }
  return (layer) => ownSetName(layer) ?? names.get(layer.id);
}
