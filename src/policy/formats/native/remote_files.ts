// The files of a policy that lie on GitHub.
import { MAX_FILE_BYTES } from "../../../config/limits.ts";
import { asYaml, Part, type RemoteFolder } from "../../../config/part.ts";
import { repoPath } from "../../../config/repo_path.ts";
import { decodeText } from "../../../config/text_file.ts";
import { linkedPath } from "../../../files/local_source.ts";
import type { RemoteSource } from "../../../files/model.ts";
import type { Reader } from "../../../files/reader.ts";
import { addressOf, readRemoteSource, snapshotOf } from "../../../files/remote_source.ts";
import { GitHubError } from "../../../github/errors.ts";
import { fullName } from "../../../github/repo.ts";
import { entryOf, Mode, type Snapshot } from "../../../publish/snapshot.ts";
import { ConfigError } from "../../../ui/errors.ts";
import { formatBytes } from "../../../ui/text.ts";

const MAX_FILES = 200;

interface RemoteFile {
  text: string;
  commit: string;
}

class NotReadYet extends Error {
  constructor(readonly source: RemoteSource) {
    super(`${addressOf(source)} has not been read`);
  }
}

/** A ref is looked up once, so a file and all that it refers to come from one commit. */
export class RemoteFiles {
  readonly #snapshots = new Map<string, Promise<Snapshot>>();
  /** A failure is kept, and thrown where the file is asked for, since that place knows its line. */
  readonly #files = new Map<string, RemoteFile | ConfigError>();

  constructor(readonly reader: Reader) {}

  /** The readers of formats do not wait. So `parse` starts again each time that it has asked for a further file. */
  async parsing<T>(expected: RemoteSource[], parse: () => T): Promise<T> {
    await Promise.all(expected.map((source) => this.#fetch(source)));
    for (let count = 0; count < MAX_FILES; count++) {
      try {
        return parse();
      } catch (error) {
        if (!(error instanceof NotReadYet)) throw error;
        await this.#fetch(error.source);
      }
    }
    throw new ConfigError(`the policy refers to more than ${MAX_FILES} files on GitHub`, "Join some of them.");
  }

  /** Only within `parsing`. */
  part(source: RemoteSource): Part {
    const { text, commit } = this.#file(source);
    const beside = (written: string): RemoteSource => {
      const path = linkedPath(source.path, written);
      if (path !== undefined) return { ...source, path: repoPath(path) };
      throw new ConfigError(`${written} leads out of ${fullName(source)}`, "Write a path from this file's folder.");
    };
    const remote: RemoteFolder = {
      addressOf: (written) => addressOf({ ...beside(written), ref: commit }),
      text: (written) => this.#file(beside(written)).text,
      part: (written) => this.part(beside(written)),
    };
    const { cwd, env } = this.reader.github.context;
    return Part.of({ cwd, env, remote }, asYaml(text, source.path), addressOf(source));
  }

  #file(source: RemoteSource): RemoteFile {
    const found = this.#files.get(addressOf(source)) ?? new NotReadYet(source);
    if (found instanceof Error) throw found;
    return found;
  }

  async #fetch(source: RemoteSource): Promise<void> {
    const address = addressOf(source);
    const found = await this.#read(source, address).catch((error) => {
      if (error instanceof GitHubError) {
        return new ConfigError(`${address} cannot be read: ${error.message}`, error.hint);
      }
      return error instanceof ConfigError ? error : Promise.reject(error);
    });
    this.#files.set(address, found);
  }

  async #read(source: RemoteSource, address: string): Promise<RemoteFile> {
    const root = addressOf({ ...source, path: "" });
    const snapshot = await this.#snapshots.getOrInsertComputed(root, () => snapshotOf(this.reader, source));
    const entry = await entryOf(snapshot, source.path);
    if (source.path === "" || entry?.mode === Mode.folder) {
      throw new ConfigError(`${address} is a folder`, "Name a file in it.");
    }
    if (!entry) throw new ConfigError(`${address} does not exist`, "Check the path and the ref.");
    const { bytes } = (await readRemoteSource(this.reader, source, snapshot))[0]!;
    if (bytes.length > MAX_FILE_BYTES) {
      throw new ConfigError(
        `${address} is larger than ${formatBytes(MAX_FILE_BYTES)}`,
        "Check that it is the right file.",
      );
    }
    const text = decodeText(bytes);
    if (text === undefined) throw new ConfigError(`${address} is not a text file`, "Save it as UTF-8.");
    this.reader.github.context.ui.debug(`${address} is read at commit ${snapshot.commit}`);
    return { text, commit: snapshot.commit! };
  }
}
