// Reads the files of a commit from a repository on disk, in a fixed few processes.
import { type Git, records } from "../git/git.ts";
import { decodeExactly } from "../merge/encoding.ts";
import { type FileEntry, type Snapshot, splitPath } from "./snapshot.ts";

export interface GitFiles {
  /** Folders too. */
  entries: Array<FileEntry & { path: string; size: number }>;
  bytes(oid: string): Promise<Uint8Array>;
}

export class MissingObject extends Error {}

/** To tell the sizes, a partial clone would download every file. Without them, each is 0. */
export async function gitFiles(git: Git, dir: string, commit: string, { withSizes = false } = {}): Promise<GitFiles> {
  const entries = records(
    (await git.read(dir, ["ls-tree", "-r", "-t", ...withSizes ? ["--long"] : [], "-z", commit])).stdout,
  ).map(
    (record) => {
      const [, mode, oid, size, path] = /^(\d+) \w+ (\w+) *(\S*)\t(.*)$/s.exec(record)!;
      return { mode: mode!, oid: oid!, path: path!, size: Number(size) || 0 };
    },
  );
  // All that is asked for in one turn of the event loop is read by one process.
  let batch: { oids: Set<string>; blobs: Promise<Map<string, Uint8Array>> } | undefined;
  async function bytes(oid: string): Promise<Uint8Array> {
    const oids = batch?.oids ?? new Set<string>();
    batch ??= {
      oids,
      blobs: new Promise((resolve) => setTimeout(resolve)).then(
        () => (batch = undefined, readBlobs(git, dir, [...oids])),
      ),
    };
    oids.add(oid);
    const found = (await batch.blobs).get(oid);
    if (!found) throw new MissingObject(`${dir} lacks the object ${oid}`);
    return found;
  }
  return { entries, bytes };
}

export async function gitSnapshot(git: Git, dir: string, commit: string): Promise<Snapshot> {
  const { entries, bytes } = await gitFiles(git, dir, commit);
  const folders = new Map<string, Map<string, FileEntry>>();
  for (const { path, mode, oid } of entries) {
    const [folder, name] = splitPath(path);
    folders.getOrInsertComputed(folder, () => new Map()).set(name, { mode, oid });
  }
  return {
    commit,
    bytes,
    list: (folder) => Promise.resolve(folders.get(folder) ?? new Map()),
    preview: async (oid) => decodeExactly(await bytes(oid))?.text,
  };
}

async function readBlobs(git: Git, dir: string, oids: string[]): Promise<Map<string, Uint8Array>> {
  const { stdoutBytes: output } = await git.read(dir, ["cat-file", "--batch"], {
    input: `${oids.join("\n")}\n`,
    isBinary: true,
  });
  let at = 0;
  return new Map(oids.flatMap((oid) => {
    const start = output.indexOf(10, at) + 1;
    const size = Number(new TextDecoder().decode(output.subarray(at, start - 1)).split(" ")[2]);
    const isMissing = Number.isNaN(size);
    at = isMissing ? start : start + size + 1;
    return isMissing ? [] : [[oid, output.subarray(start, start + size)]];
  }));
}
