import { join, resolve } from "node:path";
import { entriesAt, entryAt } from "../../config/files.ts";
import { Part } from "../../config/part.ts";
import { text } from "../../config/schema.ts";
import { isSyncConfig } from "../../files/formats/sync_action.ts";
import { isOnOurHost, parseReference } from "../../fleet/reference.ts";
import type { Origin } from "../../ui/context.ts";
import { ConfigError, UsageError } from "../../ui/errors.ts";
import { equalsIgnoringCase } from "../../ui/text.ts";
import { checkOffline } from "../layers.ts";
import { emptyLayer, type Policy } from "../model.ts";
import { readGhInfra } from "./gh_infra.ts";
import { readNative, type Section } from "./native.ts";
import { isForOrganization, rulesetEntry } from "./ruleset_schema.ts";
import { finishedRuleset, type Warn } from "./shared.ts";
import { readSyncAction } from "./sync_action.ts";
import { readXfg } from "./xfg.ts";

export const DEFAULT_POLICY = "policy.yml";

const FOLDERS: Record<string, Section> = {
  group: "groups",
  repository: "repositories",
  ruleset: "rulesets",
  webhook: "webhooks",
};
const POLICY_FILE = /^[^.].*\.(ya?ml|json)$/i;

export interface LoadOptions {
  origin: Origin;
  /** Picks one owner's part of the files. */
  owner?: string;
  /** Whether flags say which repos to work on. A lone ruleset is then for those. */
  hasSelection: boolean;
  warn: Warn;
}

/** Reads files and folders in any of the formats, each told by its content. Gives one policy for each owner. */
export function loadPolicies(paths: string[], options: LoadOptions): Policy[] {
  if (paths.length === 0 && !entryAt(join(options.origin.cwd, DEFAULT_POLICY))) {
    throw new ConfigError(
      `there is no ${DEFAULT_POLICY} here`,
      "Name a file or a folder, or write one with `ghorgsync import`.",
    );
  }
  const warned = new Set<string>();
  const warn: Warn = (message) => void (warned.has(message) || (warned.add(message), options.warn(message)));
  const parts = (paths.length > 0 ? paths : [DEFAULT_POLICY]).flatMap((path) => readPath(path, { ...options, warn }));
  const owners = [...new Map(parts.flatMap(({ owner }) => owner ? [[owner.toLowerCase(), owner]] : [])).values()];
  const policies = (owners.length > 0 ? owners : [undefined]).map((owner) =>
    joined(parts.filter((part) => !part.owner || equalsIgnoringCase(part.owner, owner!)))
  );
  policies.forEach(checkOffline);
  return policies;
}

export function loadPolicy(paths: string[], options: LoadOptions): Policy {
  const policies = loadPolicies(paths, options);
  const { owner: wanted } = options;
  const found = policies.filter(({ owner }) => !wanted || !owner || equalsIgnoringCase(owner, wanted));
  if (found.length === 1) return found[0]!;
  const named = policies.map(({ owner }) => owner).join(" and ");
  throw new UsageError(
    `the policy is for ${named}${wanted ? `, not ${wanted}` : ""}`,
    "One run works on one owner. Choose it with --org.",
  );
}

function readPath(path: string, options: LoadOptions): Policy[] {
  const { origin } = options;
  const exists = (file: string): boolean => !!entryAt(resolve(origin.cwd, file));
  if (!exists(path) || !Deno.statSync(resolve(origin.cwd, path)).isDirectory) {
    return documentsOf(origin, path).flatMap((document) => readDocument(document, options));
  }
  const config = ["config.yml", "config.yaml"].map((name) => join(path, name)).find(exists);
  if (config) return [readLayout(path, config, options)];
  // Beside our own file may lie the rulesets that it refers to.
  const files = exists(join(path, DEFAULT_POLICY)) ? [join(path, DEFAULT_POLICY)] : filesIn(origin, path);
  if (files.length === 0) {
    throw new ConfigError(`${path} holds no policy`, "It needs .yml or .json files, or a config.yml.");
  }
  const documents = files.flatMap((file) => documentsOf(origin, file));
  // One xfg config can be spread over a folder, with its id in just one of the files.
  const isSpread = documents.length > 1 &&
    documents.filter((one) => one.at("id").exists && !one.at("rules").exists).length === 1 &&
    documents.some((one) => one.at("repos").exists);
  return isSpread ? readXfg(documents, options.warn) : documents.flatMap((document) => readDocument(document, options));
}

