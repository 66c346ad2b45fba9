import { dirname, join } from "node:path";
import { checked, decoded, git, tryGit } from "./git.ts";

/** A folder on the user's disk, most often a clone. */
export class Clone {
  constructor(readonly dir: string, readonly env: Record<string, string>, readonly onlineEnv = env) {}

  at(path: string): Clone {
    return new Clone(join(this.dir, path), this.env, this.onlineEnv);
  }

  git(...args: string[]): string {
    return git(this.dir, args, this.env);
  }

  /** For commands that are meant to stop half way. */
  tryGit(...args: string[]) {
    return tryGit(this.dir, args, this.env);
  }

  /** For commands that talk to the sandbox. */
  async online(...args: string[]): Promise<string> {
    const command = new Deno.Command("git", {
      args,
      cwd: this.dir,
      env: this.onlineEnv,
      clearEnv: true,
      stdin: "null",
    });
    return checked(args, decoded(await command.output()));
  }

  write(files: Record<string, string | Uint8Array>, mode?: number): this {
    for (const [path, content] of Object.entries(files)) {
      Deno.mkdirSync(dirname(join(this.dir, path)), { recursive: true });
      const bytes = typeof content === "string" ? new TextEncoder().encode(content) : content;
      Deno.writeFileSync(join(this.dir, path), bytes, { mode });
    }
    return this;
  }

  read(path: string): string {
    return Deno.readTextFileSync(join(this.dir, path));
  }

  has(path = "."): boolean {
    try {
      return !!Deno.lstatSync(join(this.dir, path));
    } catch {
      return false;
    }
  }

  remove(path: string) {
    Deno.removeSync(join(this.dir, path), { recursive: true });
  }

  names(): string[] {
    return [...Deno.readDirSync(this.dir)].map(({ name }) => name).sort();
  }

  commit(files: Record<string, string>): string {
    this.write(files).git("add", "--force", "--", ...Object.keys(files));
    this.git("commit", "--quiet", "--message", `Local change to ${Object.keys(files).join(", ")}`);
    return this.head;
  }

  get head(): string {
    return this.git("rev-parse", "HEAD");
  }

  /** Empty when detached. */
  get branch(): string {
    return this.git("branch", "--show-current");
  }

  get status(): string {
    return this.git(
      "--no-optional-locks",
      "status",
      "--porcelain",
      "--untracked-files=all",
      "--ignore-submodules=none",
    );
  }

  /** The bytes of every file below, git's own included, by path. */
  snapshot(skip = /^$/, prefix = ""): Record<string, string> {
    const files = {};
    for (const { name, isDirectory, isSymlink } of Deno.readDirSync(this.dir)) {
      const path = prefix + name;
      if (skip.test(path)) continue;
      if (isDirectory) Object.assign(files, this.at(name).snapshot(skip, `${path}/`));
      else if (isSymlink) files[path] = `-> ${Deno.readLinkSync(join(this.dir, name))}`;
      else files[path] = new TextDecoder("latin1").decode(Deno.readFileSync(join(this.dir, name)));
    }
    return files;
  }
}
