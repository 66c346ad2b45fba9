// The `.github/sync.yml` of repo-file-sync-action: which repos it names, and how files reach them.
import { createHash } from "node:crypto";
import { basename, dirname, join } from "node:path";
import { isBranchName } from "../../config/branch_name.ts";
import { entryAt, textAt, unlessOutOfReach } from "../../config/files.ts";
import { isMapping } from "../../config/mapping.ts";
import type { Part } from "../../config/part.ts";
import { branchName, listOf, text } from "../../config/schema.ts";
import { parseReference } from "../../fleet/reference.ts";
import { GitConfig } from "../../git/config.ts";
import type { Warn } from "../../ui/errors.ts";
import type { FileLayer } from "../model.ts";
import { readEntries, warnOfUnknownKeys } from "./sync_action_entry.ts";
import { actionValues } from "./sync_action_template.ts";

export interface SyncTarget {
  /** Where it is named. */
  part: Part;
  /** `owner/name`, or a URL. */
  address: string;
  layer: FileLayer;
}

/** A file with one of these is a policy of ours or a ruleset, whatever else it holds. */
const OTHER_FORMATS_KEYS = ["organization", "groups", "repositories", "rules"];

const isTargetKey = ({ key }: Part): boolean => key === "group" || key.includes("/");

/** Other keys may stand beside the targets, such as those that only hold YAML anchors. */
export function isSyncConfig(document: Part): boolean {
  const tops = isMapping(document.value) ? document.entries() : [];
  if (tops.length > 0 && tops.every(isTargetKey)) return true;
  return !tops.some(({ key }) => OTHER_FORMATS_KEYS.includes(key)) &&
    tops.filter(isTargetKey).some((top) =>
      top.key === "group" ? top.listed().some((group) => group.at("repos").exists) : Array.isArray(top.value)
    );
}

export function readSyncConfig(document: Part, warn: Warn): SyncTarget[] {
  const root = rootOf(document);
  const source = sourceRepo(document, root);
  const context = { root, warn, valuesOf: actionValues(document), sources: new Map() };
  const formerName = formerSourceName(document);

  function targets(part: Part, names: string[], files: Part): SyncTarget[] {
    const rules = readEntries(files, context);
    return names.map((written) => {
      const [, address = written, named] = /^(.*\/[^@/]+)@(.*)$/.exec(written) ?? [];
      const base = !named || named === "default" ? undefined : part.parse(branchName, named);
      const delivery = {
        via: "pull_request" as const,
        base,
        branch: pullBranch(source.split("/").at(-1)!, base ?? "default"),
        formerBranch: `repo-sync/${formerName}/${base ?? "default"}`,
        message: `🔄 synced file(s) with ${source}`,
        labels: ["sync"],
      };
      return { part, address, layer: { id: `sync ${base ?? ""}`, delivery, rules } };
    });
  }

  return document.entries().flatMap((top) => {
    if (!isTargetKey(top)) {
      return warn(`${top.where}: "${top.key}" is neither "group" nor owner/name, and is ignored`), [];
    }
    if (top.key !== "group") return targets(top, [top.key], top);
    return top.listed().flatMap((group) => {
      warnOfUnknownKeys(group, ["repos", "files"], warn);
      return targets(group.at("repos"), namesIn(group.at("repos"), warn), group.at("files"));
    });
  });
}

/** In a `|` block a `#` starts no comment. The action fails on such a line, and goes on to the next repo. */
function namesIn(repos: Part, warn: Warn): string[] {
  const lines = repos.parse(listOf(text)).flatMap((one) => one.split("\n")).map((line) => line.trim()).filter(Boolean);
  if (lines.length === 0) warn(`${repos.where}: this group names no repo, so nothing comes of it`);
  return lines.filter((line) => {
    if (!/(^|\s)#/.test(line)) return true;
    const advice = line.startsWith("#") ? "" : " To sync that repo, take the comment off its line.";
    warn(`${repos.where}: repos: the line "${line}" is left out.${advice}`);
    return false;
  });
}

/** Paths start at the root of the repo that holds the file. That repo may itself be called `.github`. */
function rootOf({ folder, root }: Part): string {
  if (basename(folder) !== ".github") return root;
  return entryAt(join(folder, ".git")) ? folder : dirname(folder);
}

/** `owner/name` of the repo that holds the file, or else its folder's name. */
function sourceRepo({ origin }: Part, root: string): string {
  const inActions = origin.env.get("GITHUB_REPOSITORY");
  if (inActions?.includes("/")) return inActions;
  const config = GitConfig.fromPlainText(unlessOutOfReach(() => textAt(join(root, ".git", "config"))) ?? "");
  const { owner, name } = parseReference(config?.all("remote.origin.url")[0] ?? "") ?? {};
  return owner ? `${owner}/${name}` : basename(root);
}

/** Version 0.1 did not look at the clone's origin. */
function formerSourceName({ origin, folder, root }: Part): string {
  return origin.env.get("GITHUB_REPOSITORY")?.split("/")[1] ??
    basename(basename(folder) === ".github" ? dirname(folder) : root).replace(/[^\w-]+/g, "-");
}

/** The action's name, which drops a dot after a slash. Where git or GitHub would still refuse it, one that they take. */
function pullBranch(sourceName: string, base: string): string {
  const plain = sourceName.replace(/[^\w-]+/g, "-") || "files";
  const digest = createHash("sha1").update(`${sourceName}/${base}`).digest("hex").slice(0, 12);
  return [sourceName, plain].map((name) => `repo-sync/${name}/${base}`.replaceAll("/.", "/")).find(isBranchName) ??
    `repo-sync/${plain.slice(0, 100)}/${digest}`;
}
