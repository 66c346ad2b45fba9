import { fullName } from "../github/repo.ts";
import { findRepo } from "../github/repos.ts";
import { bytesToCopy } from "../publish/lfs.ts";
import { entriesBelow, entryOf, type FileEntry, isFile, Mode, type Snapshot } from "../publish/snapshot.ts";
import { ConfigError } from "../ui/errors.ts";
import { linkedPath, MAX_FILES } from "./local_source.ts";
import type { RemoteSource, SourceFile } from "./model.ts";
import type { Reader } from "./reader.ts";

const MAX_LINKS_IN_A_ROW = 8;

export function addressOf({ owner, name, path, ref }: RemoteSource): string {
  return `github://${owner}/${name}/${path}${ref ? `@${ref}` : ""}`;
}

/** `known` is the snapshot at its ref, if that has been looked up. */
export async function readRemoteSource(reader: Reader, source: RemoteSource, known?: Snapshot): Promise<SourceFile[]> {
  const { path } = source;
  const snapshot = known ?? await snapshotOf(reader, source);
  const entry = path === "" ? undefined : await entryOf(snapshot, path);
  const entries = entry && entry.mode !== Mode.folder ? [[path, entry] as const] : await entriesBelow(snapshot, path);
  if (entries.length === 0) throw new ConfigError(`${addressOf(source)} does not exist`, "Check the path and the ref.");
  if (entries.length > MAX_FILES) {
    throw new ConfigError(`${addressOf(source)} holds more than ${MAX_FILES} files`, "Name a smaller folder.");
  }
  return await Promise.all(entries.map(async ([whole, found]): Promise<SourceFile> => {
    const below = whole.slice(path.length).replace(/^\//, "");
    const [at, target] = await followed(snapshot, whole, found);
    if (isFile(target)) {
      const bytes = await bytesToCopy(snapshot, at, target!);
      return { path: below, bytes, isExecutable: target!.mode === Mode.executable };
    }
    // As in a local source, a link to a folder stays a link if it means the same where it is delivered.
    const bytes = target?.mode === Mode.folder && below !== "" && await snapshot.bytes(found.oid);
    if (bytes && linkedPath(below, new TextDecoder().decode(bytes)) !== undefined) {
      return { path: below, bytes, isLink: true };
    }
    throw new ConfigError(
      `${whole} in ${fullName(source)} is ${
        found.mode === Mode.link ? "a link to neither a file of that repo nor a folder of the source" : "a submodule"
      }`,
      "Name a source without it.",
    );
  }));
}

/** The path and the entry at the end of a chain of links. No entry if that is not within the repo. */
async function followed(
  snapshot: Snapshot,
  path: string,
  entry: FileEntry | undefined,
  hops = 0,
): Promise<[string, FileEntry | undefined]> {
  if (entry?.mode !== Mode.link || hops === MAX_LINKS_IN_A_ROW) return [path, entry];
  const next = linkedPath(path, new TextDecoder().decode(await snapshot.bytes(entry.oid)));
  return next ? await followed(snapshot, next, await entryOf(snapshot, next), hops + 1) : [path, undefined];
}

export async function snapshotOf(reader: Reader, source: RemoteSource): Promise<Snapshot> {
  const { owner, name, ref = "HEAD" } = source;
  if (name.endsWith(".wiki")) {
    const repo = await findRepo(reader.github, owner, name.replace(/\.wiki$/, ""));
    const wiki = repo && await reader.wiki(repo, { branch: source.ref });
    if (wiki) return wiki.snapshot;
    throw new ConfigError(`${fullName(source)} is no wiki that you can see`, "Check the name.");
  }
  const { object } = await reader.lookups.ask<{ object: { oid: string; target?: { oid: string } } | null }>(
    source,
    (variable) => `object(expression: ${variable("String!", ref)}) { oid ... on Tag { target { oid } } }`,
  );
  if (!object) throw new ConfigError(`${fullName(source)} has no ${ref}`, "Check the ref.");
  return reader.snapshots.at(source, (object.target ?? object).oid);
}
