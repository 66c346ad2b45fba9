// One layer of our own format: the defaults, a group or a repo.
import { basename, resolve } from "node:path";
import { Part } from "../../../config/part.ts";
import { confined } from "../../../config/repo_path.ts";
import { readNativeFiles } from "../../../files/formats/native.ts";
import { requireOurHost, requireReference } from "../../../fleet/reference.ts";
import type { Warn } from "../../../ui/errors.ts";
import { didYouMean } from "../../../ui/suggest.ts";
import type { Layer } from "../../model/policy.ts";
import type { Protection } from "../../resources/branch_protection/rule.ts";
import type { Collection } from "../../resources/collection/collection.ts";
import { keyed } from "../../resources/collection/items.ts";
import { entryKeyOf, REPO_COLLECTIONS } from "../../resources/list.ts";
import type { DeclaredRuleset } from "../../resources/rulesets/adoption.ts";
import { type OwnRulesetEntry as RulesetEntry, rulesetEntry } from "../../resources/rulesets/schema.ts";
import { REPO_SETTINGS } from "../../resources/settings/table.ts";
import { parseExportedRuleset, sourceIn } from "../exported_rulesets.ts";
import { isSkippedByTerraform } from "../layout.ts";
import { declaredRuleset, warnUnsupported } from "../shared.ts";
import {
  addActions,
  namedUses,
  protectionRule,
  type RulesetUse,
  valueAt,
  withOrganizationDefaults,
} from "../terraform.ts";
import type { ProtectionEntry } from "../terraform/schema.ts";
import { BUILTIN_RULESETS } from "./builtin_rulesets.ts";
import * as schema from "./schema.ts";

export type Defined<T> = Map<string, { part: Part; entry: T }>;

export interface Definitions {
  rulesets: Defined<schema.RulesetDefinition>;
  /** Those of the one file in which Terraform looks for a template. */
  templates: Defined<schema.RulesetDefinition>;
  /** The keys of the rulesets that Terraform reads too, and makes under those names. */
  terraformKeys: Set<string>;
  /** By collection, for those that have a `definition`. */
  items: Record<string, Defined<unknown>>;
  protections: Defined<ProtectionEntry>;
}

export function isTemplateFile({ file }: Part): boolean {
  return basename(file.name) === "default-rulesets.yml";
}

export function lookUp<T>(known: Map<string, T>, name: string, what: string, part: Part): T {
  const found = known.get(name);
  if (found) return found;
  throw part.error(`there is no ${what} "${name}"`, didYouMean(name, known.keys()) ?? `Define it under ${what}s.`);
}

/** It may be another owner's, but not another host's. */
function labelSource(part: Part, written: string): string {
  part.locating(() => requireOurHost(requireReference(written), part.origin));
  return written;
}

function settingsIn(entry: object): Layer["settings"] {
  return Object.fromEntries(
    REPO_SETTINGS.map((name) => [name, valueAt(entry, name)]).filter(([, value]) => value !== undefined),
  );
}

/** They stand in for those that our format gives a new repo. */
function initialSettings(entry: schema.LayerEntry["initial_settings"]): Layer["creation"] {
  if (!entry) return undefined;
  const { visibility, ...settings } = settingsIn(entry);
  return { settings, visibility: visibility as string | undefined, auto_init: entry.auto_init };
}

/** What is written inside a collection goes with it. */
function replacedBy(part: Part, keys: string[]): Layer["replaces"] {
  const missing = keys.find((key) => !part.at(key).exists);
  if (missing) throw part.at("replace").error(`there are no ${missing} beside it`, "List them, or give an empty list.");
  return REPO_COLLECTIONS.filter((collection) => keys.includes(entryKeyOf(collection))).map(({ key }) => key);
}

export class LayerReader {
  readonly #rulesets = new Map<string, RulesetEntry>();
  readonly #uses = new Map<Layer, RulesetUse[]>();
  /** Where each expanded entry is written: its file or its template, and then itself. */
  readonly #places = new Map<RulesetEntry, Part[]>();

