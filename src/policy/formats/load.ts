import { basename, join, resolve } from "node:path";
import { entriesAt, entryAt } from "../../config/files.ts";
import { Part } from "../../config/part.ts";
import { parseYamlDocuments } from "../../config/yaml_file.ts";
import { isSyncConfig } from "../../files/formats/sync_action.ts";
import type { Origin } from "../../ui/context.ts";
import { ConfigError, UsageError, type Warn } from "../../ui/errors.ts";
import { equalsIgnoringCase } from "../../ui/text.ts";
import { warnOfIdleKeys } from "../checks/idle_keys.ts";
import { checkOffline } from "../checks/refusals.ts";
import { stacksOf } from "../checks/stacks.ts";
import { asOneLayer, partsOf } from "../model/layers.ts";
import type { Policy } from "../model/policy.ts";
import type { OpenPolicyContext } from "../open_context.ts";
import { isEmptyList, isExportedRulesets, readExportedRulesets } from "./exported_rulesets.ts";
import { readGhInfra } from "./gh_infra.ts";
import { CONFIG_FILES, readLayout, warnOfLayoutBeside } from "./layout.ts";
import { readNative } from "./native.ts";
import { isPeribolos, readPeribolos, readPeribolosFolder } from "./peribolos.ts";
import { readSettingsFolder } from "./safe_settings.ts";
import { hasAdminLayout, refusePartOfAdmin, SETTINGS_FILE, settingsFolderIn } from "./safe_settings/folder.ts";
import { isSettingsFile, readSettingsFile, settingsFromRepos } from "./settings_app.ts";
import { readSyncAction } from "./sync_action.ts";
import { readXfg } from "./xfg.ts";
import { readXfgFolder } from "./xfg/folder.ts";

export const DEFAULT_POLICY = "policy.yml";

const POLICY_FILE = /^[^.].*\.(ya?ml|json)$/i;

export interface LoadOptions {
  origin: Origin;
  /** Picks one owner's part of the files. */
  owner?: string;
  /** Whether flags say which repos to work on. A lone ruleset is then for those. */
  hasSelection: boolean;
  /** Set if GitHub is not going to be asked what it has. */
  isFinal?: boolean;
  /** Each repo's own settings.yml counts, beneath what the paths say. */
  settingsFromRepos?: boolean;
  /** Stands for the content of the one path, which need not exist. */
  text?: string;
  warn: Warn;
}

interface Reading extends LoadOptions {
  /** The exported rulesets so far. */
  seen: Map<string, Part>;
}

/** Reads files and folders in any of the formats, each told by its content. Gives one policy for each owner. */
export function loadPolicies(paths: string[], options: LoadOptions): Policy[] {
  const isDefault = paths.length === 0 && !options.settingsFromRepos;
  if (isDefault && !entryAt(join(options.origin.cwd, DEFAULT_POLICY))) {
    throw new ConfigError(
      `there is no ${DEFAULT_POLICY} here`,
      "Name a file or a folder, or write one with `ghorgsync import`.",
    );
  }
  const warned = new Set<string>();
  const warn: Warn = (message) => void (warned.has(message) || (warned.add(message), options.warn(message)));
  const reading: Reading = { ...options, warn, seen: new Map() };
  const parts = [
    ...options.settingsFromRepos ? [settingsFromRepos(warn)] : [],
    ...(isDefault ? [DEFAULT_POLICY] : paths).flatMap((path) => readPath(path, reading)),
  ];
  const owners = [...new Map(parts.flatMap(({ owner }) => owner ? [[owner.toLowerCase(), owner]] : [])).values()];
  const policies = (owners.length > 0 ? owners : [undefined]).map((owner) =>
    joined(parts.filter((part) => !part.owner || equalsIgnoringCase(part.owner, owner!)))
  );
  for (const policy of policies) {
    const unread = partsOf(policy).flatMap(({ remote }) => remote?.unread ?? []);
    if (unread.length === 0) check(policy, warn, options.isFinal);
    else if (options.isFinal) {
      for (const what of unread) warn(`${what} is on GitHub, so only \`plan\` can check it`);
      checkOffline(policy, stacksOf(policy), warn, true);
    }
  }
  return policies;
}

