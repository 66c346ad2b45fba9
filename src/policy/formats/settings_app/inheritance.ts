// Reads settings.yml files from GitHub, and follows `_extends` as Probot does.
import { Part } from "../../../config/part.ts";
import { text } from "../../../config/schema.ts";
import { decodeText } from "../../../config/text_file.ts";
import { readRemoteSource } from "../../../files/remote_source.ts";
import type { Reader } from "../../../files/reader.ts";
import { GitHubError } from "../../../github/errors.ts";
import { fullName, type RepoAddress } from "../../../github/repo.ts";
import { entryOf, isFile } from "../../../publish/snapshot.ts";
import { ConfigError, type Warn } from "../../../ui/errors.ts";
import { equalsIgnoringCase } from "../../../ui/text.ts";
import { SETTINGS_PATH } from "./keys.ts";

export type FileAddress = RepoAddress & { path: string };

const MAX_CHAIN = 10;
const MAX_BYTES = 512 * 1024;
const EXTENDS = /^(?:([a-z\d][a-z\d-]{0,38})\/)?([\w.-]+)(?::([\w./-]+\.ya?ml))?$/i;

function nameOf(address: FileAddress): string {
  return `${fullName(address)}:${address.path}`;
}

/** The file that a document extends. Without an owner it is the repo's own, even where another owner's file says so. */
export function baseOf(document: Part, owner: string): FileAddress | undefined {
  const key = document.at("_extends");
  if (!key.value) return undefined;
  const [, other = owner, name, path = SETTINGS_PATH] = EXTENDS.exec(key.parse(text)) ?? [];
  if (name && !path.split("/").includes("..")) return { owner: other, name, path: path.replace(/^\.?\/+/, "") };
  throw key.error(`"${key.value}" names no file`, "Write REPO or OWNER/REPO, and then :PATH.yml for another file.");
}

/** Each file is read once. Those that are asked for together share their requests. */
export class SettingsFiles {
  readonly #files = new Map<string, Promise<Part | undefined>>();

  constructor(readonly reader: Reader, readonly owner: string, readonly warn: Warn) {}

  /** Undefined if the default branch has no such file. A failed read throws. */
  read(address: FileAddress): Promise<Part | undefined> {
    const key = `${fullName(address).toLowerCase()}:${address.path}`;
    return this.#files.getOrInsertComputed(key, () => this.#read(address));
  }

  /** The document and all that it extends, lowest first. */
  async chain(document: Part): Promise<Part[]> {
    const files = [document];
    for (let base; (base = baseOf(files[0]!, this.owner));) {
      const key = files[0]!.at("_extends");
      const found = await this.read(base).catch((error) => {
        throw error instanceof GitHubError
          ? key.error(`${nameOf(base!)} cannot be read: ${error.message}`, error.hint)
          : error;
      });
      if (!found) return this.warn(`${key.where}: ${nameOf(base)} does not exist, so nothing is inherited`), files;
      if (files.includes(found)) throw key.error(`${nameOf(base)} is extended in a circle`, "Remove one `_extends`.");
      if (files.length === MAX_CHAIN) throw key.error(`more than ${MAX_CHAIN} files extend each other`, "Join some.");
      files.unshift(found);
    }
    return files;
  }

  async #read(address: FileAddress): Promise<Part | undefined> {
    const { reader } = this;
    // The app could not read it, and a person's token must not bring it into this owner's repos.
    if (!equalsIgnoringCase(address.owner, this.owner)) {
      const { isPrivate } = await reader.lookups.ask<{ isPrivate: boolean }>(address, () => "isPrivate");
      if (isPrivate) throw new GitHubError("it is another owner's private repo", "Copy the file here.", 403);
    }
    const snapshot = reader.snapshots.at(address, "HEAD");
    const entry = await entryOf(snapshot, address.path);
    if (!entry) return undefined;
    // GitHub follows a link for the app.
    const bytes = isFile(entry)
      ? await snapshot.bytes(entry.oid)
      : (await readRemoteSource(reader, address)).find(({ path }) => path === "")?.bytes;
    const content = bytes && bytes.length <= MAX_BYTES ? decodeText(bytes) : undefined;
    if (content !== undefined) return Part.of(reader.github.context, content, nameOf(address));
    throw new ConfigError(
      `${nameOf(address)} is no text file, or is too large`,
      "Save it as UTF-8, in at most 512 KB.",
    );
  }
}