  constructor(readonly definitions: Definitions, readonly warn: Warn) {
    for (const [name, value] of Object.entries(BUILTIN_RULESETS)) this.#rulesets.set(name, rulesetEntry.parse(value));
    for (const [name, { part, entry }] of definitions.rulesets) this.#rulesets.set(name, this.#expanded(part, entry));
  }

  /** `groups` are the layers that a repo lists, which count for the names of its rulesets. */
  layer(part: Part, entry: schema.LayerEntry, groups: Layer[] = []): Layer {
    warnUnsupported(part, schema.UNSUPPORTED, this.warn);
    const uses = entry.rulesets && this.#usesIn(part.at("rulesets"), entry.rulesets, false);
    const layer = addActions(
      {
        settings: settingsIn(entry),
        parts: [part],
        reconcile: entry.reconcile,
        replaces: entry.replace && replacedBy(part, entry.replace),
        files: readNativeFiles(part, entry, this.warn),
        labelsFrom: entry.labels_from === undefined
          ? undefined
          : labelSource(part.at("labels_from"), entry.labels_from),
        creation: {
          license_template: entry.license_template ?? undefined,
          gitignore_template: entry.gitignore_template ?? undefined,
          template: entry.template,
          include_all_branches: entry.include_all_branches,
        },
        items: {
          ...this.items(part, entry, REPO_COLLECTIONS),
          rulesets: this.#rulesetsAfter(groups.filter((group) => this.#uses.has(group)), uses),
          branch_protection: this.#protections(part, entry),
        },
      },
      part.at("actions"),
      entry.actions,
    );
    layer.creation = { ...layer.creation, ...initialSettings(entry.initial_settings) };
    if (uses) this.#uses.set(layer, uses);
    return layer;
  }