function check(policy: Policy, warn: Warn, isFinal?: boolean): void {
  const stacks = stacksOf(policy);
  checkOffline(policy, stacks, warn, isFinal);
  warnOfIdleKeys(policy, stacks, warn);
}

/** The policy with what lies on GitHub. */
export async function withRemoteParts(policy: Policy, policyContext: OpenPolicyContext): Promise<Policy> {
  if (!partsOf(policy).some(({ remote }) => remote)) return policy;
  const whole = joined(await Promise.all(partsOf(policy).map((part) => part.remote?.load(policyContext) ?? part)));
  check(whole, (message) => policyContext.github.context.ui.warnOnce(message));
  return whole;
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

function readPath(path: string, options: Reading): Policy[] {
  const { origin, warn } = options;
  if (options.text !== undefined) {
    return readDocuments(parseYamlDocuments(options.text, path).map((file) => Part.over(origin, file)), options);
  }
  const exists = (file: string): boolean => !!entryAt(resolve(origin.cwd, file));
  if (!exists(path) || !Deno.statSync(resolve(origin.cwd, path)).isDirectory) {
    return readDocuments(documentsOf(origin, path), options);
  }
  const spread = exists(join(path, DEFAULT_POLICY)) ? undefined : readXfgFolder(origin, path, warn);
  if (spread) return spread;
  const settings = settingsFolderIn(origin, path);
  const others = settings ? filesIn(origin, path).filter((file) => isOtherThanSettings(origin, file)) : [];
  // An organization may run peribolos beside safe-settings, from the same folder.
  const isBesideAdmin = (file: string): boolean =>
    hasAdminLayout(origin, path) && holdsPolicy(origin, file, (one) => !isOurs(one) && isPeribolos(one));
  if (settings && others.every(isBesideAdmin)) {
    for (const file of others) warn(`${file} is not read with the safe-settings folder. For its policy, name it too.`);
    return [readSettingsFolder(settings, options)];
  }
  const config = CONFIG_FILES.map((name) => join(path, name)).find(exists);
  if (config && !Part.readAll(origin, config).some(isManifest)) {
    const file = Part.read(origin, config);
    if (!isOurs(file) && isPeribolos(file)) return readPeribolos(file, options);
    return [readNative(file, readLayout(file, warn), warn)];
  }
  // Beside our own file may lie the rulesets that it refers to.
  if (exists(join(path, DEFAULT_POLICY))) {
    return readDocuments(documentsOf(origin, join(path, DEFAULT_POLICY)), options);
  }
  const files = filesIn(origin, path);
  const organizations = readPeribolosFolder(origin, path, files, warn);
  if (organizations) return organizations;
  for (const { name } of entriesAt(resolve(origin.cwd, path)).filter(({ name }) => !name.startsWith("."))) {
    if (filesIn(origin, join(path, name)).some((file) => holdsPolicy(origin, file))) {
      warn(`${join(path, name)} is not read, since it is a folder down. For its policy, name it too.`);
    }
  }
  if (files.length === 0) {
    throw new ConfigError(`${path} holds no policy`, "It needs .yml or .json files, or a config.yml.");
  }
  return readDocuments(files.flatMap((file) => documentsOf(origin, file)), options);
}

function filesIn({ cwd }: Origin, folder: string): string[] {
  return entriesAt(resolve(cwd, folder)).filter(({ name, isDirectory }) => !isDirectory && POLICY_FILE.test(name)).map((
    { name },
  ) => join(folder, name)).sort();
}

function isPolicy(one: Part): boolean {
  return isManifest(one) || ["organization", "orgs", "admins"].some((key) => one.at(key).exists) ||
    (one.at("enforcement").exists || Array.isArray(one.value)) && isExportedRulesets(one);
}

/** A settings.yml lies among other tools' files, and gives way only to a policy. */
function isOtherThanSettings(origin: Origin, file: string): boolean {
  const isSync = /sync/i.test(basename(file));
  return basename(file) === DEFAULT_POLICY ||
    holdsPolicy(
      origin,
      file,
      (one) =>
        basename(file) === SETTINGS_FILE
          ? !isSettingsFile(one) && one.value !== null
          : isPolicy(one) || isOurs(one) || isXfg(one) || isSync && isSyncConfig(one),
    );
}

function isXfg(document: Part): boolean {
  return document.at("repos").exists && ["id", "settings", "files"].some((key) => document.at(key).exists);
}

function holdsPolicy(origin: Origin, file: string, test = isPolicy): boolean {
  try {
    return Part.readAll(origin, file).some(test);
  } catch (error) {
    // Shared files lie there too, and need not be YAML until they are filled in.
    if (error instanceof ConfigError) return false;
    throw error;
  }
}

function documentsOf(origin: Origin, path: string): Part[] {
  const documents = Part.readAll(origin, path);
  if (documents.length > 0) return documents;
  throw new ConfigError(`${path} is empty`, "`ghorgsync import` writes a policy to start from.");
}

function isManifest(document: Part): boolean {
  return String(document.at("apiVersion").value).startsWith("gh-infra/");
}

function isOurs(document: Part): boolean {
  return ["organization", "user", "defaults", "repositories", "groups", "org_rulesets", "org"].some((key) =>
    document.at(key).exists
  );
}

function readDocuments(documents: Part[], options: Reading): Policy[] {
  const { warn } = options;
  // gh-infra passes over what is not its own, so its manifests may lie among any files.
  const hasManifests = documents.some(isManifest);
  return documents.flatMap((document) => {
    const has = (key: string): boolean => document.at(key).exists;
    // A labeler's `area/docs: [globs]` has the same shape.
    const maySync = !hasManifests || /sync/i.test(basename(document.file.name));
    if (maySync && isSyncConfig(document)) return readSyncAction(document, warn);
    if (has("apiVersion") || has("kind")) return readGhInfra(document, warn);
    if (isXfg(document)) return readXfg([document], warn);
    if (isExportedRulesets(document)) return readExportedRulesets(document, options);
    if (isEmptyList(document)) return warn(`${document.where} lists no ruleset`), [];
    if (hasManifests && !isOurs(document)) return warn(`${document.where} is no manifest, and is left alone`), [];
    if (!isOurs(document) && isPeribolos(document)) return readPeribolos(document, options);
    if (!isOurs(document) && isSettingsFile(document)) {
      refusePartOfAdmin(document);
      return [readSettingsFile(document, options)];
    }
    warnOfLayoutBeside(document, warn);
    return [readNative(document, {}, warn)];
  });
}

/** Several files side by side. Each one's defaults cover only what it selects. */
function joined(parts: Policy[]): Policy {
  if (parts.length === 1) return parts[0]!;
  const organizations = parts.flatMap(({ organization }) => organization ?? []);
  const limits = parts.flatMap(({ maxRemovals }) => maxRemovals ?? []);
  return {
    owner: parts.find(({ owner }) => owner)?.owner,
    isPersonal: parts.some(({ isPersonal }) => isPersonal),
    isFreePlan: parts.some(({ isFreePlan }) => isFreePlan),
    maxRemovals: limits.length > 0 ? Math.min(...limits) : undefined,
    lesserPlan: parts.find(({ lesserPlan }) => lesserPlan)?.lesserPlan,
    defaults: [],
    groups: [],
    repositories: [],
    parts,
    organization: organizations.length === 0 ? undefined : asOneLayer(organizations),
  };
}
