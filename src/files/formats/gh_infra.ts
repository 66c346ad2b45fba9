import { createHash } from "node:crypto";
import type { Part } from "../../config/part.ts";
import { isAtOrBelow } from "../../config/repo_path.ts";
import { anyValue, branchName, fields, flag, mapOf, oneOf, text, verbatim } from "../../config/schema.ts";
import { inline, readSource } from "../local_source.ts";
import type { Delivery, FileLayer, FileRule } from "../model.ts";
import { fillGoTemplate } from "../templates/go.ts";
import { readPatches, targetPath } from "./native.ts";

const MAX_NAME_LENGTH = 150;
const RENAMED_MODES = { patch: "additive", mirror: "authoritative" } as const;
const mode = oneOf("additive", "create_only", "authoritative", "patch", "mirror").optional();
const via = oneOf("push", "pull_request").optional();
const any = anyValue.optional();

const entry = fields({
  path: targetPath,
  content: verbatim.optional(),
  source: any,
  vars: mapOf(verbatim).optional(),
  patches: any,
  executable: flag.optional(),
  reconcile: mode,
  sync_mode: mode,
  on_drift: any,
});
const specification = fields({
  ...{ files: anyValue, repositories: any, via, commit_strategy: via, on_apply: via, on_drift: any },
  ...{
    commit_message: text.optional(),
    branch: branchName.optional(),
    pr_title: text.optional(),
    pr_body: verbatim.optional(),
  },
});

/** A `File` or a `FileSet`: each repo's name where it is written, and its layers. */
export function readFileSet(
  document: Part,
  owner: string,
  isSet: boolean,
  warn: (message: string) => void,
): Array<[name: Part, FileLayer]> {
  const spec = document.allowOnly(
    "apiVersion",
    "kind",
    "metadata",
    "spec",
    ...document.entries().map(({ key }) => key).filter((key) => key.startsWith("_")),
  ).at("spec");
  const given = spec.parse(specification);
  if (!isSet && given.repositories !== undefined) {
    throw spec.at("repositories").error("a File is for one repo", "Make it a FileSet.");
  }
  const ownName = document.at("metadata").allowOnly("owner", "name").at("name");
  const targets = isSet
    ? spec.at("repositories").items().map((item) =>
      typeof item.value === "object" ? [item.allowOnly("name", "overrides").at("name"), item.at("overrides")] : [item]
    )
    : [[ownName]];
  const joined = ownName.parse(text.optional()) ?? targets.map(([name]) => name!.parse(text)).sort().join("+");
  // Many names would make a branch that git refuses.
  const name = joined.length <= MAX_NAME_LENGTH ? joined : createHash("sha1").update(joined).digest("hex").slice(0, 12);

  const message = given.commit_message ?? `chore: sync ${owner}/${name} files via gh-infra`;
  const branch = given.branch ?? `gh-infra/sync-${owner}-${name}`.replace(/[^\w./+-]+/g, "-");
  const delivery: Delivery = {
    via: given.via ?? given.on_apply ?? given.commit_strategy ?? "push",
    branch,
    message,
    title: given.pr_title,
    body: given.pr_body,
  };
  const shared = spec.at("files").items().map(readRule);
  return targets.map(([repo, overrides]) => {
    const own = (overrides?.exists ? overrides.items().map(readRule) : []).filter(({ path, where }) =>
      shared.some((rule) =>
        path === rule.path ||
        (isAtOrBelow(path, rule.path) &&
          (!Array.isArray(rule.source) || rule.source.some((file) => `${rule.path}/${file.path}` === path)))
      ) ||
      warn(`${where}: the override of ${path} matches no file, and is left out`)
    );
    return [repo!, {
      id: `gh-infra ${delivery.via === "push" ? document.where : branch}`,
      delivery,
      rules: [...shared, ...own],
    }];
  });
}

function readRule(part: Part): FileRule {
  const { path, content, source, vars, patches, executable, ...modes } = part.parse(entry);
  if (content !== undefined && source !== undefined) {
    throw part.error("content and source are mutually exclusive", "Keep one of them.");
  }
  const written = modes.reconcile ?? modes.sync_mode;
  return {
    ...{ where: part.where, path, vars, executable, template: fillGoTemplate, isLenient: true },
    source: source !== undefined ? readSource(part.at("source")) : content === undefined ? undefined : inline(content),
    reconcile: written === "patch" || written === "mirror" ? RENAMED_MODES[written] : written,
    patches: patches === undefined ? undefined : readPatches(part.at("patches")),
  };
}
