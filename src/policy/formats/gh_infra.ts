import type { Part } from "../../config/part.ts";
import { fields, flag, listOf, oneOf, text } from "../../config/schema.ts";
import { readFileSet } from "../../files/formats/gh_infra.ts";
import { ownerName } from "../../fleet/dotfile.ts";
import { type Fields, isFields } from "../json.ts";
import { emptyLayer, type Layer, type NamedRepo, type Policy } from "../model.ts";
import * as schema from "./native_schema.ts";
import { OwnRepos } from "./own_repos.ts";
import { rulesetEntry } from "./ruleset_schema.ts";
import { finishedRuleset, keyed, labelItems, readRenamed, type Warn, warnUnsupported } from "./shared.ts";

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
  security: unchanged("vulnerability_alerts automated_security_fixes private_vulnerability_reporting"),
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
const LISTS = ["topics", "labels", "label_sync", "variables", "rulesets", "branch_protection"];
const UNSUPPORTED = ["milestones", "secrets"];

const reconcile = fields({
  labels: schema.reconcileMode.optional(),
  rulesets: schema.reconcileMode.optional(),
  branch_protection: schema.reconcileMode.optional(),
});

/** One document of any kind. */
export function readGhInfra(document: Part, warn: Warn): Policy[] {
  document.at("apiVersion").parse(oneOf("gh-infra/v1"));
  const kind = document.at("kind").parse(oneOf("Repository", "RepositorySet", "File", "FileSet"));
  const owner = document.at("metadata").at("owner").parse(ownerName);
  const repos = new OwnRepos(owner, warn);
  const named = (name: Part, layers: Layer[]): NamedRepo => ({ name: repos.name(name), where: name.where, layers });
  if (kind === "File" || kind === "FileSet") {
    const targets = readFileSet(document, owner, kind === "FileSet", warn);
    const repositories = targets.map(([name, layer]) => ({
      ...named(name, [{ ...emptyLayer(), files: [layer] }]),
      isMention: true,
    }));
    return [{ owner, defaults: [], groups: [], repositories }];
  }
  const isSet = kind === "RepositorySet";
  document.allowOnly("apiVersion", "kind", "metadata", ...isSet ? ["defaults", "repositories"] : ["reconcile", "spec"]);
  const metadata = document.at("metadata").allowOnly("owner", "name");
  const defaults = readLayer(document.at("defaults").allowOnly("reconcile", "spec"), warn);
  const repositories = isSet
    ? document.at("repositories").items().map((repo) =>
      named(repo.at("name"), [defaults, readLayer(repo.allowOnly("name", "reconcile", "spec"), warn)])
    )
    : [named(metadata.at("name"), [readLayer(document, warn)])];
  return [{ owner, defaults: [], groups: [], repositories }];
}

function readLayer(holder: Part, warn: Warn): Layer {
  const spec = holder.at("spec").allowOnly(...Object.keys(TOP), ...Object.keys(BLOCKS), ...LISTS, ...UNSUPPORTED);
  warnUnsupported(spec, UNSUPPORTED, warn);
  const layer = emptyLayer();
  readSettings(spec, layer);

  // Its topics are a single value: an override replaces them, and they are exact.
  const topics = spec.at("topics").parse(listOf(schema.topic).optional());
  const isMirrored = spec.at("label_sync").parse(oneOf("additive", "mirror").optional()) === "mirror";
  layer.reconcile = {
    topics: "authoritative",
    ...isMirrored && { labels: "authoritative" },
    ...holder.at("reconcile").parse(reconcile.optional()),
  };
  layer.replaces = topics ? ["topics"] : [];
  const list = <T>(key: string, read: (list: Part) => T): T | undefined =>
    spec.at(key).exists ? read(spec.at(key)) : undefined;
  layer.items = {
    topics: topics && new Map(topics.map((name) => [name, {}])),
    labels: list("labels", (part) => labelItems(part, part.parse(listOf(schema.label)))),
    variables: list("variables", (part) => keyed(part, part.items().map(readVariable))),
    rulesets: list("rulesets", (part) => keyed(part, part.items().map((item) => readRuleset(item, warn)))),
    branch_protection: list(
      "branch_protection",
      (part) => keyed(part, part.parse(listOf(schema.protection)).map(({ pattern, ...rule }) => [pattern, rule])),
    ),
  };
  return layer;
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

function readVariable(part: Part): [string, Fields] {
  const { name, value } = part.parse(fields({ name: schema.variableName, value: schema.variableValue }));
  const expanded = value.replace(/\$\{(ENV_\w+)\}/g, (_, variable) => {
    const found = part.origin.env.get(variable);
    if (found !== undefined) return found;
    throw part.error(`${variable} is not set`, "Set it in the environment.");
  });
  return [name, { value: expanded }];
}

/** Its rules are a mapping from each type to `true` or to the parameters. */
function readRuleset(part: Part, warn: Warn): [string, Fields] {
  const rules = part.at("rules").entries().flatMap((rule) => {
    if (isFields(rule.value)) return [{ type: rule.key, parameters: rule.value }];
    return rule.parse(flag) ? [{ type: rule.key }] : [];
  });
  const entry = part.parse(rulesetEntry, { ...part.value as Fields, ...part.at("rules").exists && { rules } });
  return [part.at("name").parse(text), finishedRuleset(part, entry, false, warn)];
}
