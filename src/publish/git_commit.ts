// Commits with git, from a clone that is ours to spoil. It takes what the API cannot: any size, filters, submodules.
import type { ConfigOverride } from "../git/environment.ts";
import { type Git, lines, records } from "../git/git.ts";
import { push } from "../git/push.ts";
import { UserError } from "../ui/errors.ts";
import type { Heads } from "./heads.ts";
import type { BranchWriter } from "./propose.ts";
import { withTrailers } from "./records.ts";
import { type FileChange, isFile } from "./snapshot.ts";

const NOTHING = "0".repeat(40);
const NOBODY: ConfigOverride[] = [["user.name", "ghorgsync"], ["user.email", "ghorgsync@invalid"]];

/** A command may have turned on the repo's hooks, which are for people. Git LFS keeps its own here. */
const OWN_HOOKS: ConfigOverride = ["core.hooksPath", ".git/hooks"];
/** What a script makes should not depend on what its user's editor leaves behind. */
export const WITHOUT_OWN_IGNORES: ConfigOverride[] = [["core.excludesFile", ""]];

/** Stages all that has changed since `base`, new files and commits too. */
export async function stageAll(
  git: Git,
  dir: string,
  base: string,
  config = WITHOUT_OWN_IGNORES,
): Promise<FileChange[]> {
  await git.change(dir, ["add", "--all"], { config });
  const changes = await stagedSince(git, dir, base);
  // git normalizes the line endings even of a file that nobody has touched.
  const modified = changes.filter(({ path, before, after }) =>
    isFile(before) && before!.mode === after?.mode && !/^"|[\r\n]/.test(path)
  );
  const input = modified.map(({ path }) => `${path}\n`).join("");
  const onDisk = input
    ? lines((await git.read(dir, ["hash-object", "--no-filters", "--stdin-paths"], { input })).stdout)
    : [];
  const untouched = new Set(modified.filter(({ before }, index) => before!.oid === onDisk[index]));
  if (untouched.size > 0) {
    await setInIndex(git, dir, [...untouched].map(({ path, before }) => ({ path, after: before })));
  }
  return changes.filter((change) => !untouched.has(change));
}

async function setInIndex(git: Git, dir: string, changes: FileChange[]): Promise<void> {
  const input = changes.map(({ path, after }) => `${after?.mode ?? 0} ${after?.oid ?? NOTHING}\t${path}\0`).join("");
  await git.change(dir, ["update-index", "-z", "--index-info"], { input });
}

async function stagedSince(git: Git, dir: string, base: string): Promise<FileChange[]> {
  const fields = records(
    (await git.read(dir, [
      "diff-index",
      "--cached",
      "--raw",
      "-z",
      "--no-renames",
      "--ignore-submodules=none",
      base,
      "--",
    ])).stdout,
  );
  return Array.from({ length: fields.length / 2 }, (_, index) => {
    const [oldMode, newMode, oldOid, newOid] = fields[2 * index]!.slice(1).split(" ") as [
      string,
      string,
      string,
      string,
    ];
    const entry = (mode: string, oid: string) => oid === NOTHING ? undefined : { mode, oid };
    return { path: fields[2 * index + 1]!, before: entry(oldMode, oldOid), after: entry(newMode, newOid) };
  });
}

/** Settings for a commit where git knows of nobody to make it. */
export async function fallbackIdentity(git: Git, dir: string): Promise<ConfigOverride[]> {
  const call = { answers: [128], config: [["user.useConfigOnly", "true"] as const] };
  return (await git.read(dir, ["var", "GIT_COMMITTER_IDENT"], call)).code === 0 ? [] : NOBODY;
}

export class GitCommitter implements BranchWriter<FileChange> {
  #made?: string;

  /** With `pushesBase`, the repo is empty, and first gets the commit that its clone was started with. */
  constructor(
    readonly git: Git,
    readonly dir: string,
    readonly heads: Heads,
    readonly message: string,
    readonly pushesBase: boolean,
  ) {}

  async startAfresh(branch: string, edits: FileChange[]): Promise<string> {
    if (this.pushesBase) await this.#push(this.heads.base, undefined, this.heads.baseTip!);
    this.#made = await this.#commit(this.heads.baseTip!, edits);
    await this.#push(branch, this.heads.branchTip, this.#made);
    return this.#made;
  }

  async append(branch: string, tip: string, edits: FileChange[]): Promise<string> {
    await this.git.transfer(this.dir, () => ["fetch", "--progress", "--depth=1", "--no-tags", "origin", tip]);
    const commit = await this.#commit(tip, edits);
    await this.#push(branch, tip, commit);
    return commit;
  }

  /** Deletes a branch that it has made, unless that has moved. */
  async takeBack(branch: string): Promise<void> {
    if (this.#made && !this.heads.branchTip) await this.#push(branch, this.#made, "");
  }

  async #commit(parent: string, edits: FileChange[]): Promise<string> {
    const { git, dir } = this;
    const message = withTrailers(this.message, edits);
    await git.change(dir, ["update-ref", "--no-deref", "HEAD", parent]);
    await git.change(dir, ["read-tree", parent]);
    await setInIndex(git, dir, edits);
    const config = [...await fallbackIdentity(git, dir), OWN_HOOKS];
    await git.change(dir, ["commit", "--quiet", "--cleanup=whitespace", "--file=-"], { input: message, config });
    return (await git.read(dir, ["rev-parse", "HEAD"])).stdout.trim();
  }

  async #push(branch: string, expected: string | undefined, commit: string): Promise<void> {
    const ref = `refs/heads/${branch}`;
    if (
      await push(this.git, this.dir, `${commit}:${ref}`, [`--force-with-lease=${ref}:${expected ?? ""}`], [
        OWN_HOOKS,
      ]) === "behind"
    ) {
      throw new UserError(`someone has just pushed to ${branch}, so it is left as it is`, "Run it again.");
    }
  }
}
