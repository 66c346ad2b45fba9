import { statSync } from "node:fs";
import { dirname, join } from "node:path";
import { git } from "../support/git.ts";
import { ACTIONS, PROTECTION_RULE, SETTINGS } from "./defaults.ts";
import type { HostedPull, Protection } from "./hosted_pull.ts";
import { nextId } from "./ids.ts";
import { ObjectStore } from "./object_store.ts";
import type { Oddities } from "./odd_repos.ts";
import { isWellFormed } from "./ref_names.ts";
import { newRuleset } from "./rulesets.ts";

export const BARE_CONFIG = "[core]\nbare = true\n[uploadpack]\nallowFilter = true\nallowAnySHA1InWant = true\n" +
  "[receive]\nhideRefs = refs/pull\n";

/** Content, a deletion, a submodule's pointer, a symbolic link, or a program. */
export type FileChange = string | Uint8Array | null | { submodule: string } | { link: string } | { executable: string };

export interface RepoSettings {
  visibility: "public" | "private" | "internal";
  defaultBranch: string;
  archived: boolean;
  fork: boolean;
  topics: string[];
  language: string | null;
  /** Listed, but taken down: the API answers 451, and git 403. */
  blocked: boolean;
  odd: Oddities;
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
  /** Branches that take changes through a pull request only. */
  lockedBranches: string[];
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

/** A repo on the sandbox: its settings, and a real bare repository. */
export class HostedRepo implements RepoSettings {
  visibility: RepoSettings["visibility"] = "public";
  defaultBranch = "main";
  archived = false;
  fork = false;
  topics: string[] = [];
  language: string | null = null;
  blocked = false;
  odd: Oddities = {};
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
  secrets = {};
  dependabotSecrets = {};
  environments = {};
  autolinks = [];
  deployKeys = [];
  milestones = [];
  pages = undefined;
  /** The custom domains for which Pages has a certificate. */
  certifiedDomains = [];
  properties = {};
  releases = [];
  ignores = [];
  lockedBranches = [];
  parent?: HostedRepo;
  wiki?: HostedRepo;
  objects: ObjectStore;
  /** The commits that GitHub has signed. */
  readonly signed = new Set<string>();
  /** For how many more requests a new fork is not there yet. */
  unreadyReads = 0;
  /** For how many more after that it has no branch. */
  branchlessReads = 0;
  readonly pulls: HostedPull[] = [];
  /** The content that was uploaded for each LFS object. */
  readonly lfsObjects = new Map<string, string>();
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
    this.objects = new ObjectStore(this.dir, env);
    // The least that git accepts as a bare repository, written without starting it.
    for (const folder of ["objects", "refs"]) Deno.mkdirSync(join(this.dir, folder), { recursive: true });
    Deno.writeTextFileSync(join(this.dir, "HEAD"), `ref: refs/heads/${this.defaultBranch}\n`);
    Deno.writeTextFileSync(join(this.dir, "config"), BARE_CONFIG);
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
    return this.refTip(`refs/heads/${branch}`);
  }

  refTip(ref: string): string | undefined {
    // As a path, `a//b` or `./a` would find another ref.
    if (!isWellFormed(ref)) return undefined;
    try {
      return Deno.readTextFileSync(join(this.dir, ref)).trim();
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

  /** What an id or an expression such as `HEAD:README.md` names, if anything. */
  objectAt(expression: string) {
    const [name, path] = expression.split(/:(.*)/s);
    const start = /^[0-9a-f]{40}$/.test(name)
      ? name
      : name === "HEAD"
      ? this.tip()
      : this.tip(name.replace("refs/heads/", "")) ?? this.refTip(`refs/tags/${name}`);
    const oid = start && this.objects.read(start) &&
      (path === undefined ? start : this.objects.entryAt(start, path)?.oid);
    const found = oid && this.objects.read(oid);
    return found ? { oid, ...found } : undefined;
  }

  /** A file's text on a branch. */
  file(path: string, branch = "HEAD"): string | undefined {
    return this.objectAt(`${branch}:${path}`)?.bytes.toString();
  }

  /** Every file's text on a branch, by path. */
  files(branch = this.defaultBranch): Record<string, string> {
    const paths = this.objects.files(this.objects.entryAt(this.tip(branch), "")?.oid).keys();
    return Object.fromEntries([...paths].map((path) => [path, this.file(path, branch)]));
  }

  mode(path: string, branch = this.defaultBranch): string | undefined {
    return this.objects.entryAt(this.tip(branch), path)?.mode;
  }

  /** The first line of each commit of a branch, newest first. */
  log(branch = this.defaultBranch): string[] {
    return [...this.objects.ancestors(this.tip(branch))].map((oid) => this.objects.commit(oid).message.split("\n")[0]);
  }

  /** Lets it reach another repo's objects. */
  borrowFrom(other: HostedRepo) {
    Deno.mkdirSync(join(this.dir, "objects/info"), { recursive: true });
    const line = `${join(other.dir, "objects")}\n`;
    Deno.writeTextFileSync(join(this.dir, "objects/info/alternates"), line, { append: true });
  }

  /** GitHub keeps the head of every pull request under a ref of its own, for good. */
  publishPulls() {
    for (const { number, head } of this.pulls) if (head) this.setTip(`../pull/${number}/head`, head);
  }

  /** Moves a branch, or deletes it. */
  setTip(branch: string, commit: string | undefined) {
    const file = join(this.dir, "refs/heads", branch);
    Deno.mkdirSync(dirname(file), { recursive: true });
    // Deleted branches leave empty folders behind.
    if (commit && statSync(file, { throwIfNoEntry: false })?.isDirectory() && !this.refs(`heads/${branch}`)[0]) {
      Deno.removeSync(file, { recursive: true });
    }
    if (commit) Deno.writeTextFileSync(file, `${commit}\n`);
    else Deno.removeSync(file);
  }

  /** Commits as if someone had pushed. A new branch starts from the default branch. */
  commit(files: Record<string, FileChange>, options: CommitOptions = {}): Promise<string> {
    const { branch = this.defaultBranch, from = this.tip(branch) ?? this.tip() } = options;
    this.setTip(branch, this.looseCommit(files, { ...options, from }));
    return Promise.resolve(this.tip(branch)!);
  }

  /** A commit that no branch holds yet. */
  looseCommit(files: Record<string, FileChange>, { from, message, ...people }: CommitOptions): string {
    const blob = (mode: string, content: string | Uint8Array) => ({ mode, oid: this.objects.write("blob", content) });
    const entryOf = (change: FileChange) => {
      if (change === null) return undefined;
      if (typeof change === "string" || change instanceof Uint8Array) return blob("100644", change);
      if ("submodule" in change) return { mode: "160000", oid: change.submodule };
      return "link" in change ? blob("120000", change.link) : blob("100755", change.executable);
    };
    const changes = Object.entries(files).map(([path, change]) => [path, entryOf(change)]);
    return this.objects.writeCommit({
      ...people,
      tree: this.objects.treeWith(from && this.objects.commit(from).tree, changes),
      parents: from ? [from] : [],
      message: message ?? `Change ${Object.keys(files).join(", ")}`,
    });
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
