// Brings the repos' own versions of files back to the centre.
import { dirname, join, resolve } from "node:path";
import { entryAt } from "../config/files.ts";
import { repoPath } from "../config/repo_path.ts";
import { approveFiles, type WriteFlags } from "../fleet/approval.ts";
import { type FleetFlags, listFleet, openFleet } from "../fleet/fleet.ts";
import { Lookups } from "../github/lookups.ts";
import { decodeExactly } from "../merge/encoding.ts";
import { ApiSnapshots } from "../publish/api_snapshots.ts";
import { readHeads } from "../publish/heads.ts";
import { bytesToCopy } from "../publish/lfs.ts";
import { blobId, entriesBelow, entryOf, isFile, Mode, type Snapshot } from "../publish/snapshot.ts";
import type { Context } from "../ui/context.ts";
import { ExitCode, inOneLine, UsageError } from "../ui/errors.ts";
import type { Line } from "../ui/line.ts";
import { counted, namesInBrief } from "../ui/text.ts";
import { withEmptyRegions } from "./regions.ts";

export interface ImportFilesFlags extends FleetFlags, WriteFlags {
  files: string[];
  out?: string;
}

interface Found {
  path: string;
  bytes: Uint8Array;
  mode: string;
}

export async function importFiles(flags: ImportFilesFlags, context: Context): Promise<ExitCode> {
  const { ui, signal } = context;
  const { out = "imported" } = flags;
  const paths = flags.files.map(repoPath);
  if (paths.includes("") || out === "-") {
    throw new UsageError(
      "--files takes a path within the repos, and --out a folder",
      "For example: --files .github/workflows",
    );
  }
  if (entryAt(resolve(context.cwd, out))) {
    throw new UsageError(`${out} exists already`, "Name a new folder with --out.");
  }
  const fleet = await openFleet(flags, context);
  fleet.github.requireLogin();
  const repos = fleet.selection.select((await listFleet(fleet, context)).repos);
  const snapshots = new ApiSnapshots(new Lookups(fleet.github, true));

  const errors: Array<{ name: string; message: string }> = [];
  const all = await Promise.all(repos.map(async (repo) => {
    try {
      const snapshot = snapshots.at(repo, (await readHeads(snapshots.lookups, repo, [undefined])).baseTip);
      return (await Promise.all(paths.map((path) => filesAt(snapshot, path)))).flat().map((file) => ({
        ...file,
        repo: repo.name,
      }));
    } catch (error) {
      signal.throwIfAborted();
      errors.push({ name: repo.name, message: inOneLine(error) });
      return [];
    }
  }));

  fleet.github.refuseIfCutOff();
  const writes: Array<{ path: string; bytes: Uint8Array; mode: string }> = [];
  const files = [...Map.groupBy(all.flat(), ({ path }) => path)].sort(([a], [b]) => a < b ? -1 : 1).map((
    [path, copies],
  ) => ({
    path,
    versions: [...Map.groupBy(copies, sharedPart).values()].sort((a, b) => b.length - a.length).map((alike) => {
      const { repo, bytes, mode } = alike[0]!;
      const file = join(out, repo, path);
      writes.push({ path: file, bytes, mode });
      return { file, repos: [...new Set(alike.map((copy) => copy.repo))] };
    }),
  }));
  ui.printAll([
    ...files.flatMap(({ path, versions }): Line[] => [
      [["bold", path]],
      ...versions.flatMap((
        { file, repos },
      ): Line[] => [[`  ${counted(repos.length, "repo")}: ${namesInBrief(repos, ui.verbosity > 0)}`], ["    ", [
        "cyan",
        file,
      ]]]),
    ]),
    ...errors.map(({ name, message }): Line => ["  repo ", ["bold", name], " ", ["red", "[unknown]"], ` ${message}`]),
    [`${counted(files.flatMap(({ versions }) => versions).length, "version")} of ${
      counted(files.length, "file")
    }, from ${counted(repos.length, "repo")}.`],
  ]);
  const written = await approveFiles(flags, context, writes);
  for (const { path, bytes, mode } of written ? writes : []) {
    Deno.mkdirSync(resolve(context.cwd, dirname(path)), { recursive: true });
    Deno.writeFileSync(resolve(context.cwd, path), bytes, { mode: mode === Mode.executable ? 0o755 : 0o644 });
  }
  ui.printJson({ owner: fleet.owner.name, files, written, errors, warnings: ui.warnings });
  return errors.length > 0 ? ExitCode.failed : ExitCode.done;
}

async function filesAt(snapshot: Snapshot, path: string): Promise<Found[]> {
  const entry = await entryOf(snapshot, path);
  const entries = entry?.mode === Mode.folder
    ? await entriesBelow(snapshot, path)
    : entry
    ? [[path, entry] as const]
    : [];
  // A name becomes a path on disk, so it is checked even though it comes from GitHub.
  return await Promise.all(
    entries.filter(([, found]) => isFile(found)).map(async ([name, found]) => ({
      path: repoPath(name),
      mode: found.mode,
      bytes: await bytesToCopy(snapshot, name, found),
    })),
  );
}

/** Versions that differ only in their custom regions are one. */
function sharedPart({ bytes, mode }: Found): string {
  try {
    return mode + withEmptyRegions(decodeExactly(bytes)?.text ?? blobId(bytes));
  } catch {
    return mode + blobId(bytes);
  }
}
