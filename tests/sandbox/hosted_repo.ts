import { dirname, join } from "node:path";
import { checked, decoded, git, PIPED, withInput } from "../support/git.ts";
import { ACTIONS, PROTECTION_RULE, SETTINGS } from "./defaults.ts";
import type { HostedPull, Protection } from "./hosted_pull.ts";
import { nextId } from "./ids.ts";
import { newRuleset } from "./rulesets.ts";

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
  /** The other settings, by their REST names. */
  settings: Partial<typeof SETTINGS>;
  actions: Partial<typeof ACTIONS>;
  labels: { name: string; color: string; description?: string | null }[];
  rulesets: object[];
  protectionRules: object[];
  /** Permissions by slug or login, as a grant spells them. */
  teams: Record<string, string>;
  collaborators: Record<string, string>;
  invitations: { id?: number; login: string; permission: string; expired?: boolean }[];
  hooks: { id?: number; events?: string[]; active?: boolean; config: Record<string, string> }[];
  variables: Record<string, string>;
  /** Custom properties, which an organization's ruleset may select by. */
  properties: Record<string, string>;
  /** The tag of each release. */
  releases: string[];
  /** Settings whose change is answered with 200 and not made. */
  ignores: string[];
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
  settings;
  actions;
  labels = [];
  rulesets = [];
  protectionRules = [];
  teams = {};
  collaborators = {};
  invitations = [];
  invitationsToday = 0;
  hooks = [];
  variables = {};
  properties = {};
  releases = [];
  ignores = [];
  parent?: HostedRepo;
  /** For how many more requests a new fork is not there yet. */
  unreadyReads = 0;
  readonly pulls: HostedPull[] = [];
  readonly dir: string;

  constructor(
    readonly id: number,
    public owner: string,
    public name: string,
    root: string,
    readonly env: Record<string, string>,
    options: Partial<RepoSettings>,
  ) {
    // Copied, so that repos made from the same options do not change together.
    const { settings, actions, rulesets = [], protectionRules = [], ...rest } = structuredClone(options);
    Object.assign(this, rest);
    this.settings = { ...SETTINGS, allow_forking: this.visibility === "public", ...settings };
    this.actions = { ...ACTIONS, patterns_allowed: [], ...actions };
    rulesets.forEach((body) => this.addRuleset(body));
    protectionRules.forEach((fields) => this.addProtectionRule(fields));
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

  get isEmpty() {
    return !this.tip() && this.refs("heads").length === 0;
  }

  /** Counts a request against the time that a new fork takes to appear. */
  answers(): boolean {
    if (this.unreadyReads === 0) return true;
    this.unreadyReads--;
    return false;
  }

  addRuleset(body) {
    this.rulesets.push(newRuleset(body, { source_type: "Repository", source: this.fullName }, this.fork));
    return this.rulesets.at(-1);
  }

  addProtectionRule(fields) {
    const databaseId = nextId();
    const requiredStatusCheckContexts = fields.requiredStatusChecks?.map(({ context }) => context) ?? [];
    const rule = { id: `BPR_${databaseId}`, databaseId, ...PROTECTION_RULE, requiredStatusCheckContexts, ...fields };
    this.protectionRules.push(structuredClone(rule));
    return this.protectionRules.at(-1);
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

  /** The names under `refs/heads` or `refs/tags`, read without starting git. */
  refs(folder: string): string[] {
    try {
      return [...Deno.readDirSync(join(this.dir, "refs", folder))]
        .flatMap(({ name, isFile }) => isFile ? name : this.refs(`${folder}/${name}`).map((rest) => `${name}/${rest}`))
        .sort();
    } catch {
      return [];
    }
  }

  /** What an expression such as `HEAD:README.md` names, if anything. */
  async objectAt(expression: string) {
    if (this.isEmpty) return undefined;
    const command = new Deno.Command("git", { ...PIPED, args: ["cat-file", "--batch"], cwd: this.dir, env: this.env });
    const { stdout } = await withInput(command, `${expression}\n`);
    const end = stdout.indexOf(10);
    const [, oid, type, size] =
      /^([0-9a-f]{40}) (\w+) (\d+)$/.exec(new TextDecoder().decode(stdout.subarray(0, end))) ?? [];
    return oid ? { oid, type, size: Number(size), bytes: stdout.subarray(end + 1, -1) } : undefined;
  }

  entries(tree: string) {
    return this.git("ls-tree", "-z", "--long", tree).split("\0").filter(Boolean).map((line) => {
      const [, mode, type, oid, size, name] = /^(\d+) (\w+) (\w+) +(\S+)\t(.*)$/s.exec(line)!;
      return { mode: parseInt(mode, 8), type, oid, size: Number(size) || 0, name };
    });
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
