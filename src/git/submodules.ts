import { join } from "node:path";
import { entriesAt, entryAt, textAt } from "../config/files.ts";
import { GitConfig } from "./config.ts";
import { lines, records } from "./git.ts";
import { isGitDir, type Repository } from "./repository.ts";
import type { ChangedFile } from "./status.ts";
import { GITLINK, readIndex } from "./trees.ts";

export interface DeclaredSubmodule {
  name: string;
  path: string;
  /** As `.gitmodules` has it, which may be relative. */
  url: string;
  /** The commit that the parent records for it. */
  pointer: string;
  /** False when it is inactive, or set to `update = none`. */
  updates: boolean;
}

const GITMODULES = ".gitmodules";
const URL_HISTORY_LENGTH = 20;

/** The submodules that both `.gitmodules` and the index know. */
export async function declaredSubmodules(repository: Repository): Promise<DeclaredSubmodule[]> {
  const file = repository.pathOf(GITMODULES);
  if (!entryAt(file)?.isFile) return [];
  // The file cannot be read while it holds a merge conflict, which is the user's work and no failure.
  const modules = GitConfig.fromPlainText(textAt(file) ?? "") ?? await listConfig(repository, "--file", GITMODULES);
  const names = new Map(
    modules.subsections("submodule", "path").map((name) => [modules.get(`submodule.${name}.path`)!, name]),
  );
  const paths = [...names.keys()].filter((path) => !/^$|^[\\/]|^\w:|(^|[\\/])\.\.([\\/]|$)/.test(path));
  if (paths.length === 0) return [];

  const pointers = new Map((await readIndex(repository, paths)).map((entry) => [entry.path, entry]));
  const active = await activePaths(repository);
  return paths.flatMap((path) => {
    const [name, entry] = [names.get(path)!, pointers.get(path)];
    if (entry?.mode !== GITLINK || entry.unwatched) return [];
    const update = repository.config.get(`submodule.${name}.update`) ?? modules.get(`submodule.${name}.update`);
    const key = `submodule.${name}.active`;
    const isActive = repository.config.get(key) === undefined
      ? active?.has(path) ?? true
      : repository.config.isTrue(key);
    return [{
      name,
      path,
      url: modules.get(`submodule.${name}.url`) ?? "",
      pointer: entry.id,
      updates: isActive && update !== "none",
    }];
  });
}

/** Those among the changed files that `.gitmodules` does not know, or no longer. Nothing can update them. */
export async function undeclaredSubmodules(
  repository: Repository,
  files: ChangedFile[],
  declared: DeclaredSubmodule[],
): Promise<DeclaredSubmodule[]> {
  const paths = files.filter(({ path, status }) =>
    status === " M" && !declared.some((one) => one.path === path) && entryAt(repository.pathOf(path, ".git"))
  ).map(({ path }) => path);
  const entries = paths.length > 0 ? await readIndex(repository, paths) : [];
  return entries.filter(({ mode }) => mode === GITLINK).map(({ path, id }) => ({
    name: path,
    path,
    url: "",
    pointer: id,
    updates: false,
  }));
}

/** The git directories in a `modules` folder, nested ones too, apart from `except` and what is nested in those. */
export function gitDirsUnder(folder: string, except: ReadonlySet<string> = new Set()): string[] {
  return entriesAt(folder).filter(({ isDirectory }) => isDirectory).flatMap(({ name }) => {
    const path = join(folder, name);
    if (except.has(path)) return [];
    return isGitDir(path) ? [path, ...gitDirsUnder(join(path, "modules"), except)] : gitDirsUnder(path, except);
  });
}

/** What `submodule.active` selects, if it is set and leaves anything out. */
async function activePaths(repository: Repository): Promise<Set<string> | undefined> {
  const pathspecs = repository.config.all("submodule.active");
  if (pathspecs.every((pathspec) => pathspec === ".")) return undefined;
  return new Set(records(await repository.read(["ls-files", "-z", "--", ...pathspecs])));
}

/** The URLs that recent versions of `.gitmodules` gave the submodule of this name, or the one at this path. */
export async function formerUrls(repository: Repository, { name, path }: DeclaredSubmodule): Promise<string[]> {
  const commits = await repository.readHistory([
    "rev-list",
    `--max-count=${URL_HISTORY_LENGTH}`,
    "HEAD",
    "--",
    GITMODULES,
  ]);
  const urls: string[] = [];
  for (const commit of lines(commits)) {
    const modules = await listConfig(repository, "--blob", `${commit}:${GITMODULES}`);
    const names = modules.subsections("submodule", "url")
      .filter((other) => other === name || modules.get(`submodule.${other}.path`) === path);
    urls.push(...names.flatMap((other) => modules.all(`submodule.${other}.url`)));
  }
  return urls;
}

async function listConfig(repository: Repository, ...source: string[]): Promise<GitConfig> {
  const args = ["config", ...source, "--no-includes", "--list", "-z"];
  return GitConfig.fromListing(await repository.readHistory(args, { answers: [128] }));
}
