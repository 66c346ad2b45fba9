// gh-infra's `File` and `FileSet`: which repos get the files, and how.
import { createHash } from "node:crypto";
import { isBranchName } from "../../config/branch_name.ts";
import type { Part } from "../../config/part.ts";
import { anyValue, branchName, fields, oneOf, text, verbatim } from "../../config/schema.ts";
import type { RepoAddress } from "../../github/repo.ts";
import type { Warn } from "../../ui/errors.ts";
import type { Delivery, FileLayer } from "../model.ts";
import { fillGoMessage, fillGoTemplate } from "../templates/go.ts";
import { MAX_TITLE_LENGTH } from "../wording.ts";
import { givenFields, readEntries, readOverrides, underOneName } from "./gh_infra_entries.ts";

const via = oneOf("push", "pull_request").optional();
const specification = fields({
  files: anyValue,
  repositories: anyValue.optional(),
  via,
  commit_strategy: via,
  on_apply: via,
  on_drift: anyValue.optional(),
  commit_message: text.optional(),
  branch: text.optional(),
  pr_title: text.optional(),
  pr_body: verbatim.optional(),
});

/** Each repo's name where it is written, and its layer. `nameOf` checks such a name. */
export function readFileSet(
  document: Part,
  { owner, isSet, nameOf }: { owner: string; isSet: boolean; nameOf: (written: Part) => string },
  warn: Warn,
): Array<[name: Part, FileLayer]> {
  const anchors = document.entries().map(({ key }) => key).filter((key) => key.startsWith("_"));
  const spec = document.allowOnly("apiVersion", "kind", "metadata", "spec", ...anchors).at("spec");
  const given = givenFields(spec, specification, warn);
  if (!isSet && given.repositories !== undefined) {
    throw spec.at("repositories").error("a File is for one repo", "Make it a FileSet.");
  }
  const ownName = document.at("metadata").allowOnly("owner", "name").at("name");
  const targets = isSet ? readTargets(spec.at("repositories"), nameOf) : [{ name: ownName }];
  const setName = ownName.parse(text.nullish()) || targets.map(({ name }) => name.parse(text)).sort().join("+");
  const generated = generatedNames(owner, setName);
  const via = underOneName(spec, given, "via", "on_apply", "commit_strategy") ?? "push";
  // A push uses no branch of its own, so gh-infra takes any name there.
  const isBranchUsed = given.branch !== undefined && (via === "pull_request" || isBranchName(given.branch));
  const branch = isBranchUsed ? spec.at("branch").parse(branchName) : generated.branch;
  const sourceUrl = spec.origin.env.get("GH_INFRA_SOURCE_URL") ?? "";
  const shared = readEntries(spec.at("files"), warn);

  return targets.map(({ name, overrides }) => {
    // Templates see the names as the manifest spells them.
    const repo: RepoAddress = { owner, name: nameOf(name) };
    const filled = (key: "commit_message" | "pr_title" | "pr_body"): string | undefined =>
      spec.at(key).locating(() => fillGoMessage(given[key] ?? "", repo, sourceUrl)) || undefined;
    const message = filled("commit_message")?.trim();
    const delivery: Delivery = {
      via,
      branch,
      formerBranch: isBranchUsed ? undefined : generated.formerBranch,
      message: message || generated.message,
      title: filled("pr_title") ?? (message ? undefined : generated.title),
      body: filled("pr_body"),
    };
    const rules = [...shared.rules, ...overrides?.value ? readOverrides(overrides, shared, warn) : []];
    return [name, {
      id: `gh-infra ${via === "push" ? document.where : branch}`,
      delivery,
      rules: rules.map((rule) => ({ ...rule, template: (text, facts) => fillGoTemplate(text, { ...facts, repo }) })),
    }];
  });
}

function readTargets(list: Part, nameOf: (written: Part) => string): Array<{ name: Part; overrides?: Part }> {
  const seen = new Set<string>();
  return list.items().map((item) => {
    const name = typeof item.value === "object" ? item.allowOnly("name", "overrides").at("name") : item;
    const key = nameOf(name).toLowerCase();
    if (seen.has(key)) throw item.error(`"${nameOf(name)}" stands twice`, "Keep one of the two.");
    seen.add(key);
    return { name, overrides: item.at("overrides") };
  });
}

/** gh-infra's own names. Where git or GitHub would refuse one, a digest stands for the set's name in it. */
export function generatedNames(
  owner: string,
  name: string,
): Record<"branch" | "formerBranch" | "message" | "title", string> {
  const digest = createHash("sha1").update(name).digest("hex").slice(0, 12);
  const branchFor = (set: string): string => {
    const plain = `${owner}-${set}`.replace(/[/ ]/g, "-").replaceAll("..", "").replace(/[~^:?*[\\]/g, "");
    return `gh-infra/sync-${plain.slice(0, plain.split("").findLastIndex((one) => !"-.".includes(one)) + 1)}`;
  };
  const messageFor = (set: string): string => `chore: sync ${owner}/${set} files via gh-infra`;
  const message = messageFor(/\p{Cc}/u.test(name) ? digest : name);
  return {
    branch: branchFor(isBranchName(branchFor(name)) ? name : digest),
    formerBranch: `gh-infra/sync-${owner}-${name.length <= 150 ? name : digest}`.replace(/[^\w./+-]+/g, "-"),
    message,
    title: message.length <= MAX_TITLE_LENGTH ? message : messageFor(digest),
  };
}
