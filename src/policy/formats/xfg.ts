import { MAX_DEPTH } from "../../config/limits.ts";
import type { Part } from "../../config/part.ts";
import { fields, flag, listOf, text } from "../../config/schema.ts";
import { readXfgFiles } from "../../files/formats/xfg.ts";
import type { Tracked } from "../../files/model.ts";
import { isOnOurHost, parseReference } from "../../fleet/reference.ts";
import { currentHost, isOnHost } from "../../github/host.ts";
import { type Fields, isFields, type Json, snakeCased } from "../json.ts";
import { mergeLayers } from "../layers.ts";
import { emptyLayer, type Layer, type Policy } from "../model.ts";
import * as schema from "./native_schema.ts";
import { rulesetEntry } from "./ruleset_schema.ts";
import { finishedRuleset, notOnOurHost, readRenamed, type Warn, warnUnsupported } from "./shared.ts";

const REPO_KEYS =
  ("description hasIssues hasProjects hasWiki hasDiscussions isTemplate allowForking visibility archived " +
    "webCommitSignoffRequired defaultBranch allowSquashMerge allowMergeCommit allowRebaseMerge allowAutoMerge deleteBranchOnMerge " +
    "allowUpdateBranch squashMergeCommitTitle squashMergeCommitMessage mergeCommitTitle mergeCommitMessage vulnerabilityAlerts " +
    "automatedSecurityFixes secretScanning secretScanningPushProtection privateVulnerabilityReporting").split(" ");
const REPO_NAMES = Object.fromEntries(REPO_KEYS.map((key) => [key, Object.keys(snakeCased({ [key]: true })!)[0]!]));
const FOR_FILES = ["files", "prOptions"];
const ROOT_KEYS = [
  "$schema",
  "id",
  "repos",
  "groups",
  "conditionalGroups",
  "settings",
  "deleteOrphaned",
  "githubHosts",
  "prTemplate",
  ...FOR_FILES,
];
const UNSUPPORTED_SETTINGS = ["collaborators", "actions", "codeScanning", "variables", "secrets", "environments"];

const names = listOf(text).default([]);
const condition = fields({ allOf: names, anyOf: listOf(text).optional(), noneOf: names });

/** An xfg config, in one file or several: one policy for each repo, since each names its own owner. */
export function readXfg(files: Part[], warn: Warn): Policy[] {
  const all = (key: string): Part[] =>
    files.map((file) => file.allowOnly(...ROOT_KEYS).at(key)).filter(({ exists }) => exists);
  const top = (key: string): Part => only(all(key)) ?? files[0]!.at(key);
  const id = top("id").parse(text);
  if (!/^[\w-]{1,64}$/.test(id)) {
    throw top("id").error(`"${id}" is not an id`, "Use up to 64 letters, digits, _ and -.");
  }
  const root = { ...emptyLayer(), manifestId: top("deleteOrphaned").parse(flag.optional()) ? id : undefined };
  const groups = new Map(
    [...Map.groupBy(all("groups").flatMap((block) => block.entries()), ({ key }) => key)].map((
      [name, parts],
    ) => [name, only(parts)!]),
  );
  const conditionals = all("conditionalGroups").flatMap((list) => list.items());

  return all("repos").flatMap((list) => list.items()).flatMap((repo): Policy[] => {
    repo.allowOnly("git", "groups", "settings", "upstream", "source", ...FOR_FILES);
    const own = withAncestors(repo.at("groups"), groups, []);
    const has = (name: string): boolean => own.some(({ key }) => key === name);
    const met = conditionals.filter((group) => {
      const { allOf, anyOf, noneOf } = group.allowOnly("when", "settings", ...FOR_FILES).at("when").parse(condition);
      return allOf.every(has) && (anyOf?.some(has) ?? true) && !noneOf.some(has);
    });
    const levels = [...own, ...met, repo];
    const creation = {
      upstream: repo.at("upstream").parse(schema.upstream.optional()),
      source: repo.at("source").parse(schema.source.optional()),
    };
    if (creation.upstream && creation.source) {
      throw repo.error("upstream and source are mutually exclusive", "Fork it or migrate it.");
    }
    const layers = [root, ...readLevels([top("settings"), ...levels.map((level) => level.at("settings"))], id, warn)];

    return repo.at("git").parse(listOf(text)).flatMap((url) => {
      const { owner, name, host: written, isSsh } = parseReference(url) ?? {};
      // `githubHosts` is not heeded: only the environment may choose the host that gets the token.
      if (!owner || !name || !isOnOurHost({ host: written, isSsh }, repo.origin)) {
        return warn(notOnOurHost(repo, url)), [];
      }
      const ours = currentHost(repo.origin.env);
      const host = written && isOnHost(ours, written) ? written : new URL(ours.webUrl).host;
      const shared = readXfgFiles(id, top, levels, { host, owner, name, url });
      // A config of settings alone has no say over the files that the manifest lists.
      const hasFiles = top("files").exists || shared.rules.length > 0 || !top("settings").exists;
      const tracked = { ...hasFiles && shared.tracked, ...trackedSettings(layers) };
      const last = {
        ...emptyLayer(),
        creation,
        files: Object.keys(tracked).length > 0 ? [{ ...shared, tracked }] : [],
      };
      return [{
        owner,
        defaults: [],
        groups: [],
        repositories: [{ name, where: repo.where, layers: [...layers, last] }],
      }];
    });
  });
}

