import { join, resolve } from "node:path";
import { entriesAt, entryAt, textAt, unlessOutOfReach } from "../config/files.ts";
import { GitConfig } from "./config.ts";
import type { ConfigOverride } from "./environment.ts";
import { GitError } from "./errors.ts";
import { type Call, type Git, lines } from "./git.ts";
import type { Exit } from "./process.ts";

interface Layout {
  dir: string;
  gitDir: string;
  commonDir: string;
  isPlain: boolean;
  isBare: boolean;
}

interface Route {
  /** The remote that stands for GitHub. */
  remote?: string;
  /** Settings for this repository's commands, which its submodules do not inherit. */
  overrides?: ConfigOverride[];
}

/** A git directory, and the work tree that it has unless it is bare. */
export class Repository {
  /** Where commands run: the top of the work tree, or the bare repository. */
  readonly dir: string;
  readonly gitDir: string;
  /** What all work trees of the repository share. */
  readonly commonDir: string;
  /** An ordinary git directory, whose refs can be read without starting git. */
  readonly isPlain: boolean;
  readonly isBare: boolean;
  readonly #route: Route;

  private constructor(readonly git: Git, layout: Layout, public config: GitConfig, route: Route = {}) {
    ({ dir: this.dir, gitDir: this.gitDir, commonDir: this.commonDir } = layout);
    ({ isPlain: this.isPlain, isBare: this.isBare } = layout);
    this.#route = route;
  }

  /** Opens the repository whose top is `dir`. A folder that merely lies inside one gives undefined. */
  static async open(git: Git, dir: string): Promise<Repository | undefined> {
    const marker = entryAt(git.pathOf(dir, ".git"));
    if (!marker) return undefined;
    const linked = marker.isFile ? /^gitdir: (.+)\n$/.exec(textAt(git.pathOf(dir, ".git")) ?? "")?.[1] : undefined;
    const gitDir = git.pathOf(dir, linked ?? ".git");
    const config = plainConfig(git.pathOf(dir), gitDir);
    if (config) return new Repository(git, { dir, gitDir, commonDir: gitDir, isPlain: true, isBare: false }, config);
    return await Repository.#ask(git, dir, false);
  }

  /** The same, or else a bare repository: the folder itself, the one that its `.git` leads to, or its `.bare`. */
  static async openAny(git: Git, dir: string): Promise<Repository | undefined> {
    const repository = await Repository.open(git, dir);
    if (repository) return repository;
    const place = entryAt(git.pathOf(dir, ".git"))
      ? dir
      : [dir, join(dir, ".bare")].find((one) => isGitDir(git.pathOf(one)));
    return place === undefined ? undefined : await Repository.#ask(git.bare, place, true);
  }

  /** The git directory of a submodule that has no work tree now. Only its refs and objects may be asked about. */
  static async openWithoutWorkTree({ git, dir }: Repository, gitDir: string): Promise<Repository> {
    // Its config may name a work tree that is gone, at which git would give up.
    const aimed = git.with({ variables: { GIT_DIR: gitDir, GIT_WORK_TREE: "." } });
    const layout = { dir, gitDir, commonDir: gitDir, isPlain: false, isBare: true };
    const repository = new Repository(aimed, layout, new GitConfig([]));
    await repository.reloadConfig();
    return repository;
  }

