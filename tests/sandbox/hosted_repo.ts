import { dirname, join } from "node:path";
import { checked, decoded, git, PIPED, withInput } from "../support/git.ts";
import type { HostedPull, Protection } from "./hosted_pull.ts";

/** Text, a deletion, a submodule's pointer, or a symbolic link. */
export type FileChange = string | null | { submodule: string } | { link: string };

export interface RepoSettings {
  visibility: "public" | "private" | "internal";
  defaultBranch: string;
  archived: boolean;
  fork: boolean;
  topics: string[];
  language: string | null;
  /** Listed, but taken down: the API answers 451, and git 403. */
  blocked: boolean;
  protection?: Protection;
  mergeMethods: string[];
  allowsAutoMerge: boolean;
  deleteBranchOnMerge: boolean;
}

export interface CommitOptions {
  branch?: string;
  /** The parent, if not the branch's tip. A branch that has moved on is force-pushed. */
  from?: string;
  message?: string;
  /** A login. */
  author?: string;
  committer?: string;
}

let clock = 1_700_000_000;

/** A repo on the sandbox: its settings, and a real bare repository. */
export class HostedRepo implements RepoSettings {
  visibility: RepoSettings["visibility"] = "public";
  defaultBranch = "main";
  archived = false;
  fork = false;
  topics: string[] = [];
  language: string | null = null;
  blocked = false;
  protection?: Protection;
  mergeMethods = ["merge", "squash", "rebase"];
  allowsAutoMerge = false;
  deleteBranchOnMerge = false;
  readonly pulls: HostedPull[] = [];
  readonly dir: string;

  constructor(
    readonly id: number,
    public owner: string,
    public name: string,
    root: string,
    readonly env: Record<string, string>,
    settings: Partial<RepoSettings>,
  ) {
    Object.assign(this, settings);
    this.dir = join(root, `${id}.git`);
    // The least that git accepts as a bare repository, written without starting it.
    for (const folder of ["objects", "refs"]) Deno.mkdirSync(join(this.dir, folder), { recursive: true });
    Deno.writeTextFileSync(join(this.dir, "HEAD"), `ref: refs/heads/${this.defaultBranch}\n`);
    Deno.writeTextFileSync(
      join(this.dir, "config"),
      "[core]\nbare = true\n[uploadpack]\nallowFilter = true\nallowAnySHA1InWant = true\n",
    );
  }

  get fullName() {
    return `${this.owner}/${this.name}`;
  }

  git(...args: string[]): string {
    return git(this.dir, args, this.env);
  }

  /** Undefined if there is no such branch. */
  tip(branch = this.defaultBranch): string | undefined {
    try {
      return Deno.readTextFileSync(join(this.dir, "refs/heads", branch)).trim();
    } catch {
      return undefined;
    }
  }

  /** Moves a branch, or deletes it. */
  setTip(branch: string, commit: string | undefined) {
    const file = join(this.dir, "refs/heads", branch);
    Deno.mkdirSync(dirname(file), { recursive: true });
    if (commit) Deno.writeTextFileSync(file, `${commit}\n`);
    else Deno.removeSync(file);
  }

  /** Commits as if someone had pushed. A new branch starts from the default branch. */
  async commit(files: Record<string, FileChange>, options: CommitOptions = {}): Promise<string> {
    const { branch = this.defaultBranch, message = `Change ${Object.keys(files).join(", ")}` } = options;
    const parent = options.from ?? this.tip(branch) ?? this.tip();
    const data = (text: string) => `data ${new TextEncoder().encode(text).length}\n${text}\n`;
    const changes = Object.entries(files).map(([name, change]) => {
      const path = JSON.stringify(name);
      if (change === null) return `D ${path}\n`;
      if (typeof change === "string") return `M 100644 inline ${path}\n${data(change)}`;
      return "link" in change
        ? `M 120000 inline ${path}\n${data(change.link)}`
        : `M 160000 ${change.submodule} ${path}\n`;
    });
    const stream =
      `commit refs/heads/${branch}\nauthor ${
        options.author ?? "Sandbox"
      } <sandbox@example.com> ${clock} +0000\ncommitter ${
        options.committer ?? options.author ?? "Sandbox"
      } <sandbox@example.com> ${clock++} +0000\n` +
      data(message) + (parent ? `from ${parent}\n` : "") + changes.join("");
    const args = ["fast-import", "--quiet", "--force"];
    checked(
      args,
      decoded(await withInput(new Deno.Command("git", { ...PIPED, args, cwd: this.dir, env: this.env }), stream)),
    );
    return this.tip(branch)!;
  }

  renameDefaultBranch(name: string) {
    this.git("branch", "--move", this.defaultBranch, name);
    this.setDefaultBranch(name);
  }

  setDefaultBranch(name: string) {
    this.git("symbolic-ref", "HEAD", `refs/heads/${name}`);
    this.defaultBranch = name;
  }
}
