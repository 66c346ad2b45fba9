// Reads files through the API, without cloning.
import { Buffer } from "node:buffer";
import * as z from "zod";
import { parseAnswer } from "../github/client.ts";
import type { Lookups } from "../github/lookups.ts";
import { REPO, type RepoAddress } from "../github/repo.ts";
import { Lanes } from "./lanes.ts";
import { blobId, EMPTY_SNAPSHOT, type FileEntry, Mode, type Snapshot, splitPath } from "./snapshot.ts";

const DOWNLOADS_AT_ONCE = 8;

interface TreeData {
  object: { entries?: Array<{ name: string; mode: number; oid: string }> } | null;
}

interface BlobData {
  object: { text: string | null; isTruncated: boolean } | null;
}

type Folder = Map<string, FileEntry>;

/** A blob or a folder is read once, however many repos have it. */
export class ApiSnapshots {
  readonly #trees = new Map<string, Promise<Folder>>();
  readonly #previews = new Map<string, Promise<string | undefined>>();
  readonly #downloads = new Map<string, Promise<Uint8Array>>();
  readonly #lanes = new Lanes(DOWNLOADS_AT_ONCE);

  constructor(readonly lookups: Lookups) {}

  at(repo: RepoAddress, commit: string | undefined): Snapshot {
    if (!commit) return EMPTY_SNAPSHOT;
    const folders = new Map<string, Promise<Folder>>();
    const list = async (folder: string): Promise<Folder> => {
      const [above, name] = splitPath(folder);
      const parent = folder === "" ? undefined : folders.get(above);
      if (!parent) return await this.#list(repo, `${commit}:${folder}`);
      const entry = (await parent).get(name);
      if (entry?.mode !== Mode.folder) return new Map();
      return await shared(this.#trees, entry.oid, () => this.#list(repo, `${commit}:${folder}`));
    };
    const preview = (oid: string) => shared(this.#previews, oid, () => this.#text(repo, oid));
    return {
      commit,
      preview,
      list: (folder) => folders.getOrInsertComputed(folder, list),
      bytes: (oid) =>
        shared(this.#downloads, oid, async () => {
          // GraphQL cuts long text short and re-encodes what is not UTF-8. The id tells whether it is whole.
          const bytes = new TextEncoder().encode(await preview(oid));
          return blobId(bytes) === oid ? bytes : await this.#download(repo, oid);
        }),
    };
  }

  async #list(repo: RepoAddress, expression: string): Promise<Folder> {
    const { object } = await this.lookups.ask<TreeData>(
      repo,
      (variable) =>
        `object(expression: ${variable("String!", expression)}) { ... on Tree { entries { name mode oid } } }`,
    );
    return new Map(
      object?.entries?.map(({ name, mode, oid }) => [name, { oid, mode: mode.toString(8).padStart(6, "0") }]),
    );
  }

  async #text(repo: RepoAddress, oid: string): Promise<string | undefined> {
    const { object } = await this.lookups.ask<BlobData>(
      repo,
      (variable) => `object(oid: ${variable("GitObjectID!", oid)}) { ... on Blob { text isTruncated } }`,
    );
    return object?.isTruncated ? undefined : object?.text ?? undefined;
  }

  #download({ owner, name }: RepoAddress, oid: string): Promise<Uint8Array> {
    return this.#lanes.run(async () => {
      const { data } = await this.lookups.github.get(`${REPO}/git/blobs/{file_sha}`, {
        owner,
        repo: name,
        file_sha: oid,
      });
      const whole = z.object({
        content: z.string().transform((text) => new Uint8Array(Buffer.from(text, "base64"))).refine((bytes) =>
          blobId(bytes) === oid
        ),
      });
      return parseAnswer(whole, data).content;
    });
  }
}

/** Where another repo's read failed, this one tries its own. */
function shared<T>(known: Map<string, Promise<T>>, key: string, read: () => Promise<T>): Promise<T> {
  return known.get(key)?.catch(read) ?? known.set(key, read()).get(key)!;
}
