// The folder that inherits.
import { basename, dirname, join, relative, sep } from "node:path";
import { entriesAt, entryAt } from "../config/files.ts";
import { confined, isAtOrBelow, isInside, joinedPath, repoPath } from "../config/repo_path.ts";
import { STATE_FOLDER } from "../config/state_folder.ts";
import { type Call, type Git, records } from "../git/git.ts";
import { parseStatus, STATUS_ARGS } from "../git/status.ts";
import { UserError } from "../ui/errors.ts";
import { type Content, isConfigName, type SourceFile, type Tree } from "./model.ts";

// A folder's files may look like a bare repository, whose config git would obey.
const IF_CHECKOUT: Call = { answers: [128], config: [["safe.bareRepository", "explicit"]] };

/** Tracked, or not ignored. Undefined outside a checkout. */
export async function pathsKnownToGit(git: Git, folder: string): Promise<string[] | undefined> {
  const args = ["ls-files", "--cached", "--others", "--exclude-standard", "-z"];
  const { code, stdout } = await git.read(folder, args, IF_CHECKOUT);
  return code === 0 ? records(stdout) : undefined;
}

export class Workspace implements Tree {
  readonly root: string;
  readonly #reserved: string[];
  readonly #folders = new Map<string, string>();
  #paths: string[] = [];

  /** No upstream may write to `reserved`: it would choose what is fetched, or what git runs there. */
  constructor(root: string, reserved: string[]) {
    this.root = entryAt(root) ? Deno.realPathSync(root) : root;
    const both = (
      path: string,
    ) => [relative(root, path), entryAt(path) && relative(this.root, Deno.realPathSync(path))];
    const inside = reserved.filter((path) => isInside(root, path));
    this.#reserved = [STATE_FOLDER, ...inside.flatMap(both)].flatMap((path) => path ? slashed(path).toLowerCase() : []);
  }

  isReserved(path: string): boolean {
    // Windows drops a dot or a space that ends a name, and has short names with a tilde.
    const plain = path.toLowerCase().replace(/[. ]+(?=\/|$)/g, "");
    return /^(ghorgs|common)~\d/.test(plain) || isConfigName(plain) ||
      this.#reserved.some((one) => isAtOrBelow(plain, one));
  }

  /** Where a path leads, provided that it stays in the folder and out of `.git`. */
  placeOf(path: string): string {
    const place = this.#step(repoPath(path), false, path);
    if ([path, slashed(relative(this.root, place))].some((one) => this.isReserved(one))) {
      throw new UserError(`${path} is the config or the cache, which no upstream may change`, "Exclude it.");
    }
    return place;
  }

  #step(part: string, isFolder: boolean, path: string): string {
    if (part === ".") return this.root;
    const above = dirname(part);
    if (!this.#folders.has(above)) this.#folders.set(above, this.#step(above, true, path));
    const named = join(this.#folders.get(above)!, basename(part));
    const entry = entryAt(named);
    if (!entry) return named;
    const place = entry.isSymlink ? Deno.realPathSync(confined(this.root, named, path)) : named;
    if ((entry.isSymlink ? Deno.statSync(place) : entry).isDirectory !== isFolder) {
      throw new UserError(
        `${path} cannot be written: ${part} is a ${isFolder ? "file" : "folder"}`,
        "Move it, or exclude the path.",
      );
    }
    if (isFolder && place !== this.root && entryAt(join(place, ".git"))) {
      throw new UserError(`${path} cannot be written: ${part} is another repository`, "Exclude the path.");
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
    const paths = await pathsKnownToGit(git, this.root) ?? walk("");
    this.#paths = paths.filter((path) => !this.isReserved(path) && this.get(path));
  }

  /** Those of the files that git could not bring back. */
  async uncommitted(git: Git, places: string[]): Promise<string[]> {
    const paths = places.map((place) => slashed(relative(this.root, place)));
    const top = paths.length > 0 ? await git.read(this.root, ["rev-parse", "--show-prefix"], IF_CHECKOUT) : undefined;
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
