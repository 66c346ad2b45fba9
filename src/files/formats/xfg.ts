import { resolve } from "node:path";
import type * as z from "zod";
import { growthMeter } from "../../config/limits.ts";
import { Part } from "../../config/part.ts";
import { confined, repoPath } from "../../config/repo_path.ts";
import { anyValue, branchName, fields, flag, listOf, mapOf, oneOf, text, verbatim } from "../../config/schema.ts";
import { readContent } from "../../config/text_file.ts";
import { inline } from "../local_source.ts";
import type { Delivery, FileLayer, FileRule } from "../model.ts";
import { contentText, layered, mapTexts, STRATEGIES, withEnvironment, withVariables } from "./xfg_content.ts";

const switches = {
  createOnly: flag.optional(),
  executable: flag.optional(),
  template: flag.optional(),
  deleteOrphaned: flag.optional(),
  override: flag.optional(),
};
const fileEntry = fields({
  ...switches,
  content: anyValue.optional(),
  mergeStrategy: oneOf(...STRATEGIES).optional(),
  header: listOf(verbatim).optional(),
  schemaUrl: text.optional(),
  vars: mapOf(verbatim).optional(),
});
const prOptions = fields({
  merge: oneOf("auto", "manual", "force", "direct").optional(),
  mergeStrategy: oneOf("squash", "merge", "rebase").optional(),
  deleteBranch: flag.optional(),
  bypassReason: text.optional(),
  labels: listOf(text).optional(),
  branch: branchName.optional(),
});

type File = Omit<z.output<typeof fileEntry>, "content"> & { content?: unknown; part: Part };

export interface XfgTarget {
  owner: string;
  name: string;
  host: string;
  url: string;
}

/** `top` gives a key of the config's root. `levels` are the repo's groups, and last the repo. */
export function readXfgFiles(id: string, top: (key: string) => Part, levels: Part[], repo: XfgTarget): FileLayer {
  const blocks = (key: string): Part[] => [top(key), ...levels.map((level) => level.at(key))];
  const files = new Map<string, File>();
  for (const block of blocks("files")) {
    if (block.at("inherit").value === false) files.clear();
    for (const part of block.entries().filter(({ key }) => key !== "inherit")) {
      const path = part.locating(() => repoPath(part.key));
      if (part.value === false) files.delete(path);
      else files.set(path, overlaid(files.get(path), part));
    }
  }
  const builtIn = {
    ...{
      "repo.name": repo.name,
      "repo.owner": repo.owner,
      "repo.fullName": `${repo.owner}/${repo.name}`,
      "repo.url": repo.url,
    },
    ...{ "repo.platform": "github", "repo.host": repo.host, date: new Date().toISOString().slice(0, 10) },
  };
  const tracksAll = top("deleteOrphaned").parse(flag.default(false));
  return {
    id,
    rules: [...files].map(([path, file]) => ruleOf(path, file, builtIn)),
    tracked: { files: [...files].filter(([, { deleteOrphaned = tracksAll }]) => deleteOrphaned).map(([path]) => path) },
    delivery: deliveryOf(blocks("prOptions"), top, builtIn),
  };
}

function overlaid(base: File | undefined, part: Part): File {
  const { content, override, vars, ...own } = part.parse(fileEntry, part.value ?? {});
  const written = content === undefined || content === null ? undefined : contentOf(part.at("content"));
  const under = override ? undefined : base?.content;
  const strategy = own.mergeStrategy ?? base?.mergeStrategy ?? "replace";
  return {
    ...base,
    ...own,
    part,
    vars: { ...base?.vars, ...vars },
    content: written === undefined ? under : part.locating(() => layered(under, written, strategy)),
  };
}

const referencedFiles = new WeakMap<object, Map<string, unknown>>();

/** `@path` is a file beside the config, and may not leave its folder. */
function contentOf(part: Part, isText = false): unknown {
  const { value } = part;
  if (Array.isArray(value)) return value.map((line, index) => line === null ? "" : part.at(index).parse(verbatim));
  if (typeof value === "object") return part.typed;
  if (typeof value !== "string" || !/^@[^\n]+$/.test(value)) return String(value);
  const { folder, origin } = part;
  const referenced = referencedFiles.getOrInsert(part.file, new Map());
  return part.locating(() => {
    const path = confined(folder, resolve(folder, value.slice(1)), value);
    if (!referenced.has(path)) {
      referenced.set(
        path,
        !isText && /\.(json5?|ya?ml)$/i.test(path) ? Part.read(origin, path).typed : readContent(folder, path),
      );
    }
    return referenced.get(path);
  });
}

function ruleOf(path: string, file: File, builtIn: Record<string, string>): FileRule {
  const { part, schemaUrl, header = [], template, vars } = file;
  const added = growthMeter();
  const fill = (text: string): string =>
    template
      ? withVariables(withEnvironment(text, part.origin.env), { ...builtIn, "file.name": path, ...vars }, added)
      : withEnvironment(text, part.origin.env);
  const comments = [
    ...schemaUrl ? [`yaml-language-server: $schema=${schemaUrl}`] : [],
    ...header.flatMap((lines) => lines.replace(/\n$/, "").split("\n")),
  ];
  return {
    where: part.where,
    path,
    source: inline(part.locating(() => contentText(path, mapTexts(file.content, fill), comments))),
    reconcile: file.createOnly ? "create_only" : "additive",
    executable: file.executable ?? (path.endsWith(".sh") || undefined),
  };
}

function deliveryOf(blocks: Part[], top: (key: string) => Part, builtIn: Record<string, string>): Delivery {
  const { merge = "auto", mergeStrategy = "squash", deleteBranch = true, labels, branch }: z.output<typeof prOptions> =
    Object.assign({}, ...blocks.map((block) => block.parse(prOptions.optional())));
  const [only, ...others] = top("files").entries().map(({ key }) => key);
  const slug = others.length === 0 &&
    only?.toLowerCase().replace(/\.[^.]*$/, "").replace(/[^a-z\d]+/g, "-").replace(/^-|-$/g, "");
  const template = top("prTemplate");
  // These are known only once the files are compared.
  const later = Object.fromEntries(
    ["fileChanges", "fileCount", "title"].map((name) => [`pr.${name}`, `\${xfg:pr.${name}}`]),
  );
  return {
    via: merge === "direct" ? "push" : "pull_request",
    branch: branch ?? `chore/sync-${slug || "config"}`,
    body: template.exists
      ? template.locating(() => withVariables(String(contentOf(template, true)), { ...builtIn, ...later }))
      : undefined,
    ...{
      merge: merge === "auto" ? "auto" : merge === "force" && "now",
      mergeMethod: mergeStrategy,
      deleteBranch,
      labels,
    },
  };
}
