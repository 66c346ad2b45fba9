// Commits with git, from a clone that is ours to spoil. It takes what the API cannot: any size, filters, submodules.
import { push } from "../git/push.ts";
import type { ConfigOverride } from "../git/environment.ts";
import { type Git, records } from "../git/git.ts";
import { UserError } from "../ui/errors.ts";
import type { Heads } from "./heads.ts";
import type { BranchWriter } from "./publish.ts";
import { withTrailers } from "./records.ts";
import type { Change } from "./snapshot.ts";

const NOTHING = "0".repeat(40);
const NOBODY: ConfigOverride[] = [["user.name", "ghorgsync"], ["user.email", "ghorgsync@invalid"]];

/** Stages all that has changed since `base`, new files and commits too. */
export async function stageAll(git: Git, dir: string, base: string): Promise<Change[]> {
  await git.change(dir, ["add", "--all"]);
  const fields = records(
    (await git.read(dir, ["diff-index", "--cached", "--raw", "-z", "--no-renames", base, "--"])).stdout,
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

export class GitCommitter implements BranchWriter<Change> {
  #made?: { oid: string; message: string };

  constructor(readonly git: Git, readonly dir: string, readonly heads: Heads, readonly message: string) {}

  async startAfresh(branch: string, edits: Change[]): Promise<void> {
    await this.#commit(this.heads.baseTip!, edits);
    await this.#push(branch, this.heads.branchTip, "HEAD");
  }

  async append(branch: string, tip: string, edits: Change[]): Promise<void> {
    await this.#fetch(tip);
    await this.#commit(tip, edits);
    await this.#push(branch, tip, "HEAD");
  }

  async tip(): Promise<{ oid: string; message: string } | undefined> {
    const { git, dir, heads: { branchTip } } = this;
    if (this.#made || !branchTip) return this.#made;
    await this.#fetch(branchTip);
    return { oid: branchTip, message: (await git.read(dir, ["cat-file", "commit", branchTip])).stdout };
  }

  /** Gives an empty repo the commit that its clone was started with. */
  async pushBase(): Promise<void> {
    await this.#push(this.heads.base, undefined, this.heads.baseTip!);
  }

  /** Deletes a branch that it has made, unless that has moved. */
  async takeBack(branch: string): Promise<void> {
    if (this.#made && !this.heads.branchTip) await this.#push(branch, this.#made.oid, "");
  }

  async #fetch(commit: string): Promise<void> {
    await this.git.transfer(this.dir, () => ["fetch", "--progress", "--depth=1", "--no-tags", "origin", commit]);
  }

  async #commit(parent: string, edits: Change[]): Promise<void> {
    const { git, dir } = this;
    const message = withTrailers(this.message, edits);
    const input = edits.map(({ path, after }) => `${after?.mode ?? 0} ${after?.oid ?? NOTHING}\t${path}\0`).join("");
    await git.change(dir, ["update-ref", "--no-deref", "HEAD", parent]);
    await git.change(dir, ["read-tree", parent]);
    await git.change(dir, ["update-index", "-z", "--index-info"], { input });
    // The command may have installed the repo's hooks, which are for people.
    const config = [...await fallbackIdentity(git, dir), ["core.hooksPath", "/dev/null"] as const];
    await git.change(dir, ["commit", "--quiet", "--cleanup=whitespace", "--file=-"], { input: message, config });
    this.#made = { message, oid: (await git.read(dir, ["rev-parse", "HEAD"])).stdout.trim() };
  }

  async #push(branch: string, expected: string | undefined, commit: string): Promise<void> {
    const ref = `refs/heads/${branch}`;
    if (
      await push(this.git, this.dir, `${commit}:${ref}`, [`--force-with-lease=${ref}:${expected ?? ""}`]) === "behind"
    ) {
      throw new UserError(`someone has just pushed to ${branch}, so it is left as it is`, "Run it again.");
    }
  }
}
