import { createHash } from "node:crypto";
import { join } from "node:path";
import * as z from "zod";
import { entryAt } from "../../config/files.ts";
import { Part } from "../../config/part.ts";
import { compileGlob } from "../../config/pattern.ts";
import { confined, joinedPath } from "../../config/repo_path.ts";
import { readTextFile } from "../../config/text_file.ts";
import type { Origin } from "../../ui/context.ts";
import { parseManifest, type Project } from "./project.ts";

/** The ranges of each released package's `dependencies`, which alone reach its users. */
export type Ranges = Map<string, Record<string, string>>;

const catalog = z.record(z.string(), z.coerce.string()).optional();
const catalogs = z.object({ catalog, catalogs: z.record(z.string(), catalog).optional() }).catch({});
const settings = z.object({
  ignore: z.array(z.string()).optional(),
  privatePackages: z.union([
    z.boolean(),
    z.object({ version: z.boolean().default(true) }).transform(({ version }) => version),
  ]).optional(),
}).catch({});

/** Changesets fails on a package that it does not release: a workspace's root, one without a version, one that it ignores. */
export function readRanges({ cwd: dir, env }: Origin, { members }: Project): Ranges {
  const valueAt = (path: string) => entryAt(join(dir, path)) && Part.read({ cwd: dir, env }, join(dir, path));
  const { ignore = [], privatePackages = true } = settings.parse(valueAt(".changeset/config.json")?.value);
  const root = valueAt("package.json")!;
  const books = [valueAt("pnpm-workspace.yaml"), valueAt(".yarnrc.yml"), root, root.at("workspaces")].map((part) =>
    catalogs.parse(part?.value)
  );
  const resolved = (name: string, range: string): string => {
    const book = /^catalog:(.*)/.exec(range)?.[1];
    return book === undefined
      ? range
      : books.map((one) => (one.catalogs?.[book || "default"] ?? one.catalog)?.[name]).find(Boolean) ?? range;
  };
  return new Map((members.length > 0 ? members : [""]).flatMap((folder) => {
    const path = joinedPath(folder, "package.json");
    const { name, version, dependencies, private: isPrivate } = parseManifest(readTextFile(dir, join(dir, path)), path);
    if (!name || !version || (isPrivate && !privatePackages) || ignore.some((glob) => compileGlob(glob)(name))) {
      return [];
    }
    return [[
      name,
      Object.fromEntries(Object.entries(dependencies).map(([other, range]) => [other, resolved(other, range)])),
    ]];
  }));
}

export function writeChangeset(clone: Origin, project: Project, before: Ranges): void {
  const dir = clone.cwd;
  const changed = [...readRanges(clone, project)].flatMap(([name, ranges]) => {
    const old = new Map(Object.entries(before.get(name) ?? {}));
    const lines = Object.entries(ranges).filter(([other, range]) => (old.get(other) ?? range) !== range).map((
      [other, range],
    ) => `- ${other}: ${old.get(other)} → ${range}\n`);
    return lines.length > 0 ? [{ name, list: lines.join("") }] : [];
  });
  if (changed.length === 0) return;
  const bumps = changed.map(({ name }) => `${JSON.stringify(name)}: patch\n`).join("");
  const lists = changed.map(({ name, list }) => project.members.length > 0 ? `\n**${name}**:\n${list}` : list).join("");
  const text = `---\n${bumps}---\n\nUpdated dependencies:\n${lists}`;
  // Named for its content, so that the next run makes the very same commit.
  const name = `dep-updates-${createHash("sha1").update(text).digest("hex").slice(0, 8)}.md`;
  Deno.mkdirSync(join(dir, ".changeset"), { recursive: true });
  const file = join(confined(dir, join(dir, ".changeset"), ".changeset"), name);
  if (!entryAt(file)) Deno.writeTextFileSync(file, text);
}
