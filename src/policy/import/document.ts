// Writes the model out in our own format.
import { Document, isScalar, visit } from "../../config/yaml_library.ts";
import type { Owner } from "../../github/repo.ts";
import { type Fields, fingerprint, overlaid } from "../model/json.ts";
import type { Collection } from "../resources/collection/collection.ts";
import { COLLECTIONS, entryKeyOf } from "../resources/list.ts";
import { SETTINGS } from "../resources/settings/table.ts";
import type { Extracted, HeldFact, Level } from "./defaults.ts";
import { unusedName } from "./names.ts";

const MAX_INLINE_LENGTH = 80;

/** A slip that takes one thing from every repo is then refused, and an ordinary change is not. */
function maxRemovalsFor(repos: number): number {
  return Math.min(25, Math.max(3, Math.floor(repos / 2)));
}

export function policyText(
  owner: Owner,
  { defaults, groups, repositories }: Extracted,
  ofOrganization: HeldFact[],
): string {
  const sections = new Map<string, Map<string, Fields>>();
  const references = new Map<string, string>();
  function entries(facts: HeldFact[], keyOf: (collection: Collection) => string | undefined): Fields {
    return COLLECTIONS.flatMap((collection): Fields[] => {
      const define = (key: string, entry: Fields): string =>
        references.getOrInsertComputed(fingerprint([collection.key, { key, entry }]), () => {
          const section = sections.getOrInsertComputed(collection.key, () => new Map());
          const name = unusedName(key, section);
          section.set(name, { name: name === key ? undefined : key, ...entry });
          return name;
        });
      const own = facts.filter((fact) => fact.collection === collection.key);
      const key = keyOf(collection);
      return key && own.length > 0 ? [{ [key]: collection.toEntry(own, define) }] : [];
    }).reduce((all, entry) => overlaid(all, entry) as Fields, {});
  }
  const written = ({ settings, facts }: Level): Fields => ({
    ...nested(settings),
    ...entries(facts, entryKeyOf),
  });

  const org = entries(ofOrganization, (collection) => collection.orgKey && entryKeyOf(collection));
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
    ...Object.fromEntries(sections),
  };
  const document = new Document(body, { aliasDuplicateObjects: false, compat: "yaml-1.1" });
  visit(document, {
    Collection(key, node) {
      const isFlat = node.items.every((item) => isScalar(item) || isScalar((item as { value?: unknown }).value));
      const isListOrItem = typeof key === "number" || node.items.every(isScalar);
      node.flow = isFlat && isListOrItem && JSON.stringify(node).length <= MAX_INLINE_LENGTH;
    },
  });
  return document.toString({ lineWidth: 0, blockQuote: false });
}

function nested(settings: Fields): Fields {
  const root: Fields = {};
  for (const name of Object.keys(SETTINGS).filter((name) => settings[name] !== undefined)) {
    const steps = name.split(".");
    steps.slice(0, -1).reduce((at, step) => (at[step] ??= {}) as Fields, root)[steps.at(-1)!] = settings[name];
  }
  return root;
}
