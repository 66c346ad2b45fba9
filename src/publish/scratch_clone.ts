import type { StateFolder } from "../config/state_folder.ts";
import { cloneInto } from "../fleet/git_for.ts";
import type { Git } from "../git/git.ts";
import type { ApiSnapshots } from "./api_snapshots.ts";
import { fallbackIdentity, GitCommitter, stageAll } from "./git_commit.ts";
import type { Heads } from "./heads.ts";
import { type Decision, type Proposal, propose } from "./propose.ts";
import type { FileChange } from "./snapshot.ts";

export interface CloneSource {
  heads: Heads;
  url: string;
  cloneOptions?: string[];
}

/** A fresh, shallow clone of a repo's base, in which to make a change and propose it. */
export class ScratchClone {
  private constructor(readonly git: Git, readonly dir: string, readonly heads: Heads, readonly isEmptyRepo: boolean) {}

  static async open(git: Git, state: StateFolder, { heads, url, cloneOptions = [] }: CloneSource) {
    const base = heads.baseTip ? [`--branch=${heads.base}`] : [];
    const dir = await cloneInto(git, state, url, [
      "--origin=origin",
      "--depth=1",
      "--no-tags",
      ...cloneOptions,
      ...base,
    ]);
    // A pull request needs a base, so an empty repo is given an empty commit.
    if (!heads.baseTip) {
      const config = await fallbackIdentity(git, dir);
      await git.change(dir, ["commit", "--quiet", "--allow-empty", "--message=Start"], { config });
    }
    const baseTip = (await git.read(dir, ["rev-parse", "HEAD"])).stdout.trim();
    return new ScratchClone(git, dir, { ...heads, baseTip }, !heads.baseTip);
  }

  /** All that has changed in it. */
  stage(): Promise<FileChange[]> {
    return stageAll(this.git, this.dir, this.heads.baseTip!);
  }

  propose(snapshots: ApiSnapshots, proposal: Omit<Proposal<FileChange>, "heads">): Promise<Decision> {
    const { git, dir, heads, isEmptyRepo } = this;
    return propose(snapshots, { ...proposal, heads }, new GitCommitter(git, dir, heads, proposal.message, isEmptyRepo));
  }

  /** Frees the space early. What is left goes when the run ends. */
  async remove(): Promise<void> {
    await Deno.remove(this.dir, { recursive: true }).catch(() => {});
  }
}
