// The `repos` of a peribolos config.
import type { Part } from "../../../config/part.ts";
import { flag, text } from "../../../config/schema.ts";
import { entriesOf } from "../../../files/formats/xfg/keys.ts";
import { inOneLine, UserError, type Warn } from "../../../ui/errors.ts";
import { emptyLayer, type Layer, type NamedRepo, type Policy } from "../../model/policy.ts";
import type { Creation } from "../../model/state.ts";
import type { OpenPolicyContext } from "../../open_context.ts";
import { hasBranch } from "../existing_branch.ts";
import { OwnRepos } from "../own_repos.ts";
import { readRenamed } from "../shared.ts";
import { readTranslated } from "../translation.ts";
import { grantsIn, itemsOf, knownKeys } from "./keys.ts";

const SETTINGS: Record<string, string> = {
  ...Object.fromEntries([
    ...["description", "visibility", "default_branch", "archived", "has_issues", "has_projects", "has_wiki"],
    ...["allow_squash_merge", "allow_merge_commit", "allow_rebase_merge"],
    ...["squash_merge_commit_title", "squash_merge_commit_message"],
  ].map((key) => [key, key])),
  homepage: "homepage_url",
};
const KEYS = [...Object.keys(SETTINGS), "private", "previously", "collaborators", "on_create"];

export function readRepos(block: Part, owner: string | undefined, warn: Warn): NamedRepo[] {
  const repos = entriesOf(block);
  const names = new OwnRepos(owner, warn);
  const places = new Map<string, Part>();
  function claim(part: Part, written?: string): string {
    const name = names.name(part, written);
    const earlier = places.get(name.toLowerCase());
    if (earlier) throw part.error(`the repo ${name} is also at ${earlier.where}`, "Keep one of the two.");
    places.set(name.toLowerCase(), part);
    return name;
  }
  const hasCollaborators = repos.some((repo) => repo.at("collaborators").value);
  return repos.map((repo) => {
    const layer = layerOf(repo, hasCollaborators, warn);
    return {
      name: claim(repo, repo.key),
      formerNames: itemsOf(repo.at("previously")).map((part) => claim(part)),
      where: repo.where,
      layers: [layer],
      // peribolos makes no repo only to archive it.
      isMention: layer.settings.archived === true,
    };
  });
}

function layerOf(written: Part, hasCollaborators: boolean, warn: Warn): Layer {
  knownKeys(written, KEYS, warn);
  const repo = written.withoutEmptyKeys();
  const layer: Layer = { ...emptyLayer(), parts: [repo], creation: creationOf(repo.at("on_create"), warn) };
  readRenamed(repo, SETTINGS, layer);
  if (repo.at("private").exists) {
    if (repo.at("visibility").exists) throw repo.at("private").error("visibility is given too", "Keep one of the two.");
    layer.settings.visibility = repo.at("private").parse(flag) ? "private" : "public";
  }
  if (!hasCollaborators) return layer;
  const items = readTranslated("collaborators", repo.at("collaborators"), grantsIn(written.at("collaborators")));
  return { ...layer, items, reconcile: { collaborators: "authoritative" } };
}

function creationOf(options: Part, warn: Warn): Creation {
  knownKeys(options, ["auto_init", "gitignore_template", "license_template"], warn);
  return {
    // GitHub's own default, which `--dump` leaves out.
    visibility: "public",
    auto_init: options.at("auto_init").parse(flag.optional()),
    gitignore_template: options.at("gitignore_template").parse(text.optional()),
    license_template: options.at("license_template").parse(text.optional()),
  };
}

function branchKeyOf({ layers: [layer] }: NamedRepo): Part | undefined {
  return layer?.settings.default_branch ? layer.parts![0]!.at("default_branch") : undefined;
}

/** peribolos renames no branch, so GitHub is asked whether each `default_branch` exists. */
export function withoutBranchRenames(policy: Policy, warn: Warn): Policy {
  const first = policy.repositories.map(branchKeyOf).find(Boolean);
  if (!first) return policy;
  if (first.origin.isForRewrite) {
    warn(`${first.where}: in our format, a default_branch that does not exist renames the present one. Read the plan.`);
    return policy;
  }
  async function load(context: OpenPolicyContext): Promise<Policy> {
    const selected = context.selection.selectQuietly(context.listing.repos);
    const repos = new Map(selected.map((repo) => [repo.name.toLowerCase(), repo]));
    const reader = context.reader();
    const repositories = await Promise.all(policy.repositories.map(async (entry): Promise<NamedRepo> => {
      const [key, repo] = [branchKeyOf(entry), repos.get(entry.name.toLowerCase())];
      try {
        if (!key || !repo || await hasBranch(reader, repo, key, warn)) return entry;
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        return { ...entry, error: inOneLine(error) };
      }
      const { default_branch: _, ...settings } = entry.layers[0]!.settings;
      return { ...entry, layers: [{ ...entry.layers[0]!, settings }] };
    }));
    return { ...policy, repositories };
  }
  return { ...policy, remote: { unread: [], load } };
}