function only([first, second]: Part[]): Part | undefined {
  if (second) throw second.error(`it is also at ${first!.where}`, "Keep it in one file.");
  return first;
}

/** Each group comes after those that it extends, and once. */
function withAncestors(list: Part, groups: Map<string, Part>, chain: string[], found = new Set<Part>()): Part[] {
  for (const name of list.parse(names)) {
    const group = groups.get(name)?.allowOnly("extends", "settings", ...FOR_FILES);
    if (!group) throw list.error(`there is no group "${name}"`, "Define it under groups.");
    if (chain.includes(name)) {
      throw list.error(`groups extend each other: ${[...chain, name].join(" -> ")}`, "Break the circle.");
    }
    if (chain.length === MAX_DEPTH) {
      throw list.error(`groups extend each other more than ${MAX_DEPTH} levels deep`, "Shorten the chain.");
    }
    if (found.has(group)) continue;
    withAncestors(group.at("extends"), groups, [...chain, name], found);
    found.add(group);
  }
  return [...found];
}

function trackedSettings(layers: Layer[]): Tracked {
  const { manifestId, items } = mergeLayers(layers);
  return manifestId
    ? {
      rulesets: [...items.rulesets?.keys() ?? []],
      labels: [...items.labels?.values() ?? []].map(({ name }) => String(name)),
    }
    : {};
}

/** A ruleset or a label is merged key by key with the one of its name on the levels before. */
function readLevels(levels: Part[], id: string, warn: Warn): Layer[] {
  const merged = { rulesets: new Map<string, Json>(), labels: new Map<string, Json>() };
  return levels.map((settings) => {
    settings.allowOnly("repo", "rulesets", "labels", "deleteOrphaned", ...UNSUPPORTED_SETTINGS);
    warnUnsupported(settings, UNSUPPORTED_SETTINGS, warn);
    const deletes = settings.at("deleteOrphaned").parse(flag.optional());
    const layer: Layer = {
      ...emptyLayer(),
      replaces: [],
      manifestId: deletes === undefined ? undefined : deletes ? id : null,
    };
    if (settings.at("repo").value === false) layer.replaces!.push("settings");
    else readRenamed(settings.at("repo").allowOnly(...REPO_KEYS), REPO_NAMES, layer);

    for (const collection of ["rulesets", "labels"] as const) {
      const block = settings.at(collection);
      if (!block.exists) continue;
      if (block.at("inherit").value === false) {
        layer.replaces!.push(collection);
        merged[collection].clear();
      }
      const items = layer.items[collection] = new Map<string, Fields | null>();
      for (const part of block.entries().filter(({ key }) => key !== "inherit")) {
        const value = deepMerged(merged[collection].get(part.key), part.value as Json);
        const earlierName = (merged[collection].get(part.key) as Fields | undefined)?.new_name ?? part.key;
        merged[collection].set(part.key, value);
        items.set(collection === "labels" ? String(earlierName).toLowerCase() : part.key, null);
        if (value === false) continue;
        if (collection === "labels") items.set(...readLabel(part, value));
        else items.set(part.key, finishedRuleset(part, part.parse(rulesetEntry, snakeCased(value)), false, warn));
      }
    }
    return layer;
  });
}

function deepMerged(base: Json | undefined, overlay: Json): Json {
  if (!isFields(base) || !isFields(overlay)) return overlay;
  return {
    ...base,
    ...Object.fromEntries(Object.entries(overlay).map(([key, value]) => [key, deepMerged(base[key], value ?? null)])),
  };
}

function readLabel(part: Part, value: Json): [string, Fields] {
  const { new_name, ...rest } = part.allowOnly("color", "description", "new_name") && value as Fields;
  const label = part.parse(
    schema.label,
    new_name === undefined ? { ...rest, name: part.key } : { ...rest, name: new_name, aliases: [part.key] },
  );
  return [label.name.toLowerCase(), label];
}
