import { join } from "node:path";
import { entryAt } from "../../config/files.ts";
import { approve, willAsk, type WriteFlags } from "../../fleet/approval.ts";
import { records } from "../../git/git.ts";
import { isGitDir, type Repository } from "../../git/repository.ts";
import { parentsOf } from "../../git/trees.ts";
import { removeWorkFiles } from "../../git/work_files.ts";
import { detailLine, labelLine } from "../../ui/labels.ts";
import type { Line } from "../../ui/line.ts";
import { formatBytes } from "../../ui/text.ts";
import type { Cleanup, Report } from "../report.ts";

/** Deletes a clone's ignored files, once the user has agreed. */
export async function cleanClone(
  repository: Repository,
  report: Report,
  options: WriteFlags,
  print: (lines: Line[]) => void,
): Promise<void> {
  const { context } = repository.git;
  const { ui } = context;
  let files = await ignoredFiles(repository);
  if (files.size === 0) return;
  const cleanup: Cleanup = report.cleanup = {
    files: files.size,
    bytes: files.values().reduce((a, b) => a + b, 0),
    removed: false,
  };
  const amount = `${cleanup.files} files, ${formatBytes(cleanup.bytes)}`;
  print([labelLine(report, "yellow", `cleanup: ${amount} would be removed${options.dryRun ? " (dry-run)" : ""}`)]);
  if (ui.verbosity > 0) print([...files.keys()].map(detailLine));
  if (options.dryRun) return;

  if (willAsk(options)) {
    if (!await approve(options, context, `  repo ${report.name} cleanup: remove this ignored content?`)) {
      return ui.print([["yellow", "  cleanup [cancelled]"]]);
    }
    // The question may have stood for a long time: delete only what was counted and is still ignored.
    const counted = files;
    files = new Map([...await ignoredFiles(repository)].filter(([path]) => counted.has(path)));
  }
  removeWorkFiles(repository, [...files.keys()]);
  cleanup.removed = true;
  ui.print(labelLine(report, "green", "cleaned"));
}

/** Sizes by path. Nothing inside a nested repository is included, since that may hold commits. */
async function ignoredFiles(repository: Repository): Promise<Map<string, number>> {
  const verdicts = new Map<string, boolean>();
  const isRepository = (folder: string): boolean => {
    const dir = repository.pathOf(folder);
    if (!verdicts.has(folder)) verdicts.set(folder, !!entryAt(join(dir, ".git")) || isGitDir(dir));
    return verdicts.get(folder)!;
  };
  const files = new Map<string, number>();
  for (
    const path of records(await repository.read(["ls-files", "-z", "--others", "--ignored", "--exclude-standard"]))
  ) {
    const entry = entryAt(repository.pathOf(path));
    if (entry && !entry.isDirectory && !parentsOf(path).some(isRepository)) files.set(path, entry.size);
  }
  return files;
}
