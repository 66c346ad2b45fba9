import type { Part } from "../../config/part.ts";
import { flag, listOf, text } from "../../config/schema.ts";
import { parseRemoteUrl } from "../../git/remote_url.ts";
import { currentHost, isOnHost } from "../../github/host.ts";
import { isRepoName } from "../../github/repo.ts";
import { type Fields, isFields, type Json, snakeCased } from "../json.ts";
import { emptyLayer, type Layer, type Policy } from "../model.ts";
import * as schema from "./native_schema.ts";
import { rulesetEntry } from "./ruleset_schema.ts";
import { finishedRuleset, readRenamed, type Warn, warnUnsupported } from "./shared.ts";

const REPO_KEYS =
  ("description hasIssues hasProjects hasWiki hasDiscussions isTemplate allowForking visibility archived " +
    "webCommitSignoffRequired defaultBranch allowSquashMerge allowMergeCommit allowRebaseMerge allowAutoMerge deleteBranchOnMerge " +
    "allowUpdateBranch squashMergeCommitTitle squashMergeCommitMessage mergeCommitTitle mergeCommitMessage vulnerabilityAlerts " +
    "automatedSecurityFixes secretScanning secretScanningPushProtection privateVulnerabilityReporting").split(" ");
const REPO_NAMES = Object.fromEntries(REPO_KEYS.map((key) => [key, Object.keys(snakeCased({ [key]: true })!)[0]!]));
const FOR_FILES = ["files", "prOptions", "prTemplate"];
const UNSUPPORTED_SETTINGS = ["collaborators", "actions", "codeScanning", "variables", "secrets", "environments"];

/** The `settings` of an xfg config: one policy for each repo entry, since each names its own owner. */
export function readXfg(file: Part, warn: Warn): Policy[] {
  file.allowOnly(
    "$schema",
    "id",
    "repos",
    "groups",
    "settings",
    "deleteOrphaned",
    "githubHosts",
    "conditionalGroups",
    ...FOR_FILES,
  );
  warnUnsupported(file, [...FOR_FILES, "conditionalGroups"], warn);
  const id = file.at("id").parse(text);
  const root = { ...emptyLayer(), manifestId: file.at("deleteOrphaned").parse(flag.optional()) ? id : undefined };

  return file.at("repos").items().flatMap((repo): Policy[] => {
    repo.allowOnly("git", "groups", "settings", "upstream", "source", ...FOR_FILES);
    const groups = repo.at("groups").parse(listOf(text).default([])).map((name) => {
      const group = file.at("groups").at(name);
      if (!group.exists) throw repo.at("groups").error(`there is no group "${name}"`, "Define it under groups.");
      return group.allowOnly("settings", ...FOR_FILES);
    });
    for (const level of [...groups, repo]) warnUnsupported(level, FOR_FILES, warn);
    const birth = {
      upstream: repo.at("upstream").parse(schema.upstream.optional()),
      source: repo.at("source").parse(schema.source.optional()),
    };
    if (birth.upstream && birth.source) {
      throw repo.error("upstream and source are mutually exclusive", "Fork it or migrate it.");
    }
    const layers = [root, ...readLevels([file, ...groups, repo].map((level) => level.at("settings")), id, warn), {
      ...emptyLayer(),
      birth,
    }];

    return repo.at("git").parse(listOf(text)).flatMap((url) => {
      const address = parseRemoteUrl(url);
      // `githubHosts` is not heeded: only the environment may choose the host that gets the token.
      if (address && isRepoName(address.name) && isOnHost(currentHost(), address.host)) {
        return [{
          owner: address.owner,
          defaults: [],
          groups: [],
          repositories: [{ name: address.name, where: repo.where, layers }],
        }];
      }
      warn(`${repo.where}: ${url} is left alone: it is not on the GitHub that GH_HOST names`);
      return [];
    });
  });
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
