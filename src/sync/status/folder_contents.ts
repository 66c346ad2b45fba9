// What `--status` looks at: all that the working folder holds, and not only what a sync would.
import { DOTFILE, findDotfile } from "../../config/dotfile_name.ts";
import { entriesAt, entryAt } from "../../config/files.ts";
import { STATE_FOLDER } from "../../config/state_folder.ts";
import { type Git, records } from "../../git/git.ts";
import { Repository } from "../../git/repository.ts";
import type { ChangedFile } from "../../git/status.ts";
import { byName } from "../../ui/text.ts";
import { PRUNED } from "../workspace/prune.ts";
import { folderChildren } from "../workspace/scan.ts";

/** What file managers leave in every folder that they show. */
const LITTER = [".DS_Store", "Thumbs.db", "desktop.ini"];
/** The name under which the working folder is reported, if it is a repository itself. */
export const ITSELF = ".";

export async function folderContents(git: Git): Promise<Deno.DirEntry[]> {
  const itself = await Repository.open(git, ITSELF);
  const tracked = itself ? await trackedChildren(itself) : new Set();
  const ours = [DOTFILE, findDotfile(git.context.cwd), STATE_FOLDER];
  return folderChildren(git.context.cwd).flatMap((child) => {
    const { name, isDirectory } = child;
    if (name === ".git" && itself) return [{ ...child, name: ITSELF, isDirectory: true }];
    if (ours.includes(name) || LITTER.includes(name) || (tracked.has(name) && !entryAt(git.pathOf(name, ".git")))) {
      return [];
    }
    if (name !== PRUNED || !isDirectory || entryAt(git.pathOf(PRUNED, ".git"))) return [child];
    return entriesAt(git.pathOf(PRUNED)).filter((inner) => !LITTER.includes(inner.name)).sort(byName)
      .map((inner) => ({ ...inner, name: `${PRUNED}/${inner.name}` }));
  });
}

/** The changes of the working folder's own repository, without the children that are reported on their own. */
export async function changesOfItself(repository: Repository, files: ChangedFile[]): Promise<ChangedFile[]> {
  const tracked = await trackedChildren(repository);
  return files.filter(({ path, status }) => status !== "??" || tracked.has(path.split("/")[0]!));
}

async function trackedChildren(repository: Repository): Promise<Set<string>> {
  return new Set(records(await repository.read(["ls-files", "-z"])).map((path) => path.split("/")[0]!));
}
