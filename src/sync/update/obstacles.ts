import { Buffer } from "node:buffer";
import { join } from "node:path";
import { entriesAt, entryAt, textAt } from "../../config/files.ts";
import { records } from "../../git/git.ts";
import type { Repository } from "../../git/repository.ts";
import { GITLINK, hashWorkFiles, literal, parentsOf, type TreeChange } from "../../git/trees.ts";
import { checkedOutBytes } from "../../git/work_files.ts";
import { shellCommand, shellCommands } from "../../ui/text.ts";
import type { Finding } from "../report.ts";

/**
 * The untracked paths that a move would destroy. git's own guard is not enough: it lets a file take the place of a
 * submodule's whole folder.
 */
export function untrackedInTheWay(repository: Repository, changes: TreeChange[]): string[] {
  const fold = (path: string): string => repository.config.isTrue("core.ignorecase") ? path.toLowerCase() : path;
  const leaving = changes.filter(({ before }) => before);
  const trackedFiles = new Set(leaving.filter(({ before }) => before?.mode !== GITLINK).map(({ path }) => fold(path)));
  const submodules = new Set(leaving.filter(({ before }) => before?.mode === GITLINK).map(({ path }) => fold(path)));

  const holdsUntracked = (path: string, isDirectory: boolean): boolean =>
    isDirectory
      ? entriesAt(repository.pathOf(path)).some((child) => holdsUntracked(`${path}/${child.name}`, child.isDirectory))
      : !trackedFiles.has(fold(path));

  function obstacleTo(path: string, isSubmodule: boolean): string | undefined {
    for (const step of [...parentsOf(path), path]) {
      const entry = entryAt(repository.pathOf(step));
      if (!entry) return undefined;
      if (!entry.isDirectory) return holdsUntracked(step, false) ? step : undefined;
      const isReplaced = step === path ? !isSubmodule : submodules.has(fold(step));
      if (isReplaced && holdsUntracked(step, true)) return `${step}/`;
    }
    return undefined;
  }

  const arriving = changes.filter(({ before, after }) => after && (!before || before.mode === GITLINK));
  return [...new Set(arriving.flatMap(({ path, after }) => obstacleTo(path, after?.mode === GITLINK) ?? []))];
}

/**
 * The files that look clean only because a filter strips something from them, such as a notebook's output.
 * LFS keeps all that it strips, and asking it could mean a download.
 */
export async function filteredInTheWay(repository: Repository, changes: TreeChange[]): Promise<string[]> {
  const leaving = new Map(
    changes.flatMap(({ path, before }) => before?.mode.startsWith("100") ? [[path, before.id]] : []),
  );
  if (leaving.size === 0) return [];
  const input = [...leaving.keys()].map((path) => `${path}\0`).join("");
  const fields = records(await repository.read(["check-attr", "-z", "--stdin", "filter"], { input }));
  const filtered: string[] = [];
  for (let index = 0; index < fields.length; index += 3) {
    const [path = "", , filter = ""] = fields.slice(index, index + 3);
    const mayStrip = !["unspecified", "unset", "set", "lfs"].includes(filter);
    if (mayStrip && entryAt(repository.pathOf(path))?.isFile) filtered.push(path);
  }
  const unfiltered = await hashWorkFiles(repository, filtered, ["--no-filters"]);
  const found: string[] = [];
  for (const path of filtered.filter((path) => unfiltered.get(path) !== leaving.get(path))) {
    const recoverable = await checkedOutBytes(repository.git, repository.dir, path, leaving.get(path)!);
    if (!recoverable || Buffer.compare(recoverable, Deno.readFileSync(repository.pathOf(path))) !== 0) {
      found.push(path);
    }
  }
  return found;
}

/** The command that clears the way, where only submodules that upstream has replaced are in it. */
export async function adviceFor(
  repository: Repository,
  obstacles: string[],
  submodules: string[],
): Promise<string | undefined> {
  const { git, dir } = repository;
  const folders = obstacles.map((path) => path.replace(/\/$/, ""));
  const inTheWay = submodules.filter((path) => folders.some((folder) => `${path}/`.startsWith(`${folder}/`)));
  const moveAway = (path: string): string[] => {
    const from = join(dir, path).replace(/[\\/]$/, "");
    return ["mv", `./${from}`, `./${from.replace(/[\\/]/g, "-")}`];
  };
  if (inTheWay.length === 0) {
    const leftover = obstacles.find((path) => isLeftoverSubmodule(repository, path));
    return leftover && `it was a submodule; to keep it elsewhere: ${shellCommand(...moveAway(leftover))}`;
  }
  for (const path of inTheWay) {
    // `deinit` refuses a submodule that is off its pointer, and deletes the files that it ignores.
    const others = await git.read(join(dir, path), ["ls-files", "--others", "--directory"], { answers: [128] });
    const status = await repository.read(["status", "--porcelain", "--ignore-submodules=none", "--", literal(path)]);
    if (others.stdout === "" && status === "") continue;
    const commands = shellCommands(moveAway(path), ["mkdir", `./${join(dir, path)}`]);
    return `upstream replaced a submodule; to keep it elsewhere: ${commands}`;
  }
  return `upstream replaced a submodule; to take it down: ${
    shellCommand("git", "-C", dir, "submodule", "deinit", "--", ...inTheWay)
  }`;
}

/** git keeps the folder of a submodule that a commit removes, and it shows as untracked from then on. */
export function isLeftoverSubmodule(repository: Repository, path: string): boolean {
  const link = repository.pathOf(path, ".git");
  return path.endsWith("/") && !!entryAt(link)?.isFile && !!textAt(link)?.includes("/modules/");
}

export function nameInTheWay(dir: string, local: string, wanted: string): Extract<Finding, { kind: "blocked" }> {
  const command = shellCommand("git", "-C", dir, "branch", "--move", local, `old-${local.replaceAll("/", "-")}`);
  return {
    kind: "blocked",
    reason: `branch ${local} is in the way of ${wanted}`,
    paths: [],
    advice: `to make way for ${wanted}: ${command}`,
  };
}
