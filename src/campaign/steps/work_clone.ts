// A repo's clone under `work/`.
import { entryAt } from "../../config/files.ts";
import { type Outcome, skipped } from "../../fleet/outcome.ts";
import { Git } from "../../git/git.ts";
import { push } from "../../git/push.ts";
import { parseRemoteUrl } from "../../git/remote_url.ts";
import { Repository } from "../../git/repository.ts";
import type { RepoAddress } from "../../github/repo.ts";
import type { BranchPull } from "../../publish/branch_pulls.ts";
import type { Context } from "../../ui/context.ts";
import { UserError } from "../../ui/errors.ts";
import { equalsIgnoringCase } from "../../ui/text.ts";
import { cloneFolder, type FolderFlags } from "../folder.ts";

export const NOT_CLONED: Outcome = skipped("it is not cloned");

/** For work on disk, which needs no token. */
export function localGit({ timeout }: Pick<FolderFlags, "timeout">, context: Context): Git {
  return new Git({ timeoutMs: 1000 * timeout, credential: () => Promise.resolve(undefined) }, context);
}

export class WorkClone {
  private constructor(readonly repository: Repository, readonly repo: RepoAddress, readonly branch: string) {}

  static async open(git: Git, repo: RepoAddress, branch: string): Promise<WorkClone | undefined> {
    const dir = cloneFolder(repo);
    if (!entryAt(git.pathOf(dir))) return undefined;
    const repository = await Repository.open(git, dir);
    if (!repository) throw new UserError(`${dir} is not a clone`, "Move it away, and run `ghorgsync campaign clone`.");
    return new WorkClone(repository, repo, branch);
  }

  /** The owner of the fork that it pushes to, if it does. */
  get headOwner(): string | undefined {
    const [origin, upstream] = ["origin", "upstream"].map((name) => this.repository.config.get(`remote.${name}.url`));
    const owner = upstream && origin ? parseRemoteUrl(origin)?.owner : undefined;
    return owner && !equalsIgnoringCase(owner, this.repo.owner) ? owner : undefined;
  }

  async requireOnBranch(): Promise<void> {
    const current = (await this.repository.read(["branch", "--show-current"])).trim();
    if (current !== this.branch) {
      throw new UserError(`it is on ${current || "no branch"}`, `Check out ${this.branch} there.`);
    }
  }

  /** Where the branch left the default branch. */
  async start(): Promise<string> {
    const { repository } = this;
    const heads = await repository.read(["for-each-ref", "--format=%(symref:lstrip=3)", "refs/remotes/*/HEAD"]);
    const name = heads.trim().split("\n").at(-1);
    if (!name) throw new UserError("its default branch is not known", "Run `git remote set-head origin --auto` there.");
    const base = `refs/remotes/${this.headOwner ? "upstream" : "origin"}/${name}`;
    return (await repository.read(["merge-base", base, `refs/heads/${this.branch}`])).trim();
  }

  /** The branch's last commit, unless the branch changes nothing. */
  async tip(): Promise<{ oid: string; madeAt: number } | undefined> {
    const [oid, seconds] = (await this.repository.read([
      "for-each-ref",
      "--format=%(objectname) %(committerdate:unix)",
      `refs/heads/${this.branch}`,
    ])).split(/\s/);
    if (!oid) {
      throw new UserError(`it has no branch ${this.branch}`, "Remove the clone, and run `ghorgsync campaign clone`.");
    }
    return await this.repository.holds(["diff-tree", "--quiet", "--ignore-submodules=none", await this.start(), oid])
      ? undefined
      : { oid, madeAt: 1000 * Number(seconds) };
  }

  /** Whether a pull request that has ended was about all that the branch has. */
  async isSettledBy(pull: BranchPull, tip: { oid: string; madeAt: number }): Promise<boolean> {
    if (pull.headRefOid === tip.oid) return true;
    const { repository, repository: { git, dir } } = this;
    const remote = this.headOwner ? "upstream" : "origin";
    const base = `refs/remotes/${remote}/${pull.baseRefName}`;
    await git.transfer(
      dir,
      () => ["fetch", "--progress", "--no-tags", remote, pull.headRefOid, `+refs/heads/${pull.baseRefName}:${base}`],
    );
    const shared = (await repository.read(["merge-base", tip.oid, pull.headRefOid], { answers: [1] })).trim();
    if (shared === tip.oid) return true;
    // What else it shares with the branch may have been rebased, so only the time can tell.
    if (!shared || await repository.holds(["merge-base", "--is-ancestor", shared, base])) {
      return shared !== pull.headRefOid && Date.parse(pull.closedAt ?? "") >= tip.madeAt;
    }
    if (pull.state === "CLOSED") return false;
    throw new UserError(
      "its earlier commits were merged as a squash or a rebase, and would be proposed again",
      `Run \`git rebase --onto ${remote}/${pull.baseRefName} ${shared.slice(0, 12)}\` there.`,
    );
  }

  /** It never forces. Tells whether anything was sent. */
  async push(): Promise<boolean> {
    const { repository, repository: { git, dir } } = this;
    const ref = `refs/heads/${this.branch}`;
    const pushed = await push(git, dir, `${ref}:${ref}`, ["--set-upstream"]);
    if (pushed !== "behind") return pushed === "sent";
    await git.transfer(
      dir,
      () => ["fetch", "--progress", "--no-tags", "origin", `+${ref}:${repository.trackingRef(this.branch)}`],
    );
    if (await repository.holds(["merge-base", "--is-ancestor", ref, repository.trackingRef(this.branch)])) return false;
    throw new UserError(
      `${this.branch} has commits on GitHub that this clone lacks`,
      `Take them in with \`git pull --rebase origin ${this.branch}\` there.`,
    );
  }
}
