import type { ConfigOverride } from "../git/environment.ts";
import { GitError } from "../git/errors.ts";
import { records } from "../git/git.ts";
import { presentCommits } from "../git/history.ts";
import { HEADS, readRefs, type Refs, under } from "../git/refs.ts";
import { askForRefs, parseLsRemote, type RemoteRefs } from "../git/remote_refs.ts";
import type { Repository } from "../git/repository.ts";
import {
  branchesDiffer,
  branchesFollowed,
  caseClashes,
  type Following,
  follows,
  refspecsFor,
  targetsOfNewTags,
} from "./fetch_plan.ts";
import type { Finding } from "./report.ts";

// Each flag overrides a setting that could delete local refs, or let a submodule fail the fetch.
export const SAFE_FETCH = ["fetch", "--progress", "--no-prune-tags", "--no-recurse-submodules", "--refmap="];

export interface UpstreamAddress {
  cloneUrl: string;
  defaultBranch: string;
  /** Settings that aim git at the repo's present name, when the remote still has an earlier one. */
  redirect: ConfigOverride[];
}

/** A clone's view of its repo on the server. */
export class Upstream {
  #asked?: Promise<RemoteRefs | undefined>;
  #listed?: Promise<RemoteRefs>;
  /** The server's refs, once they have been asked for and given. */
  known?: RemoteRefs;

  constructor(readonly repository: Repository, readonly address: UpstreamAddress) {}

  get followsAllBranches(): boolean {
    return this.#configured().wanted.includes("*");
  }

  /** The server's refs, from git itself if the quick way fails. */
  async refs(): Promise<RemoteRefs> {
    return this.known = await this.#ask() ?? await (this.#listed ??= this.#list());
  }

  /** Brings the remote-tracking refs up to date. Unless `always`, git starts only if the server has news. */
  async fetch(always: boolean): Promise<{ refs: Refs; findings: Finding[] }> {
    const { repository } = this;
    if (!always) await this.#ask();
    const before = await readRefs(repository);
    const mayPrune = under(before.ids, repository.trackingRef("")).keys().some((branch) =>
      !this.known?.branches.has(branch)
    );
    const following = this.#following(mayPrune ? await this.#foreignRefspecs() : []);
    if (!always && this.known && !await this.#differs(following, before, this.known)) {
      return { refs: before, findings: [] };
    }

    // Naming a branch that the server lacks would fail the fetch.
    if (!following.wanted.includes("*")) await this.refs();
    const findings: Finding[] = [];
    try {
      await this.#fetch(following);
    } catch (error) {
      if (!(error instanceof GitError && error.cause === "ref-lock")) throw error;
      const branches = caseClashes((await this.refs()).branches.keys());
      if (branches.length === 0) throw error;
      await this.#fetch({ wanted: [this.address.defaultBranch], unwanted: [] });
      findings.push({ kind: "partial-fetch", branches });
    }
    return { refs: await readRefs(repository), findings };
  }

  /** Points the remote's HEAD at the default branch, and makes a single-branch clone follow it. */
  async followDefaultBranch(refs: Refs): Promise<void> {
    const { repository, address: { defaultBranch } } = this;
    const tracking = repository.trackingRef(defaultBranch);
    if (!refs.ids.has(tracking)) return;
    if (refs.symbolic.get(repository.trackingRef("HEAD")) !== tracking) {
      await repository.change(["symbolic-ref", repository.trackingRef("HEAD"), tracking]);
    }
    const configured = this.#configured();
    if (follows({ ...configured, unwanted: [] }, defaultBranch)) return;

    const key = `remote.${repository.remote}.fetch`;
    // Left in place, the refspec of a branch that is gone would fail the user's own `git pull`.
    const server = await this.refs();
    for (const gone of configured.wanted.filter((name) => !name.includes("*") && !server.branches.has(name))) {
      const refspec = `+${HEADS}${gone}:${repository.trackingRef(gone)}`;
      await repository.change(["config", "--local", "--fixed-value", "--unset-all", key, refspec], { answers: [5] });
    }
    await repository.change(["config", "--local", "--add", key, `+${HEADS}${defaultBranch}:${tracking}`]);
    await repository.reloadConfig();
  }

  async #ask(): Promise<RemoteRefs | undefined> {
    const answer = await (this.#asked ??= askForRefs(this.repository.git, this.address.cloneUrl));
    return this.known ??= answer;
  }

  async #list(): Promise<RemoteRefs> {
    const { git, dir, remote } = this.repository;
    const args = ["ls-remote", "--heads", "--tags", "--", remote];
    return parseLsRemote((await git.transfer(dir, () => args, { config: this.address.redirect })).stdout);
  }

  /** Those that map in other refs than branches. They may stand in the global config, which only git can tell. */
  async #foreignRefspecs(): Promise<string[]> {
    const { repository } = this;
    const all = await repository.read(["config", "-z", "--get-all", `remote.${repository.remote}.fetch`], {
      answers: [1],
    });
    return records(all).filter((refspec) => /^\+?refs\/(?!heads\/|\*)/.test(refspec));
  }

  #configured(foreign: string[] = []): Following {
    const { config, remote } = this.repository;
    const others = config.subsections("remote", "fetch").filter((name) => name !== remote);
    return branchesFollowed(remote, {
      own: [...new Set([...config.all(`remote.${remote}.fetch`), ...foreign])],
      others: others.flatMap((name) => config.all(`remote.${name}.fetch`)),
    });
  }

  #following(foreign: string[]): Following {
    const { wanted, unwanted } = this.#configured(foreign);
    const { defaultBranch } = this.address;
    const sparesDefault = (pattern: string): boolean => !follows({ wanted: [pattern], unwanted: [] }, defaultBranch);
    return { wanted: [...wanted, defaultBranch], unwanted: unwanted.filter(sparesDefault) };
  }

  async #differs(following: Following, refs: Refs, server: RemoteRefs): Promise<boolean> {
    const { repository } = this;
    if (branchesDiffer(following, under(refs.ids, repository.trackingRef("")), server)) return true;
    const tagOption = repository.config.get(`remote.${repository.remote}.tagopt`);
    const targets = tagOption === "--no-tags" ? [] : targetsOfNewTags(refs.ids, server);
    return tagOption === "--tags" ? targets.length > 0 : (await presentCommits(repository, targets)).size > 0;
  }

  async #fetch(following: Following): Promise<void> {
    const { git, dir, remote } = this.repository;
    const refspecs = refspecsFor(remote, following, this.known);
    if (refspecs.length === 0) return;
    const fetch = (...flags: string[]) =>
      git.transfer(
        dir,
        () => [...SAFE_FETCH, ...flags, "--prune", "--no-write-fetch-head", "--", remote, ...refspecs],
        { config: this.address.redirect },
      );
    try {
      await fetch();
    } catch (error) {
      // git fails over a tag that moved, or whose name is a folder of another's. Some versions then drop the branches too.
      const said = error instanceof GitError ? error.stderr : "";
      if (!/clobber existing tag|'refs\/tags\/|some local refs could not be updated/.test(said)) throw error;
      await fetch("--no-tags");
      const [, own] = /'refs\/tags\/(\S+)' exists/.exec(said) ?? [];
      if (own) git.context.ui.warn(`${dir}: no tag was fetched, since the local tag ${own} is in the way of a new one`);
    }
  }
}
