// gh-infra's manifests, with the meaning that its version 0.13 gives them, and the keys that later ones added.
import type { Part } from "../../config/part.ts";
import { flag, listOf, oneOf, text } from "../../config/schema.ts";
import { readFileSet } from "../../files/formats/gh_infra.ts";
import { ownerName } from "../../fleet/dotfile.ts";
import type { Warn } from "../../ui/errors.ts";
import { didYouMean } from "../../ui/suggest.ts";
import { equalsIgnoringCase } from "../../ui/text.ts";
import { isFields } from "../model/json.ts";
import { emptyLayer, type Layer, type NamedRepo, type Policy } from "../model/policy.ts";
import { keyed } from "../resources/collection/items.ts";
import { label, labelItems } from "../resources/labels.ts";
import { topic } from "../resources/topics.ts";
import { readProtection, readRuleset, readVariable } from "./gh_infra/items.ts";
import { OPTIONAL_KEYS, readOptional } from "./gh_infra/optional.ts";
import * as schema from "./native/schema.ts";
import { OwnRepos } from "./own_repos.ts";
import { readRenamed } from "./shared.ts";

const API_VERSION = "gh-infra/v1";
const KINDS = ["Repository", "RepositorySet", "File", "FileSet"];

const unchanged = (names: string, prefix = ""): Record<string, string> =>
  Object.fromEntries(names.split(" ").map((name) => [name, prefix + name]));

const TOP = { ...unchanged("description visibility archived release_immutability"), homepage: "homepage_url" };
const BLOCKS: Record<string, Record<string, string>> = {
  features: unchanged("issues projects wiki discussions", "has_"),
  merge_strategy: {
    ...unchanged(
      "allow_merge_commit allow_squash_merge allow_rebase_merge allow_auto_merge merge_commit_title merge_commit_message",
    ),
    ...unchanged("squash_merge_commit_title squash_merge_commit_message"),
    auto_delete_head_branches: "delete_branch_on_merge",
  },
  security: {
    ...unchanged("vulnerability_alerts automated_security_fixes private_vulnerability_reporting"),
    ...unchanged("secret_scanning secret_scanning_push_protection"),
  },
  actions: unchanged(
    "enabled allowed_actions sha_pinning_required workflow_permissions can_approve_pull_requests fork_pr_approval",
    "actions.",
  ),
};
const NESTED: Record<string, string[]> = { features: ["pull_requests"], actions: ["selected_actions"] };
const SELECTED_ACTIONS = unchanged(
  "github_owned_allowed verified_allowed patterns_allowed",
  "actions.selected_actions.",
);
const RECONCILED = ["labels", "rulesets", "branch_protection"] as const;
const LISTS = ["topics", "variables", ...RECONCILED];

/** One document of any kind. */
export function readGhInfra(document: Part, warn: Warn): Policy[] {
  const writtenKind = document.at("kind").parse(text.nullish()) ?? "";
  const kind = KINDS.find((known) => equalsIgnoringCase(known, writtenKind));
  if (!kind) {
    const hint = didYouMean(writtenKind, KINDS) ?? `The kinds are ${KINDS.join(", ")}.`;
    const cause = writtenKind ? `the kind "${writtenKind}" is not known` : "there is no kind";
    warn(`${document.at("kind").where}: ${cause}, so this document is left alone. ${hint}`);
    return [];
  }
  // gh-infra never looks at it.
  if (document.at("apiVersion").value !== API_VERSION) {
    warn(`${document.at("apiVersion").where}: apiVersion is not ${API_VERSION}, but the document is read as that`);
  }
  const owner = document.at("metadata").at("owner").parse(ownerName);
  const repos = new OwnRepos(owner, warn);
  const nameOf = (written: Part): string => repos.name(written);
  const named = (name: Part, layers: Layer[]): NamedRepo => ({ name: nameOf(name), where: name.where, layers });
  const repositories = kind.startsWith("File")
    ? readFileSet(document, { owner, isSet: kind === "FileSet", nameOf }, warn).map(([name, layer]) => ({
      ...named(name, [{ ...emptyLayer(), files: [layer] }]),
      isMention: true,
    }))
    : readRepositories(document, kind === "RepositorySet", warn).map(([name, layers]) => named(name, layers));
  if (kind === "FileSet" && repositories.length === 0) {
    warn(`${document.at("kind").where}: this FileSet names no repo, so nothing comes of it`);
  }
  return [{ owner, defaults: [], groups: [], repositories }];
}

function readRepositories(document: Part, isSet: boolean, warn: Warn): Array<[name: Part, Layer[]]> {
  document.allowOnly("apiVersion", "kind", "metadata", ...isSet ? ["defaults", "repositories"] : ["reconcile", "spec"]);
  const metadata = document.at("metadata").allowOnly("owner", "name");
  if (!isSet) return [[metadata.at("name"), [readLayer(document, emptyLayer(), warn), readOptional([document], warn)]]];
  const given = document.withoutEmptyKeys();
  given.at("defaults").allowOnly("reconcile", "spec");
  const defaults = readLayer(document.at("defaults"), emptyLayer(), warn);
  if (!given.at("repositories").exists || given.at("repositories").items().length === 0) {
    warn(`${document.at("kind").where}: this RepositorySet names no repo, so nothing comes of it`);
    return [];
  }
  return document.at("repositories").items().map((repo) => [
    repo.at("name"),
    [
      defaults,
      readLayer(repo.allowOnly("name", "reconcile", "spec"), defaults, warn),
      readOptional([document.at("defaults"), repo], warn),
    ],
  ]);
}

