// What the organization's file, a suborg's and a repo's own say together.
import { isMapping } from "../../../config/mapping.ts";
import type { Part } from "../../../config/part.ts";
import { flag, text } from "../../../config/schema.ts";
import type { Warn } from "../../../ui/errors.ts";
import type { Layer } from "../../model/policy.ts";
import type { Creation } from "../../model/state.ts";
import { ifGiven, isGiven, itemsOf, type Reading, warnOfOtherKeys } from "../settings_app/keys.ts";
import { LISTS } from "../settings_app/lists.ts";
import { appended, byKeys, changed, childrenOf, composed, merged, type Tree } from "../settings_app/merge.ts";
import { layerCache, readSections, sectionNames } from "../settings_app/sections.ts";
import { entryFilter } from "./scope.ts";

/** The keys by which safe-settings tells that two entries are the same. */
const NAMING_KEYS = ["name", "username", "actor_id", "login", "type", "key_prefix"];
const UNSUPPORTED = ["validator", "custom_repository_roles", "app_installations", "code_scanning", "repositories"];
/** To pass over these would write what safe-settings does not. */
const REFUSED = ["disable_plugins", "ruleset_scope"];
const VALIDATORS = ["configvalidators", "overridevalidators"];
/** These may be a mapping of `include`, the entries, and `exclude`, the names of those that are never removed. */
const WITH_EXCEPTIONS = ["labels", "custom_properties"];
const FILTERED = [...Object.keys(LISTS), "rulesets"];

/** Checks a file's top, and gives its sections. `own` are the keys that this kind of file has besides. */
export function sectionsOf(document: Part, own: string[], warn: Warn): Part {
  warnOfOtherKeys(document, [...sectionNames(true), ...own, ...REFUSED, ...VALIDATORS], warn, UNSUPPORTED);
  const refused = REFUSED.map((key) => document.at(key)).find(isGiven);
  if (refused) throw refused.error("it is not supported", "Remove it, with the sections that it speaks of.");
  for (const validators of VALIDATORS.map((key) => document.at(key)).filter((list) => itemsOf(list).length > 0)) {
    warn(`${validators.where}: the scripts of "${validators.key}" are not run, so they stop no change`);
  }
  const sections: Record<string, Tree> = Object.fromEntries(sectionNames(true).map((key) => [key, document.at(key)]));
  // Without a value, a list takes back that of an earlier file. This section does not.
  sections.repository = ifGiven(document.at("repository"));
  for (const section of WITH_EXCEPTIONS.map((key) => document.at(key)).filter(isGiven)) {
    if (isMapping(section.value)) section.allowOnly("include", "exclude");
    else sections[section.key] = composed(section, { include: composed(section, section.items()) });
  }
  return composed(document, sections);
}

/** safe-settings loses one of the two where it merges a list of labels with a mapping. */
export function warnOfMixedLabels(files: Part[], warn: Warn): void {
  const sections = files.map((file) => file.at("labels")).filter(isGiven);
  const other = sections.find(({ value }) => Array.isArray(value) !== Array.isArray(sections[0]!.value));
  if (!other) return;
  warn(
    `${other.where}: these labels are merged with those at ${sections[0]!.where}. ` +
      "safe-settings does that only if both are lists, or both have `include`.",
  );
}

export function mergedSections(files: Part[]): Part {
  return files.reduce((base, over) => merged(base, over, byKeys(NAMING_KEYS, appended)));
}

/** Gives a repo's layer from its merged sections. Without a repo, an entry counts whichever repos it is for. */
export function layerReader(
  additive: string[],
  warn: Warn,
): (sections: Part, repo?: Reading["repo"] & { name: string }) => Layer {
  const cached = layerCache();
  const isFor = entryFilter();
  const entriesOf = (sections: Part, key: string): Part =>
    WITH_EXCEPTIONS.includes(key) ? sections.at(key).at("include") : sections.at(key);

  function read(sections: Part, lists: Array<[key: string, entries: Part[]]>, repo: Reading["repo"]): Layer {
    const document = changed(
      sections,
      Object.fromEntries([
        ...WITH_EXCEPTIONS.map((key) => [key, undefined]),
        ...lists.map(([key, entries]) => [
          key,
          composed(sections.at(key), entries.flatMap((entry) => withoutNulls(key, entry, warn))),
        ]),
      ]),
    );
    const kept = itemsOf(sections.at("labels").at("exclude"))
      .map((item) => composed(item, { name: isMapping(item.value) ? item.at("name") : item, is_pattern: true }));
    const layer = readSections(document, { warn, isSafeSettings: true, repo }, { labels: kept });
    if (kept.length > 0 && !layer.items.labels) {
      warn(`${sections.at("labels").where}: the labels are left alone, since there is no "include"`);
    }
    const keptValues = sections.at("custom_properties").at("exclude");
    const keepsValues = itemsOf(keptValues).length > 0;
    if (keepsValues) warn(`${keptValues.where}: with "exclude", no undeclared property of a repo is cleared`);
    for (const key of keepsValues ? [...additive, "custom_properties"] : additive) {
      Object.assign(layer.reconcile!, { [LISTS[key]?.ours ?? key]: "additive" });
    }
    return layer;
  }

  return (sections, repo) => {
    const lists = FILTERED.filter((key) => isGiven(entriesOf(sections, key))).map((key): [string, Part[]] => [
      key,
      itemsOf(entriesOf(sections, key)).filter((entry, index, all) =>
        isFor(entry, repo?.name) && (!!repo || !isVariant(entry, all.slice(0, index)))
      ),
    ]);
    const taken = lists.map(([, entries]) => entries.map(({ key }) => key));
    return cached(sections, repo, () => read(sections, lists, repo), taken);
  };
}

/** Two entries of one name are no conflict where `include` or `exclude` gives each its own repos. */
function isVariant(entry: Part, earlier: Part[]): boolean {
  const isLimited = (one: Part): boolean => one.at("include").exists || one.at("exclude").exists;
  const nameOf = (one: Part): unknown => NAMING_KEYS.map((key) => one.at(key).value).find(Boolean);
  return isLimited(entry) && earlier.some((other) => nameOf(other) === nameOf(entry));
}

/** An entry that has only its name left is taken out, which is how an override takes back a team. */
function withoutNulls(section: string, entry: Part, warn: Warn): Part[] {
  const children = Object.values(childrenOf(entry)).filter(({ key }) => key !== "include" && key !== "exclude");
  const given = children.filter(isGiven);
  if (section === "environments" || given.some(({ key }) => !NAMING_KEYS.includes(key))) {
    // A colour without quotes is a comment, and gets a warning of its own.
    const kept = children.filter((child) => isGiven(child) || child.key === "color");
    return [composed(entry, Object.fromEntries(kept.map((child) => [child.key, child])))];
  }
  if (given.length === children.length || section === "labels") {
    warn(`${entry.where}: safe-settings takes an entry with only a name for one that is not listed`);
  }
  return [];
}

export function creationIn(repository: Part, owner: string): Creation {
  const named = (key: string): string | undefined => ifGiven(repository.at(key))?.parse(text);
  return {
    template: named("template") && `${owner}/${named("template")}`,
    license_template: named("license_template"),
    gitignore_template: named("gitignore_template"),
    auto_init: repository.at("auto_init").parse(flag.nullish()) ?? undefined,
  };
}
