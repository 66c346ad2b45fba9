import { fullName } from "../github/repo.ts";
import { findRepo } from "../github/repos.ts";
import { bytesToCopy } from "../publish/lfs.ts";
import { entriesBelow, entryOf, isFile, Mode, type Snapshot } from "../publish/snapshot.ts";
import { ConfigError } from "../ui/errors.ts";
import { MAX_FILES } from "./local_source.ts";
import type { RemoteSource, SourceFile } from "./model.ts";
import type { Reader } from "./reader.ts";

export function addressOf({ owner, name, path, ref }: RemoteSource): string {
  return `github://${owner}/${name}/${path}${ref ? `@${ref}` : ""}`;
}

export async function readRemoteSource(reader: Reader, source: RemoteSource): Promise<SourceFile[]> {
  const { path } = source;
  const snapshot = await snapshotOf(reader, source);
  const entry = path === "" ? undefined : await entryOf(snapshot, path);
  const entries = entry && entry.mode !== Mode.folder ? [[path, entry] as const] : await entriesBelow(snapshot, path);
  if (entries.length === 0) throw new ConfigError(`${addressOf(source)} does not exist`, "Check the path and the ref.");
  if (entries.length > MAX_FILES) {
    throw new ConfigError(`${addressOf(source)} holds more than ${MAX_FILES} files`, "Name a smaller folder.");
  }
  const [odd] = entries.find(([, found]) => !isFile(found)) ?? [];
  if (odd) {
    throw new ConfigError(`${odd} in ${fullName(source)} is a link or a submodule`, "A source holds plain files only.");
  }
  return await Promise.all(entries.map(async ([whole, found]) => (
    {
      path: whole.slice(path.length).replace(/^\//, ""),
      bytes: await bytesToCopy(snapshot, whole, found),
      isExecutable: found.mode === Mode.executable,
    }
  )));
}

async function snapshotOf(reader: Reader, source: RemoteSource): Promise<Snapshot> {
  const { owner, name, ref = "HEAD" } = source;
  if (name.endsWith(".wiki")) {
    const repo = await findRepo(reader.github, owner, name.replace(/\.wiki$/, ""));
    const wiki = repo && await reader.wiki(repo, source.ref);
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
