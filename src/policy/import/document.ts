// Writes the model out in our own format.
import { Document, isScalar, visit } from "../../config/yaml_library.ts";
import type { Owner } from "../../github/repo.ts";
import { type Fields, fingerprint, overlaid } from "../model/json.ts";
import type { Collection, Fact } from "../resources/collection/collection.ts";
import { COLLECTIONS, entryKeyOf } from "../resources/list.ts";
import { SETTINGS } from "../resources/settings/table.ts";
import type { Extracted, HeldFact, Level } from "./defaults.ts";
import { unusedName } from "./names.ts";

const MAX_INLINE_LENGTH = 80;

/** A slip that takes one thing from every repo is then refused, and an ordinary change is not. */
function maxRemovalsFor(repos: number): number {
  return Math.min(25, Math.max(3, Math.floor(repos / 2)));
}

/** Writes the items of layers, and collects the definitions that they name. */
export class EntryWriter {
  /** By their key at the top of the policy. */
  readonly sections = new Map<string, Map<string, Fields>>();
  readonly #references = new Map<string, string>();

  /** A collection for which `factsOf` gives undefined, or `keyOf` no key, is left out. */
  entries(
    factsOf: (collection: Collection) => Fact[] | undefined,
    keyOf: (collection: Collection) => string | undefined,
  ): Fields {
    return COLLECTIONS.flatMap((collection): Fields[] => {
      const [key, facts] = [keyOf(collection), factsOf(collection)];
      const define = (name: string, entry: Fields): string => this.#define(collection.key, name, entry);
      return key && facts ? [{ [key]: collection.toEntry(facts, define) }] : [];
    }).reduce((all, entry) => overlaid(all, entry) as Fields, {});
  }

  #define(collection: string, key: string, entry: Fields): string {
    return this.#references.getOrInsertComputed(fingerprint([collection, { key, entry }]), () => {
      const section = this.sections.getOrInsertComputed(collection, () => new Map());
      const name = unusedName(key, section);
      section.set(name, { name: name === key ? undefined : key, ...entry });
      return name;
    });
  }
}

export function policyText(
  owner: Owner,
  { defaults, groups, repositories }: Extracted,
  { settings: actions, facts: ofOrganization }: Level,
): string {
  const writer = new EntryWriter();
  function entries(facts: HeldFact[], keyOf: (collection: Collection) => string | undefined): Fields {
    const held = Map.groupBy(facts, ({ collection }) => collection);
    return writer.entries(({ key }) => held.get(key), keyOf);
  }
  const written = ({ settings, facts }: Level): Fields => ({
    ...nested(settings),
    ...entries(facts, entryKeyOf),
  });

  const org = {
    ...nested(actions),
    ...entries(ofOrganization, (collection) => collection.orgKey && entryKeyOf(collection)),
  };
  const body = {
    [owner.kind]: owner.name,
    max_removals: maxRemovalsFor(repositories.size),
    defaults: written(defaults),
    groups: new Map([...groups].map(([name, level]) => [name, written(level)])),
    repositories: new Map(
      [...repositories].map((
        [name, level],
      ) => [name, { groups: level.groups.length > 0 ? level.groups : undefined, ...written(level) }]),
    ),
    org: Object.keys(org).length > 0 ? org : undefined,
    ...entries(ofOrganization, ({ organization }) => organization?.key),
    ...Object.fromEntries(writer.sections),
  };
  return documentText(body, false);
}

/** With `hasBlocks`, a text of several lines is written as those lines. */
export function documentText(body: object, hasBlocks: boolean): string {
  const document = new Document(body, { aliasDuplicateObjects: false, compat: "yaml-1.1" });
  visit(document, {
    Collection(key, node) {
      const isFlat = node.items.every((item) => isScalar(item) || isScalar((item as { value?: unknown }).value));
      const isListOrItem = typeof key === "number" || node.items.every(isScalar);
      const text = isFlat && isListOrItem ? JSON.stringify(node) : undefined;
      node.flow = !!text && text.length <= MAX_INLINE_LENGTH && !(hasBlocks && text.includes("\\n"));
    },
  });
  return document.toString({ lineWidth: 0, blockQuote: hasBlocks && "literal" });
}

/** Settings by their dotted names, as a layer has them. */
export function nested(settings: Fields, names = Object.keys(SETTINGS)): Fields {
  const root: Fields = {};
  for (const name of names.filter((name) => settings[name] !== undefined)) {
    const steps = name.split(".");
    steps.slice(0, -1).reduce((at, step) => (at[step] ??= {}) as Fields, root)[steps.at(-1)!] = settings[name];
  }
  return root;
}
