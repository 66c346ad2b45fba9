import type { StateFolder } from "../config/state_folder.ts";
import { LOOKUPS_AT_ONCE } from "../fleet/fleet.ts";
import { cloneInto, gitFor } from "../fleet/git_for.ts";
import { GitError } from "../git/errors.ts";
import type { Git } from "../git/git.ts";
import type { GitHub } from "../github/client.ts";
import { Lookups } from "../github/lookups.ts";
import type { Repo } from "../github/repo.ts";
import { ApiSnapshots } from "../publish/api_snapshots.ts";
import { gitSnapshot } from "../publish/git_snapshot.ts";
import { Lanes } from "../publish/lanes.ts";
import type { Snapshot } from "../publish/snapshot.ts";

export interface Wiki {
  dir: string;
  /** The ref of its default branch. */
  ref: string;
  snapshot: Snapshot;
}

/** One look at the files of many repos. */
export class Reader {
  readonly lookups: Lookups;
  readonly snapshots: ApiSnapshots;
  readonly git: Git;
  readonly #wikiLanes = new Lanes(LOOKUPS_AT_ONCE);

  constructor(readonly github: GitHub, readonly state: () => Promise<StateFolder>, showsProgress = false) {
    this.lookups = new Lookups(github, showsProgress);
    this.snapshots = new ApiSnapshots(this.lookups);
    this.git = gitFor(github).bare;
  }

  /** The API does not reach wikis. One has no repository until its first page is made on the site. */
  wiki(
    repo: Repo,
    { branch, withHistory }: { branch?: string; withHistory?: boolean } = {},
  ): Promise<Wiki | undefined> {
    const options = [...withHistory ? [] : ["--depth=1"], ...branch ? [`--branch=${branch}`] : []];
    return this.#wikiLanes.run(() => this.#cloneWiki(repo, options));
  }

  async #cloneWiki({ cloneUrl }: Repo, options: string[]): Promise<Wiki | undefined> {
    const state = await this.state();
    const url = cloneUrl.replace(/(\.git)?$/, ".wiki.git");
    let dir: string;
    try {
      dir = await cloneInto(this.git, state, url, ["--bare", ...options]);
    } catch (error) {
      if (error instanceof GitError && /repository.*not found|not exported/i.test(error.stderr)) return undefined;
      throw error;
    }
    const [commit, ref] = (await this.git.read(dir, ["rev-parse", "HEAD", "--symbolic-full-name", "HEAD"])).stdout
      .split("\n");
    return { dir, ref: ref!, snapshot: await gitSnapshot(this.git, dir, commit!) };
  }
}
