// repo-file-sync-action runs its entries one after another on a work tree. This finds what they would leave there.
import { type Edit, entriesBelow, entryOf, type FileEntry, Mode, type Snapshot } from "../publish/snapshot.ts";
import { namesInBrief } from "../ui/text.ts";
import type { WantedFile, WantedSet } from "./model.ts";
import { coveredBy, PathMap } from "./path_map.ts";

export interface StepsResult {
  /** One for each path. */
  files: WantedFile[];
  deletions: Edit[];
  notes: string[];
}

/**
 * A name in the folder that starts with this is never an orphan. By a defect, the action also stops deleting there.
 * We go on, as its manual says, and tell of it.
 */
const GIT = ".git";

export async function afterSteps(set: WantedSet, snapshot: Snapshot, noDelete: boolean): Promise<StepsResult> {
  const { files, steps } = set;
  if (!steps) return { files, deletions: [], notes: [] };
  const filesByStep = Map.groupBy(files, ({ step }) => step);
  const written = new PathMap<WantedFile>();
  const deleted = new PathMap<FileEntry>();
  const pastStop: string[] = [];
  const declared = new Set(files.map(({ path }) => path));
  const isGuarded = coveredBy(
    steps.flatMap(({ path, isOnlyIfAbsent, kept }) => isOnlyIfAbsent && path !== "" ? [path] : kept),
  );
  // Configs rely on the action's stop: what another entry brings or protects survives a `dest: .` there.
  const isClaimed = (path: string) => declared.has(path) || isGuarded(path);
  // All is asked for at once, so that the questions share requests.
  const found = await Promise.all(steps.map(({ path, isOnlyIfAbsent, deletesOrphans }) =>
    Promise.all([
      isOnlyIfAbsent && (path === "" || entryOf(snapshot, path)),
      deletesOrphans && !isOnlyIfAbsent ? entriesBelow(snapshot, path) : [],
    ])
  ));

  async function isLeft(path: string): Promise<boolean> {
    if (path === "" || deleted.pathsAtOrBelow(path).length === 0) return true;
    return (await entriesBelow(snapshot, path)).some(([one]) => !deleted.has(one));
  }

  for (const [index, { path: dest, isOnlyIfAbsent, replacesLinks, deletesOrphans, kept }] of steps.entries()) {
    const [wasThere, entries] = found[index]!;
    const writtenBelow = () => written.pathsAtOrBelow(dest);
    if (isOnlyIfAbsent && (writtenBelow().length > 0 || (wasThere && await isLeft(dest)))) continue;

    const own = filesByStep.get(index) ?? [];
    for (const file of own) {
      // A file without a mode of its own keeps that of the one which it overwrites.
      const earlier = written.get(file.path) ??
        (deleted.has(file.path) ? { isExecutable: false, replacesLink: true } : undefined);
      written.set(file.path, {
        ...file,
        isExecutable: file.isExecutable ?? earlier?.isExecutable,
        replacesLink: replacesLinks || earlier?.replacesLink,
      });
    }
    if (!deletesOrphans) continue;

    const inRepo = new Map(entries.filter(([path, { mode }]) => mode !== Mode.submodule && !deleted.has(path)));
    const present = new Set([...inRepo.keys(), ...writtenBelow()]);
    const nameOf = (path: string): string => path.slice(dest === "" ? 0 : dest.length + 1).split("/")[0]!;
    // At the root there is always `.git` itself.
    const stops = dest === "" || present.values().some((path) => nameOf(path).startsWith(GIT));
    const isKept = coveredBy(kept);
    for (const path of present.difference(new Set(own.map((file) => file.path)))) {
      if (nameOf(path).startsWith(GIT) || isKept(path)) continue;
      const isPastStop = stops && nameOf(path) > GIT;
      if (isPastStop && isClaimed(path)) continue;
      written.delete(path);
      if (!inRepo.has(path) || noDelete) continue;
      deleted.set(path, inRepo.get(path)!);
      if (isPastStop) pastStop.push(path);
    }
  }

  return {
    files: [...written.values()],
    deletions: [...deleted].filter(([path]) => !written.has(path)).map(([path, before]) => ({ path, before })),
    notes: pastStop.length === 0 ? [] : [
      `deleteOrphaned deletes ${namesInBrief(pastStop.sort(), false)}, which the action would leave: it stops at ` +
      `the first name that starts with "${GIT}". To keep a file, list it under exclude, or give --no-delete.`,
    ],
  };
}
