// `prOptions` and `prTemplate`: how xfg's files reach a repo.
import * as z from "zod";
import { MAX_BRANCH_BYTES } from "../../../config/branch_name.ts";
import { growthMeter } from "../../../config/limits.ts";
import type { Part } from "../../../config/part.ts";
import { anyValue, branchName, flag, listOf, oneOf, text } from "../../../config/schema.ts";
import type { Warn } from "../../../ui/errors.ts";
import type { Delivery } from "../../model.ts";
import { textOf } from "./content.ts";
import { knownFields } from "./keys.ts";
import { layeredList } from "./merge.ts";
import { withVariables } from "./variables.ts";

/** These are known only once the files are compared. */
const FILLED_LATER = ["pr.fileChanges", "pr.fileCount", "pr.title"];
/** Without a summary its line goes, and with it the second of two blank lines around it. */
const SUMMARY_LINE =
  /(?<=^|\n\n)[ \t]*\$\{xfg:pr\.aiSummary\}[ \t]*\n\n|(?<=^|\n)[ \t]*\$\{xfg:pr\.aiSummary\}[ \t]*(\n|$)/;

const prOptions = z.object({
  merge: oneOf("auto", "manual", "force", "direct").optional(),
  mergeStrategy: oneOf("squash", "merge", "rebase").optional(),
  deleteBranch: flag.optional(),
  // Only Azure DevOps asks for one.
  bypassReason: text.optional(),
  labels: anyValue.optional(),
  branch: branchName.optional(),
  ai: anyValue.optional(),
  inherit: flag.optional(),
});

type Branches = Pick<Delivery, "branch" | "formerBranch">;

/** `names` are the files of all repos together. Version 0.1 went by `rootNames`, those of the root's `files`. */
export function defaultBranches(names: string[], rootNames: string[]): Branches {
  return {
    branch: `chore/sync-${slugOf(names) ?? "config"}`.slice(0, MAX_BRANCH_BYTES),
    formerBranch: `chore/sync-${slugOf(rootNames) || "config"}`,
  };
}

/** Undefined unless there is just one name. */
function slugOf(names: string[]): string | undefined {
  const [only, ...others] = new Set(names);
  if (others.length > 0) return undefined;
  return only?.toLowerCase().replace(/\.[^.]+$/, "").replace(/[^a-z\d]+/g, "-").replace(/^-|-$/g, "");
}

/** `blocks` are the `prOptions` of each level, lowest first. */
export function deliveryOf(blocks: Part[], usual: Branches, warn: Warn): Delivery {
  let options: Omit<z.output<typeof prOptions>, "labels"> & { labels?: string[] } = {};
  for (const block of blocks) {
    const { labels, ai, inherit = true, ...own } = knownFields(block, prOptions, warn);
    options = { ...inherit && options, ...own };
    if (labels !== undefined) options.labels = layeredList(options.labels, block.at("labels"), listOf(text));
    if (ai) warn(`${block.at("ai").where}: "ai" is not supported: commits and pull requests get the usual wording`);
  }
  const { merge = "auto", mergeStrategy = "squash", deleteBranch = true, labels, branch } = options;
  return {
    via: merge === "direct" ? "push" : "pull_request",
    ...branch ? { branch } : usual,
    merge: merge === "auto" ? "auto" : merge === "force" && "now",
    mergeMethod: mergeStrategy,
    deleteBranch,
    labels,
  };
}

/** The environment is not filled into a pull request's body, so `${NAME}` and `$${NAME}` stay as they are. */
export function bodyOf(template: Part, builtIn: Record<string, string>, warn: Warn): string | undefined {
  if (!template.exists || template.value === null) return undefined;
  const written = textOf(template, warn).replace(SUMMARY_LINE, "");
  const variables = { ...builtIn, "file.name": "PR.md", "pr.aiSummary": "" };
  return template.locating(() => withVariables(written, variables, growthMeter(), FILLED_LATER));
}