function filesIn({ cwd }: Origin, folder: string, pattern = POLICY_FILE): string[] {
  return entriesAt(resolve(cwd, folder)).filter(({ name, isDirectory }) => !isDirectory && pattern.test(name)).map((
    { name },
  ) => join(folder, name)).sort();
}

function readLayout(folder: string, config: string, { origin, warn }: LoadOptions): Policy {
  const yamlIn = (name: string): string[] => filesIn(origin, join(folder, name), /^[^.].*\.ya?ml$/i);
  for (
    const { name } of entriesAt(resolve(origin.cwd, folder)).filter(({ name, isDirectory }) =>
      isDirectory && !name.startsWith(".") && !FOLDERS[name]
    )
  ) {
    if (yamlIn(name).length > 0) {
      warn(
        `${join(folder, name)} is not supported, and is left alone. The folders are ${
          Object.keys(FOLDERS).join(", ")
        }.`,
      );
    }
  }
  const more = Object.entries(FOLDERS).map((
    [name, section],
  ) => [section, yamlIn(name).map((file) => Part.read(origin, file)).filter(({ value }) => value !== null)]);
  return readNative(Part.read(origin, config), Object.fromEntries(more), warn);
}

function documentsOf(origin: Origin, path: string): Part[] {
  const documents = Part.readAll(origin, path);
  if (documents.length > 0) return documents;
  throw new ConfigError(`${path} is empty`, "`ghorgsync import` writes a policy to start from.");
}

function readDocument(document: Part, options: LoadOptions): Policy[] {
  const has = (key: string): boolean => document.at(key).exists;
  if (has("apiVersion") || has("kind")) return readGhInfra(document, options.warn);
  if (has("repos") && (has("id") || has("settings") || has("files"))) return readXfg([document], options.warn);
  if (isSyncConfig(document)) return readSyncAction(document, options.warn);
  return [has("rules") ? readExportedRuleset(document, options) : readNative(document, {}, options.warn)];
}

/** An export is for the repos that the flags select, or else for where it came from. */
function readExportedRuleset(document: Part, { hasSelection, warn }: LoadOptions): Policy {
  const entry = document.parse(rulesetEntry);
  const forOrganization = isForOrganization(entry) || document.at("source_type").value === "Organization";
  const rulesets = new Map([[
    document.at("name").parse(text),
    finishedRuleset(document, entry, forOrganization, warn),
  ]]);
  const layer = { ...emptyLayer(), items: { rulesets } };
  const { owner, name, ...place } = parseReference(entry.source ?? "") ?? {};
  const blank = { defaults: [], groups: [], repositories: [] };
  if (forOrganization) return { ...blank, organization: layer };
  if (hasSelection) return { ...blank, groups: [{ name: document.file.name, match: {}, layer }] };
  if (owner && name && isOnOurHost(place, document.origin)) {
    return {
      ...blank,
      owner,
      repositories: [{ name, where: document.where, layers: [layer], isMention: true }],
    };
  }
  warn(`${document.file.name} names no repo. Choose some with --repo, --match or --topic.`);
  return blank;
}

/** Several files side by side. Each one's defaults cover only what it selects. */
function joined(parts: Policy[]): Policy {
  if (parts.length === 1) return parts[0]!;
  const organizations = parts.flatMap(({ organization }) => organization ?? []);
  return {
    owner: parts.find(({ owner }) => owner)?.owner,
    isPersonal: parts.some(({ isPersonal }) => isPersonal),
    isFreePlan: parts.some(({ isFreePlan }) => isFreePlan),
    defaults: [],
    groups: [],
    repositories: [],
    parts,
    organization: organizations.length === 0 ? undefined : {
      settings: {},
      items: { rulesets: new Map(organizations.flatMap(({ items }) => [...items.rulesets ?? []])) },
      reconcile: organizations.findLast(({ reconcile }) => reconcile?.rulesets)?.reconcile,
    },
  };
}
