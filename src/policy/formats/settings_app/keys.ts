// What the sections of a settings.yml have in common.
import { ignoredKeyWarning, isMapping } from "../../../config/mapping.ts";
import type { Part } from "../../../config/part.ts";
import { text } from "../../../config/schema.ts";
import type { Repo } from "../../../github/repo.ts";
import type { Warn } from "../../../ui/errors.ts";
import { warnUnsupported } from "../shared.ts";
import { changed, childrenOf } from "./merge.ts";

export const SETTINGS_PATH = ".github/settings.yml";

export interface Reading {
  warn: Warn;
  /** Otherwise it is for the Settings app. */
  isSafeSettings?: boolean;
  /** The file that it extends has not been read, and may have what it lacks. */
  isFragment?: boolean;
  /** Absent offline, and for a repo that is yet to be made. */
  repo?: Pick<Repo, "defaultBranch" | "visibility">;
}

/** Both tools pass over a section without a value. */
export function isGiven({ value }: Part): boolean {
  return value !== undefined && value !== null;
}

export function ifGiven(part: Part): Part | undefined {
  return isGiven(part) ? part : undefined;
}

/** Both tools hand any key to GitHub, which ignores those that it does not know. */
export function warnOfOtherKeys(block: Part, known: string[], warn: Warn, unsupported: string[] = []): Part {
  warnUnsupported(block, unsupported, warn);
  for (const child of Object.values(childrenOf(block))) {
    if (!known.includes(child.key) && !unsupported.includes(child.key)) warn(ignoredKeyWarning(child, known));
  }
  return block;
}

/** The first thing in a settings.yml that means something to safe-settings alone. Only the app has `_extends`. */
export function safeSettingsKeyIn(document: Part): Part | undefined {
  if (document.at("_extends").exists) return undefined;
  const [labels, branches] = [document.at("labels"), document.at("branches")];
  return [
    ...["restrictedRepos", "additive_plugins", "suborgrepos", "suborgteams", "suborgproperties"].map((key) =>
      document.at(key)
    ),
    ...isMapping(labels.value) ? [labels.at("include"), labels.at("exclude")] : [],
    ...["teams", "collaborators"].flatMap((key) => document.at(key).listed())
      .flatMap((entry) => [entry.at("include"), entry.at("exclude")]),
    ...branches.listed().map((branch) => branch.at("name")).filter(({ value }) => value === "default"),
    document.at("repository").at("security").at("enableVulnerabilityAlerts"),
    document.at("repository").at("force_create"),
  ].find(isGiven);
}

export function itemsOf(list: Part): Part[] {
  return isGiven(list) ? list.items().filter(isGiven) : [];
}

/** One item for each name. Both tools would send each in turn, so a later one lies on top of an earlier one. */
export function byName(
  items: Part[],
  key: string,
  warn: Warn,
  idOf = (name: string) => name.toLowerCase(),
): Array<[name: string, item: Part]> {
  const found = new Map<string, [string, Part]>();
  for (const item of items) {
    const name = item.at(key).parse(text);
    const [, earlier] = found.get(idOf(name)) ?? [];
    if (earlier) warn(`${item.where}: "${name}" is also at ${earlier.where}. Where they differ, the later counts.`);
    found.set(idOf(name), [name, earlier ? changed(item, { ...childrenOf(earlier), ...childrenOf(item) }) : item]);
  }
  return [...found.values()];
}