  static async #ask(git: Git, dir: string, isBare: boolean): Promise<Repository | undefined> {
    try {
      const kind = isBare ? "--is-bare-repository" : "--is-inside-work-tree";
      const { stdout } = await git.read(dir, ["rev-parse", kind, "--show-prefix", "--git-dir", "--git-common-dir"]);
      const [isOfKind, prefix, gitDir = "", commonDir = ""] = lines(stdout);
      if (isOfKind !== "true" || prefix !== "") return undefined;
      const layout = {
        dir,
        gitDir: git.pathOf(dir, gitDir),
        commonDir: git.pathOf(dir, commonDir),
        isPlain: false,
        isBare,
      };
      const repository = new Repository(git, layout, new GitConfig([]));
      await repository.reloadConfig();
      return repository;
    } catch (error) {
      if (error instanceof GitError && error.cause === "not-a-repository") return undefined;
      throw error;
    }
  }

  /** The same repository, reached in another way. */
  through({ git = this.git, ...route }: Route & { git?: Git }): Repository {
    return new Repository(git, this, this.config, { ...this.#route, ...route });
  }

  /** Where a path of the work tree is on disk. `dir` itself may be relative, as the user would write it. */
  pathOf(...steps: string[]): string {
    return this.git.pathOf(this.dir, ...steps);
  }

  get remotes(): string[] {
    return this.config.subsections("remote", "url");
  }

  /** The remote that stands for GitHub: the chosen one, else `origin`, or the only one there is. */
  get remote(): string {
    const { remotes } = this;
    return this.#route.remote ?? (remotes.length === 1 ? remotes[0]! : "origin");
  }

  /** The remote's URL as written, before any `insteadOf`. */
  get remoteUrl(): string | undefined {
    return this.config.all(`remote.${this.remote}.url`)[0];
  }

  /** A partial clone in which a look at another commit's files is a download. */
  get lacksTrees(): boolean {
    return !!this.config.get(`remote.${this.remote}.partialclonefilter`)?.startsWith("tree");
  }

  trackingRef(branch: string): string {
    return `refs/remotes/${this.remote}/${branch}`;
  }

  async read(args: string[], call?: Call): Promise<string> {
    return (await this.git.read(this.dir, args, call)).stdout;
  }

  async transfer(args: string[], call?: Call): Promise<Exit> {
    return await this.git.transfer(this.dir, () => args, this.#routed(call));
  }

  /** The same for a look at old trees or files. A partial clone downloads those, which takes the token. */
  async readHistory(args: string[], call?: Call): Promise<string> {
    if (this.config.subsections("remote", "partialclonefilter").length === 0) return await this.read(args, call);
    return (await this.transfer(args, call)).stdout;
  }

  /** Runs a command that answers yes with exit code 0 and no with 1. */
  async holds(args: string[]): Promise<boolean> {
    return (await this.git.read(this.dir, args, { answers: [1] })).code === 0;
  }

  async change(args: string[], call?: Call): Promise<Exit> {
    return await this.git.change(this.dir, args, this.#routed(call));
  }

  #routed(call: Call = {}): Call {
    return { ...call, config: [...this.#route.overrides ?? [], ...call.config ?? []] };
  }

  /** Sets a key in the repository's own config, or removes it. */
  async configure(key: string, value: string | undefined): Promise<void> {
    if (this.config.get(key) === value) return;
    const edit = value === undefined ? ["--unset-all", key] : ["--replace-all", key, value];
    await this.change(["config", "--local", ...edit], { answers: [5] });
    await this.reloadConfig();
  }

  async reloadConfig(): Promise<void> {
    this.config = (this.isPlain ? plainConfig(this.pathOf(), this.gitDir) : undefined) ??
      GitConfig.fromListing(await this.read(["config", "--local", "--includes", "--list", "-z"]));
  }

  /** A file of the shared git directory; undefined if it is absent, or lies where this program may not read. */
  sharedFile(path: string): string | undefined {
    return unlessOutOfReach(() => textAt(join(this.commonDir, path)));
  }

  /** The names in the git directory; undefined if it lies where this program may not read. */
  gitDirNames(): string[] | undefined {
    return unlessOutOfReach(() => entriesAt(this.gitDir).map(({ name }) => name));
  }
}

export function isGitDir(path: string): boolean {
  return ["HEAD", "objects", "refs"].every((name) => entryAt(join(path, name)));
}

/** The config of a git directory that git is sure to accept, and whose refs are files. */
function plainConfig(dir: string, gitDir: string): GitConfig | undefined {
  try {
    const names = entriesAt(gitDir).map(({ name }) => name);
    if (!names.includes("objects") || !names.includes("refs") || names.includes("commondir")) return undefined;
    if (!/^(ref: refs\/\S+|[\da-f]{40})\n$/.test(textAt(join(gitDir, "HEAD")) ?? "")) return undefined;
    const config = GitConfig.fromPlainText(textAt(join(gitDir, "config")) ?? "");
    const unusual = config?.entries.some(([key, value]) =>
      key.startsWith("extensions.") || (key === "core.worktree" && resolve(gitDir, value) !== dir)
    );
    return unusual || config?.isTrue("core.bare") ? undefined : config;
  } catch {
    return undefined; // git will say what is wrong.
  }
}