function readLayer(written: Part, defaults: Layer, warn: Warn): Layer {
  // A key without a value is absent, but for these lists, where it might mean "delete all".
  const blank = RECONCILED.map((key) => written.at("spec").at(key)).find(({ value }) => value === null);
  if (blank) throw blank.error("has no value", "Write [] for an empty list.");
  const holder = written.withoutEmptyKeys();
  const spec = holder.at("spec")
    .allowOnly(...Object.keys(TOP), ...Object.keys(BLOCKS), ...LISTS, "label_sync", ...OPTIONAL_KEYS);
  const layer: Layer = {
    ...emptyLayer(),
    parts: [holder, spec],
    reconcile: readReconcile(holder),
  };
  readSettings(spec, layer);

  const patterns = "actions.selected_actions.patterns_allowed";
  const ownPatterns = spec.at("actions").at("selected_actions").at("patterns_allowed");
  if (keepsDefaults(ownPatterns, (defaults.settings[patterns] as string[] | undefined)?.length, warn)) {
    delete layer.settings[patterns];
  }
  const list = <T>(key: keyof Layer["items"], read: (list: Part) => T): T | undefined =>
    spec.at(key).exists && !keepsDefaults(spec.at(key), defaults.items[key]?.size, warn)
      ? read(spec.at(key))
      : undefined;
  layer.items = {
    topics: list("topics", (part) => new Map(part.parse(listOf(topic)).map((name) => [name, {}]))),
    labels: list("labels", (part) => labelItems(part, part.parse(listOf(label)))),
    variables: list("variables", (part) => keyed(part, part.items().map((item) => readVariable(item, warn)))),
    rulesets: list("rulesets", (part) => keyed(part, part.items().map((item) => readRuleset(item, warn)))),
    branch_protection: list(
      "branch_protection",
      (part) => keyed(part, part.listed().map((item) => readProtection(item, defaults, warn))),
    ),
  };
  layer.replaces = (["topics", "variables"] as const).filter((key) => layer.items[key]);
  warnOfDropped(spec.at("variables"), layer, defaults, warn);
  const labelSync = spec.at("label_sync");
  if (labelSync.value === "mirror" && written.key !== "defaults" && !(layer.items.labels ?? defaults.items.labels)) {
    warn(`${labelSync.where}: no labels are listed, so none is deleted. To delete all, write labels: [].`);
  }
  return layer;
}

function warnOfDropped(list: Part, { items: { variables } }: Layer, defaults: Layer, warn: Warn): void {
  const dropped = [...defaults.items.variables?.keys() ?? []].filter((name) => variables?.has(name) === false);
  if (dropped.length === 0) return;
  warn(
    `${list.where}: these variables replace the defaults', as in gh-infra 0.13.0, which leaves out ${
      dropped.join(", ")
    }. Later versions merge the two, so repeat here what you need.`,
  );
}

/** Whether a repo's own list is empty where the defaults have `inherited` items. */
function keepsDefaults(list: Part, inherited: number | undefined, warn: Warn): boolean {
  if (!inherited || !Array.isArray(list.value) || list.value.length > 0) return false;
  warn(
    `${list.where}: an empty list keeps the defaults' ${list.key}, as in gh-infra 0.13. For none, give this repo a Repository of its own.`,
  );
  return true;
}

function readReconcile(holder: Part): Layer["reconcile"] {
  const modes = holder.at("reconcile").allowOnly(...RECONCILED, "deployment_branch_policies");
  const labelSync = holder.at("spec").at("label_sync").parse(oneOf("additive", "mirror").optional());
  const given = RECONCILED.filter((key) => modes.at(key).exists);
  return {
    topics: "authoritative",
    labels: labelSync === "mirror" ? "authoritative" : labelSync,
    ...Object.fromEntries(given.map((key) => [key, modes.at(key).parse(schema.reconcileMode)])),
  };
}

function readSettings(spec: Part, layer: Layer): void {
  readRenamed(spec, TOP, layer);
  for (const [block, names] of Object.entries(BLOCKS)) {
    readRenamed(spec.at(block).allowOnly(...Object.keys(names), ...NESTED[block] ?? []), names, layer);
  }
  readRenamed(
    spec.at("actions").at("selected_actions").allowOnly(...Object.keys(SELECTED_ACTIONS)),
    SELECTED_ACTIONS,
    layer,
  );
  const pulls = spec.at("features").at("pull_requests");
  if (isFields(pulls.value)) {
    layer.settings.has_pull_requests = true;
    readRenamed(pulls.allowOnly("enabled", "creation"), {
      enabled: "has_pull_requests",
      creation: "pull_request_creation_policy",
    }, layer);
  } else if (pulls.exists) {
    layer.settings.has_pull_requests = pulls.parse(flag);
  }
}