  /** The definitions with `scope: organization`. */
  scopedRulesets(): Map<string, DeclaredRuleset> {
    const scoped = [...this.definitions.rulesets].filter(([, { entry }]) => entry.scope === "organization");
    return byName(scoped.flatMap(([key, { part }]) => {
      if (isSkippedByTerraform(part)) {
        return this.warn(`${part.where}: "${key}" is left out, as Terraform leaves out this file. Move it to another.`),
          [];
      }
      const written = this.#rulesets.get(key)!;
      const entry = withOrganizationDefaults(part, written);
      const ruleset = declaredRuleset(this.#places.get(written)!, entry, true, this.warn);
      return [{ part, key: this.#terraformKey(key), name: entry.name ?? key, ruleset }];
    }));
  }

  listedRulesets(list: Part, entries: Array<string | RulesetEntry>): Map<string, DeclaredRuleset> {
    return byName(this.#usesIn(list, entries, true));
  }

  #rulesetsAfter(groups: Layer[], own: RulesetUse[] | undefined): Layer["items"]["rulesets"] {
    const rulesets = own && byName(own);
    // A group that is listed twice gives the same use twice, and each has its own position.
    const inherited = groups.flatMap((group) => this.#uses.get(group)!).map((use) => ({ ...use }));
    const all = [...inherited, ...own ?? []];
    if (inherited.length === 0 || all.every(({ template }) => template === undefined)) return rulesets;
    return new Map<string, DeclaredRuleset | null>([
      ...groups.flatMap(({ items }) => [...items.rulesets?.keys() ?? []]).map((name) => [name, null] as const),
      ...namedUses(all).map(([name, ruleset]) => [name, ruleset] as const),
    ]);
  }

  #usesIn(list: Part, entries: Array<string | RulesetEntry>, forOrganization: boolean): RulesetUse[] {
    return entries.flatMap((written, index): RulesetUse[] => {
      const part = list.at(index);
      const [key, reference] = typeof written === "string" ? [written, { template: written }] : [undefined, written];
      if (key !== undefined && !forOrganization && this.definitions.rulesets.get(key)?.entry.scope === "organization") {
        return this.warn(`${part.where}: "${key}" is left out here: its scope makes it the organization's`), [];
      }
      const template = key === undefined ? reference.template : undefined;
      const theirs = template === undefined ? undefined : this.definitions.templates.get(template);
      const entry = this.#expanded(part, reference, theirs && this.#expanded(theirs.part, theirs.entry));
      const name = entry.name ?? reference.template;
      if (!name) throw part.error("a ruleset needs a name", "Add `name`.");
      // A bare name says nothing itself, so a fault is named once, at the definition.
      const places = this.#places.get(entry)!;
      const ruleset = declaredRuleset(
        key !== undefined && places.length > 1 ? places.slice(0, -1) : places,
        entry,
        forOrganization,
        this.warn,
      );
      const isSeparate = !!theirs && reference.name === undefined;
      return [{ part, name, ruleset, key: this.#terraformKey(key), template, isSeparate }];
    });
  }

  #terraformKey(key: string | undefined): string | undefined {
    return key !== undefined && this.definitions.terraformKeys.has(key) ? key : undefined;
  }

  /** Each section that an entry gives replaces the whole of that section in its template or its file. */
  #expanded(part: Part, { template, source, ...own }: RulesetEntry, base?: RulesetEntry): RulesetEntry {
    const placed = (entry: RulesetEntry, beneath: Part[] = []) => (this.#places.set(entry, [...beneath, part]), entry);
    if (template !== undefined) {
      base ??= lookUp(this.#rulesets, template, "ruleset", part);
      return placed({ ...base, ...own }, this.#places.get(base));
    }
    // In an export, `source` is the repo that it came from.
    if (source === undefined || "source_type" in own) return placed(own);
    const file = part.locating(() =>
      part.origin.remote?.part(source) ??
        Part.read(part.origin, confined(part.root, resolve(part.folder, source), source))
    );
    const found = sourceIn(file, own.name, part);
    const { source: _, ...exported } = parseExportedRuleset(found);
    return placed({ ...exported, ...own }, [found]);
  }

  #protections(
    part: Part,
    { branch_protection: own, branch_protections: named }: schema.LayerEntry,
  ): Map<string, Protection> | undefined {
    if (!own && !named) return undefined;
    const rules = new Map<string, Protection>();
    const list = part.at("branch_protections");
    for (const [index, written] of named?.entries() ?? []) {
      const item = list.at(index);
      const found = typeof written === "string"
        ? this.definitions.protections.get(written)
        : { part: item, entry: written };
      if (!found) {
        const hint = didYouMean(String(written), this.definitions.protections.keys()) ??
          "Define it in branch-protection/.";
        this.warn(`${item.where}: there is no branch protection "${written}", so it is left out. ${hint}`);
        continue;
      }
      const { pattern } = found.entry;
      if (rules.has(pattern)) {
        this.warn(`${item.where}: it replaces the one before: GitHub takes one rule for ${pattern}`);
      }
      rules.set(pattern, protectionRule(found.part, found.entry, this.warn));
    }
    for (
      const [pattern, rule] of keyed(
        part.at("branch_protection"),
        (own ?? []).map(({ pattern, ...rule }) => [pattern, rule]),
      )
    ) {
      rules.set(pattern, { ...rules.get(pattern), ...rule });
    }
    return rules;
  }

  items(part: Part, entry: Record<string, unknown>, collections: readonly Collection[]): Layer["items"] {
    return Object.fromEntries(collections.flatMap((collection) => {
      const { key, noun, load } = collection;
      const at = entryKeyOf(collection);
      const list = part.at(at);
      const defined = <T>(name: string, index: number): T =>
        lookUp(this.definitions.items[at]!, name, noun, list.at(index)).entry as T;
      const items = (entry[at] ?? undefined) !== undefined && load?.(entry[at], { list, defined });
      return items ? [[key, items]] : [];
    }));
  }
}

/** A name that stands twice in one list is a mistake. */
function byName(uses: RulesetUse[]): Map<string, DeclaredRuleset> {
  const rulesets = new Map<string, DeclaredRuleset>();
  for (const [name, ruleset, part] of namedUses(uses)) {
    if (rulesets.has(name)) throw part.error(`"${name}" stands twice`, "Keep one of the two, or give it a `name`.");
    rulesets.set(name, ruleset);
  }
  return rulesets;
}
