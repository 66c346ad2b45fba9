import { join, resolve } from "node:path";
import { entriesAt, entryAt, textAt } from "../config/files.ts";
import { GitConfig } from "./config.ts";
import { GitError } from "./errors.ts";
import { type Call, type Git, lines } from "./git.ts";

/** One work tree and its git directory. */
export class Repository {
  private constructor(
    readonly git: Git,
    readonly dir: string,
    readonly gitDir: string,
    /** An ordinary git directory, whose refs can be read without starting git. */
    readonly isPlain: boolean,
    public config: GitConfig,
  ) {}

  /** Opens the repository whose top is `dir`. A folder that merely lies inside one gives undefined. */
  static async open(git: Git, dir: string): Promise<Repository | undefined> {
    const marker = entryAt(join(dir, ".git"));
    if (!marker) return undefined;
    const linked = marker.isFile ? /^gitdir: (.+)\n$/.exec(textAt(join(dir, ".git")) ?? "")?.[1] : undefined;
    const gitDir = resolve(dir, linked ?? ".git");
    const config = plainConfig(dir, gitDir);
    if (config) return new Repository(git, dir, gitDir, true, config);
    try {
      const { stdout } = await git.read(dir, ["rev-parse", "--is-inside-work-tree", "--show-prefix", "--git-dir"]);
      const [inside, prefix, found = ""] = lines(stdout);
      if (inside !== "true" || prefix !== "") return undefined;
      const repository = new Repository(git, dir, resolve(dir, found), false, new GitConfig([]));
      await repository.reloadConfig();
      return repository;
    } catch (error) {
      if (error instanceof GitError && error.cause === "not-a-repository") return undefined;
      throw error;
    }
  }

  /** The remote that stands for GitHub: `origin`, or the only one there is. */
  get remote(): string {
    const remotes = this.config.subsections("remote", "url");
    return remotes.length === 1 ? remotes[0]! : "origin";
  }

  /** The remote's URL as written, before any `insteadOf`. */
  get remoteUrl(): string | undefined {
    return this.config.all(`remote.${this.remote}.url`)[0];
  }

  trackingRef(branch: string): string {
    return `refs/remotes/${this.remote}/${branch}`;
  }

  async read(args: string[], call?: Call): Promise<string> {
    return (await this.git.read(this.dir, args, call)).stdout;
  }

  /** The same for a look at old trees or files. A partial clone downloads those, which takes the token. */
  async readHistory(args: string[], call?: Call): Promise<string> {
    if (!this.config.get(`remote.${this.remote}.partialclonefilter`)) return await this.read(args, call);
    return (await this.git.transfer(this.dir, () => args, call)).stdout;
  }

  /** Runs a command that answers yes with exit code 0 and no with 1. */
  async holds(args: string[]): Promise<boolean> {
    return (await this.git.read(this.dir, args, { answers: [1] })).code === 0;
  }

  async change(args: string[], call?: Call): Promise<void> {
    await this.git.change(this.dir, args, call);
  }

  /** Sets a key in the repository's own config, or removes it. */
  async configure(key: string, value: string | undefined): Promise<void> {
    if (this.config.get(key) === value) return;
    const edit = value === undefined ? ["--unset-all", key] : ["--replace-all", key, value];
    await this.change(["config", "--local", ...edit], { answers: [5] });
    await this.reloadConfig();
  }

  async reloadConfig(): Promise<void> {
    this.config = (this.isPlain ? plainConfig(this.dir, this.gitDir) : undefined) ??
      GitConfig.fromListing(await this.read(["config", "--local", "--includes", "--list", "-z"]));
  }

  /** The names in the git directory; undefined if it lies where this program may not read. */
  gitDirNames(): string[] | undefined {
    try {
      return entriesAt(this.gitDir).map(({ name }) => name);
    } catch (error) {
      if (error instanceof Deno.errors.NotCapable) return undefined;
      throw error;
    }
  }
}

/** The config of a git directory that git is sure to accept, and whose refs are files. */
function plainConfig(dir: string, gitDir: string): GitConfig | undefined {
  try {
    const names = entriesAt(gitDir).map(({ name }) => name);
    if (!names.includes("objects") || !names.includes("refs") || names.includes("commondir")) return undefined;
    if (!/^(ref: refs\/\S+|[\da-f]{40})\n$/.test(textAt(join(gitDir, "HEAD")) ?? "")) return undefined;
    const config = GitConfig.fromPlainText(textAt(join(gitDir, "config")) ?? "");
    const unusual = config?.entries.some(([key, value]) =>
      key.startsWith("extensions.") || (key === "core.worktree" && resolve(gitDir, value) !== resolve(dir))
    );
    return unusual || config?.isTrue("core.bare") ? undefined : config;
  } catch {
    return undefined; // git will say what is wrong.
  }
}
