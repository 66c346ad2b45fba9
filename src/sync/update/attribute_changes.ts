import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import type { Repository } from "../../git/repository.ts";
import { readStatus } from "../../git/status.ts";
import { readIndex, type TreeChange } from "../../git/trees.ts";
import { falselyModified, removeWorkFiles, restoreWorkFiles, workEntry } from "../../git/work_files.ts";

/**
 * git does not write a file again when only its attributes change. One that was checked out with CRLF or through Git LFS,
 * and no longer would be, then shows as modified. This writes those anew, after a move of a clean work tree.
 */
export async function followAttributes(repository: Repository, changes: TreeChange[]): Promise<void> {
  if (!changes.some(({ path }) => /(^|\/)\.gitattributes$/.test(path))) return;
  const { git, dir } = repository;
  const files = (await readStatus(repository)).filter(({ status }) => status === " M");
  const modified = new Set(files.map(({ path }) => path)).difference(await falselyModified(git, dir, files));
  if (modified.size === 0) return;

  const stale: string[] = [];
  for (const { path, id } of await readIndex(repository)) {
    if (!modified.has(path) || !workEntry(repository, path)?.isFile) continue;
    const blob = Buffer.from((await git.read(dir, ["cat-file", "blob", id], { isBinary: true })).stdoutBytes);
    if (isConversionOf(blob, Buffer.from(Deno.readFileSync(repository.pathOf(path))))) stale.push(path);
  }
  removeWorkFiles(repository, stale);
  await restoreWorkFiles(repository, stale);
}

function isConversionOf(blob: Buffer, file: Buffer): boolean {
  const text = blob.toString("latin1");
  const [, lfsObject] = /^version https:\/\/git-lfs\S+\noid sha256:(\w+)\n/.exec(text) ?? [];
  if (lfsObject && createHash("sha256").update(file).digest("hex") === lfsObject) return true;
  return file.length > blob.length && file.toString("latin1") === text.replace(/\r?\n/g, "\r\n");
}
