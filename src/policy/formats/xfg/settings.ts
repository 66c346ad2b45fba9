// The `settings` blocks of a repo's levels, merged as xfg merges them.
import type { Part } from "../../../config/part.ts";
import { listOf, text } from "../../../config/schema.ts";
import { entriesOf, isOptOut, warnOfOtherKeys } from "../../../files/formats/xfg/keys.ts";
import { layeredList } from "../../../files/formats/xfg/merge.ts";
import { ownerName } from "../../../fleet/dotfile.ts";
import type { Warn } from "../../../ui/errors.ts";
import { emptyLayer, type Layer } from "../../model/policy.ts";
import type { Collaborator } from "../../resources/collaborators.ts";
import { type Label, label as labelSchema } from "../../resources/labels.ts";
import { contradiction } from "../../resources/settings/table.ts";
import { type Variable, variableName, variableValue } from "../../resources/variables.ts";
import { readRenamed, warnUnsupported } from "../shared.ts";
import { deletesOrphans, inForce, namedLevels } from "./levels.ts";
import { readRuleset, snakeCase } from "./rulesets.ts";

const REPO_KEYS =
  ("description hasIssues hasProjects hasWiki hasDiscussions isTemplate allowForking visibility archived " +
    "webCommitSignoffRequired defaultBranch allowSquashMerge allowMergeCommit allowRebaseMerge allowAutoMerge deleteBranchOnMerge " +
    "allowUpdateBranch squashMergeCommitTitle squashMergeCommitMessage mergeCommitTitle mergeCommitMessage vulnerabilityAlerts " +
    "automatedSecurityFixes secretScanning secretScanningPushProtection privateVulnerabilityReporting").split(" ");
const REPO_NAMES = Object.fromEntries(REPO_KEYS.map((key) => [key, snakeCase(key)]));
const ACTIONS_NAMES = {
  enabled: "actions.enabled",
  allowedActions: "actions.allowed_actions",
  shaPinningRequired: "actions.sha_pinning_required",
  githubOwnedAllowed: "actions.selected_actions.github_owned_allowed",
  verifiedAllowed: "actions.selected_actions.verified_allowed",
  defaultWorkflowPermissions: "actions.workflow_permissions",
  canApprovePullRequestReviews: "actions.can_approve_pull_requests",
  forkPrApprovalPolicy: "actions.fork_pr_approval",
};
const PATTERNS = "actions.selected_actions.patterns_allowed";
const UNSUPPORTED_ACTIONS = ["artifactAndLogRetentionDays", "cacheRetentionDays", "cacheSizeGb"];
const BLOCKS = ["repo", "actions", "rulesets", "labels", "variables", "collaborators", "secrets", "environments"];
const UNSUPPORTED = ["codeScanning"];

/** `levels` are lowest first. `tracksAll` is the root's `deleteOrphaned`. */
export function readSettings(levels: Part[], { id, tracksAll }: { id: string; tracksAll: boolean }, warn: Warn): Layer {
  for (const level of levels) {
    warnUnsupported(warnOfOtherKeys(level, [...BLOCKS, "deleteOrphaned", ...UNSUPPORTED], warn), UNSUPPORTED, warn);
  }
  const blocks = (key: string): Part[] => inForce(levels.map((level) => level.at(key)));
  const [variables, collaborators] = [blocks("variables"), blocks("collaborators")];
  const deletes = deletesOrphans(levels);
  const layer: Layer = {
    ...emptyLayer(),
    parts: [...blocks("repo"), ...levels.filter(({ exists }) => exists)],
    manifestId: deletes ?? tracksAll ? id : undefined,
    // xfg's manual has the root's deleteOrphaned cover rulesets, but never labels.
    manifestKinds: deletes ? undefined : ["rulesets"],
    reconcile: {
      ...deletesOrphans(variables) && { variables: "authoritative" },
      ...deletesOrphans(collaborators) && { collaborators: "authoritative" },
    },
  };
  readRepo(blocks("repo"), layer, warn);
  readActions(blocks("actions"), layer, warn);
  layer.items = {
    rulesets: readNamed(blocks("rulesets"), (name, parts) => [name, readRuleset(parts, warn)]),
    labels: readNamed(blocks("labels"), (name, parts) => readLabel(name, parts, warn)),
    variables: variables.length > 0 ? readVariables(variables) : undefined,
    collaborators: collaborators.length > 0 ? readCollaborators(collaborators, warn) : undefined,
  };
  // xfg does not look at a collection of which the config has no item.
  if (deletes) layer.prunes = (["rulesets", "labels"] as const).filter((kind) => layer.items[kind]?.size);
  return layer;
}

