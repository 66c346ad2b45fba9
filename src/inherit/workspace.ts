// The folder that inherits.
import { dirname, join, relative, resolve, sep } from "node:path";
import { entriesAt, entryAt } from "../config/files.ts";
import { confined, isAtOrBelow, joinedPath, repoPath } from "../config/repo_path.ts";
import { STATE_FOLDER } from "../config/state_folder.ts";
import { type Git, records } from "../git/git.ts";
import { parseStatus, STATUS_ARGS } from "../git/status.ts";
import { UserError } from "../ui/errors.ts";
import { CONFIG_NAMES, type SourceFile, type Tree } from "./model.ts";

export interface Content {
  bytes: Uint8Array;
  /** Absent where the system has no such bit. */
  isExecutable?: boolean;
}

export class Workspace implements Tree {
  readonly root: string;
  readonly #reserved: string[];
  #paths: string[] = [];

  /** No upstream may write to `reserved`: it would choose what is fetched, or what git runs there. */
  constructor(root: string, reserved: string[]) {
    this.root = entryAt(root) ? Deno.realPathSync(root) : resolve(root);
    this.#reserved = [STATE_FOLDER, ...CONFIG_NAMES, ...reserved.map((path) => slashed(relative(root, path)))].filter(
      Boolean,
    ).map((path) => path.toLowerCase());
  }

  isReserved(path: string): boolean {
    // Windows drops a dot or a space that ends a name, and has short names with a tilde.
    const plain = path.toLowerCase().replace(/[. ]+(?=\/|$)/g, "");
    return /^(ghorgs|common)~\d/.test(plain) || this.#reserved.some((one) => isAtOrBelow(plain, one));
  }

  /** Where a path leads, provided that it stays in the folder and out of `.git`. */
  placeOf(path: string): string {
    const whole = join(this.root, repoPath(path));
    let existing = whole;
    while (existing !== this.root && !entryAt(existing)) existing = dirname(existing);
    const place = existing === this.root
      ? whole
      : join(Deno.realPathSync(confined(this.root, existing, path)), relative(existing, whole));
    if (existing !== this.root && Deno.statSync(existing).isDirectory === (existing === whole)) {
      throw new UserError(
        `${path} cannot be written: ${slashed(relative(this.root, existing))} is a ${
          existing === whole ? "folder" : "file"
        }`,
        "Move it, or exclude the path.",
      );
    }
    if ([path, slashed(relative(this.root, place))].some((one) => this.isReserved(one))) {
      throw new UserError(`${path} is the config or the cache, which no upstream may change`, "Exclude it.");
    }
    return place;
  }

  read(place: string): Content | undefined {
    const info = entryAt(place);
    return info && { bytes: Deno.readFileSync(place), isExecutable: isExecutable(info) };
  }

  get(path: string): SourceFile | undefined {
    const info = entryAt(join(this.root, path));
    if (!info || info.isDirectory) return undefined;
    const read = () => Deno.readFile(confined(this.root, join(this.root, path), path));
    return { read, size: info.size, isExecutable: isExecutable(info), isLink: !info.isFile };
  }

  /** Empty until `list` has run. */
  paths(): string[] {
    return this.#paths;
  }

  /** In a repository, without what git ignores. */
  async list(git: Git): Promise<void> {
    const walk = (folder: string): string[] =>
      entriesAt(join(this.root, folder)).filter(({ name }) => name !== ".git").flatMap(({ name, isDirectory }) =>
        isDirectory ? walk(joinedPath(folder, name)) : joinedPath(folder, name)
      );
    const { code, stdout } = await git.read(
      this.root,
      ["ls-files", "--cached", "--others", "--exclude-standard", "-z"],
      { answers: [128] },
    );
    this.#paths = (code === 0 ? records(stdout) : walk("")).filter((path) => !this.isReserved(path) && this.get(path));
  }

  /** Those of the files that git could not bring back. */
  async uncommitted(git: Git, places: string[]): Promise<string[]> {
    const paths = places.map((place) => slashed(relative(this.root, place)));
    const top = paths.length > 0
      ? await git.read(this.root, ["rev-parse", "--show-prefix"], { answers: [128] })
      : undefined;
    if (top?.code !== 0) return paths;
    const [status, index] = await Promise.all(
      [[...STATUS_ARGS, "."], ["ls-files", "-v", "-z"]].map((args) => git.read(this.root, args)),
    );
    // git does not look at a file whose letter is not H.
    const committed = new Set(
      records(index!.stdout).filter((line) => line.startsWith("H ")).map((line) => line.slice(2)),
    );
    for (const { path } of parseStatus(status!.stdout)) committed.delete(path.slice(top.stdout.length - 1));
    return paths.filter((path) => !committed.has(path));
  }
}

function slashed(path: string): string {
  return path.replaceAll(sep, "/");
}

function isExecutable({ mode }: Deno.FileInfo): boolean | undefined {
  return mode === null || Deno.build.os === "windows" ? undefined : (mode & 0o100) > 0;
}