function readRepo(blocks: Part[], layer: Layer, warn: Warn): void {
  for (const block of blocks) readRenamed(warnOfOtherKeys(block, [...REPO_KEYS, "inherit"], warn), REPO_NAMES, layer);
  const fault = contradiction(layer.settings);
  if (!fault) return;
  const respelt = fault.replace(/\w+/g, (word) => REPO_KEYS.find((key) => REPO_NAMES[key] === word) ?? word);
  throw blocks.at(-1)!.error(respelt, "The root's settings and those of the repo's groups count too.");
}

function readActions(blocks: Part[], layer: Layer, warn: Warn): void {
  const known = [...Object.keys(ACTIONS_NAMES), "patternsAllowed", ...UNSUPPORTED_ACTIONS, "inherit"];
  for (const block of blocks) {
    warnUnsupported(warnOfOtherKeys(block, known, warn), UNSUPPORTED_ACTIONS, warn);
    readRenamed(block, ACTIONS_NAMES, layer);
    const patterns = block.at("patternsAllowed");
    if (patterns.exists) {
      layer.settings[PATTERNS] = layeredList(layer.settings[PATTERNS] as string[] | undefined, patterns, listOf(text));
    }
  }
}

/** Each name gets what its own levels say. */
function readNamed<Spec>(
  blocks: Part[],
  read: (name: string, parts: Part[]) => [string, Spec],
): Map<string, Spec> | undefined {
  if (blocks.length === 0) return undefined;
  // Two spellings of a label are one label, and the later level has the last word.
  return new Map(namedLevels(blocks).map((parts) => read(parts[0]!.key, parts)));
}

function readLabel(written: string, parts: Part[], warn: Warn): [string, Label] {
  const { name, color, description } = labelSchema.shape;
  const label: Label = { name: parts[0]!.parse(name, written) };
  for (const part of parts) {
    warnOfOtherKeys(part, ["color", "description", "new_name", "inherit"], warn);
    if (part.at("color").exists) label.color = part.at("color").parse(color);
    if (part.at("description").exists) label.description = part.at("description").parse(description);
    if (part.at("new_name").exists) Object.assign(label, { name: part.at("new_name").parse(name), aliases: [written] });
  }
  return [label.name.toLowerCase(), label];
}

function readVariables(blocks: Part[]): Map<string, Variable> {
  const variables = new Map<string, Variable>();
  for (const part of blocks.flatMap(entriesOf).filter(({ key }) => key !== "inherit" && key !== "deleteOrphaned")) {
    const name = part.parse(variableName, part.key);
    if (isOptOut(part)) variables.delete(name);
    else variables.set(name, { value: part.parse(variableValue) });
  }
  return variables;
}

function readCollaborators(blocks: Part[], warn: Warn): Map<string, Collaborator> {
  let logins: string[] = [];
  for (const block of blocks) {
    const users = warnOfOtherKeys(block, ["users", "deleteOrphaned", "inherit"], warn).at("users");
    if (!users.exists) continue;
    const next = layeredList(logins, users, listOf(ownerName.transform((login) => login.toLowerCase())));
    if (Array.isArray(users.value) && new Set([...logins, ...next]).size > next.length) {
      warn(`${users.where}: these users replace the inherited ones, as in xfg 9. To add, use $arrayMerge: append.`);
    }
    logins = next;
  }
  return new Map(logins.map((login) => [login, { permission: "push", keeps_role: true }]));
}
