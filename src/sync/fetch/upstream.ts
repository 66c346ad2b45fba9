import { GitError, gitFailure } from "../../git/errors.ts";
import { records } from "../../git/git.ts";
import { presentCommits } from "../../git/history.ts";
import { HEADS, lastKnownDefault, readRefs, type Refs, under } from "../../git/refs.ts";
import { askForRefs, BRANCHES_AND_TAGS, parseLsRemote, type RemoteRefs } from "../../git/remote_refs.ts";
import type { Repository } from "../../git/repository.ts";
import { fetchShallow, isShallow } from "../../git/shallow.ts";
import type { Repo } from "../../github/repo.ts";
import type { Finding } from "../report.ts";
import {
  branchesDiffer,
  branchesFollowed,
  caseClashes,
  type Following,
  follows,
  namesClash,
  refspecsFor,
  targetsOfNewTags,
} from "./fetch_plan.ts";
import { fetchMirror, isMirror } from "./mirror.ts";

// Each flag overrides a setting that could delete local refs, or let a submodule fail the fetch.
export const SAFE_FETCH = ["fetch", "--progress", "--no-prune-tags", "--no-recurse-submodules", "--refmap="];

/** git fails over a tag that moved, or a ref whose name is a folder of another's. */
export const REF_IN_THE_WAY = /clobber existing tag|'refs\/tags\/|some local refs could not be updated/;

/** A clone's view of its repo on the server. */
export class Upstream {
  #asked?: Promise<RemoteRefs | undefined>;
  #listed?: Promise<RemoteRefs>;
  /** The server's refs, once they have been asked for and given. */
  known?: RemoteRefs;

  constructor(readonly repository: Repository, readonly repo: Repo) {}

  /** The server's refs, from git itself if the quick way fails. */
  async refs(): Promise<RemoteRefs> {
    return this.known = await this.#ask() ?? await (this.#listed ??= this.#list(BRANCHES_AND_TAGS));
  }

  /** Its refs of other kinds, such as those of pull requests. A large repo has very many. */
  async otherRefs(prefixes: string[]): Promise<Map<string, string>> {
    const refs = await askForRefs(this.repository.git, this.repo.cloneUrl, prefixes) ?? await this.#list(prefixes);
    return refs.others ?? new Map();
  }

  /** Where the last fetch found a branch. */
  fetchedTip(refs: Refs, branch: string): string | undefined {
    const { repository } = this;
    return isMirror(repository) ? this.known?.branches.get(branch) : refs.ids.get(repository.trackingRef(branch));
  }

  /** Brings the remote-tracking refs up to date. Unless `always`, git starts only if the server has news. */
  async fetch(always: boolean): Promise<{ refs: Refs; findings: Finding[]; advanced?: string[] }> {
    const { repository } = this;
    if (isMirror(repository)) {
      const fetch = (refspecs: string[]) => this.#git(["--no-prune", "--no-tags"], refspecs, [1]);
      return await fetchMirror(repository, await this.refs(), fetch);
    }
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
    if (!following.wanted.includes("*")) await this.#dropStaleNamesakes(before, await this.refs());
    if (isShallow(repository)) await this.#deepen(following, before, await this.refs());
    const findings: Finding[] = [];
    try {
      await this.#fetch(following);
    } catch (error) {
      if (!(error instanceof GitError && error.cause === "ref-lock")) throw error;
      const branches = caseClashes((await this.refs()).branches.keys());
      if (branches.length === 0) throw error;
      await this.#fetch({ wanted: [this.repo.defaultBranch], unwanted: [] });
      findings.push({ kind: "partial-fetch", branches });
    }
    return { refs: await readRefs(repository), findings };
  }

  /** Points the remote's HEAD at the default branch, and makes a single-branch clone follow it. */
  async followDefaultBranch(refs: Refs): Promise<void> {
    const { repository, repo: { defaultBranch } } = this;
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
    const answer = await (this.#asked ??= askForRefs(this.repository.git, this.repo.cloneUrl, BRANCHES_AND_TAGS));
    return this.known ??= answer;
  }

  async #list(prefixes: readonly string[]): Promise<RemoteRefs> {
    const { repository } = this;
    const args = prefixes === BRANCHES_AND_TAGS
      ? ["--heads", "--tags", "--", repository.remote]
      : ["--", repository.remote, ...prefixes.map((prefix) => `${prefix}*`)];
    return parseLsRemote((await repository.transfer(["ls-remote", ...args])).stdout);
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
    const { config, remote, isBare } = this.repository;
    // `git clone --bare` writes no refspec.
    const implied = isBare && !config.get(`remote.${remote}.fetch`) ? [`${HEADS}*`] : [];
    const others = config.subsections("remote", "fetch").filter((name) => name !== remote);
    return branchesFollowed(remote, {
      own: [...new Set([...config.all(`remote.${remote}.fetch`), ...implied, ...foreign])],
      others: others.flatMap((name) => config.all(`remote.${name}.fetch`)),
    });
  }

  #following(foreign: string[]): Following {
    const { wanted, unwanted } = this.#configured(foreign);
    const { defaultBranch } = this.repo;
    const sparesDefault = (pattern: string): boolean => !follows({ wanted: [pattern], unwanted: [] }, defaultBranch);
    // A branch of this name would be written through the remote's HEAD, onto the default branch.
    const unusable = this.known?.branches.has("HEAD") === false ? [] : ["HEAD"];
    return { wanted: [...wanted, defaultBranch], unwanted: [...unwanted.filter(sparesDefault), ...unusable] };
  }

  async #differs(following: Following, refs: Refs, server: RemoteRefs): Promise<boolean> {
    const { repository } = this;
    if (branchesDiffer(following, under(refs.ids, repository.trackingRef("")), server)) return true;
    const tagOption = repository.config.get(`remote.${repository.remote}.tagopt`);
    const targets = tagOption === "--no-tags" ? [] : targetsOfNewTags(refs.ids, server);
    return tagOption === "--tags" ? targets.length > 0 : (await presentCommits(repository, targets)).size > 0;
  }

  /** Nothing prunes a single-branch clone, and a stale `release` would keep out a new default branch `release/2`. */
  async #dropStaleNamesakes(refs: Refs, server: RemoteRefs): Promise<void> {
    const { repository, repo: { defaultBranch } } = this;
    for (const branch of under(refs.ids, repository.trackingRef("")).keys()) {
      if (server.branches.has(branch) || !namesClash(branch, defaultBranch)) continue;
      await repository.change(["update-ref", "-d", repository.trackingRef(branch)]);
    }
  }

  /** Downloads the news of a shallow clone. The fetch that follows then has only refs to move. */
  async #deepen(following: Following, refs: Refs, server: RemoteRefs): Promise<void> {
    const { repository } = this;
    const advances = [];
    for (const [branch, to] of server.branches) {
      const [tracked, local] = [repository.trackingRef(branch), HEADS + branch].map((ref) => refs.ids.get(ref));
      if (!follows(following, branch) || tracked === to) continue;
      // It is the local branch that has to be fast-forwarded, from where it last met the server's.
      const base = tracked && local && (await repository.read(["merge-base", tracked, local], { answers: [1] })).trim();
      const earlierDefault = branch === this.repo.defaultBranch
        ? refs.ids.get(repository.trackingRef(lastKnownDefault(repository, refs) ?? ""))
        : undefined;
      advances.push({ to, from: base || local || tracked || earlierDefault });
    }
    await fetchShallow(repository, advances, (options, ids) => this.#git(["--no-prune", ...options], ids));
  }

  async #fetch(following: Following): Promise<void> {
    const { git, dir, remote } = this.repository;
    const refspecs = refspecsFor(remote, following, this.known);
    if (refspecs.length === 0) return;
    try {
      await this.#git(["--prune"], refspecs);
    } catch (error) {
      // Some versions of git drop the branches too when they fail over a tag.
      const said = error instanceof GitError ? error.stderr : "";
      if (!REF_IN_THE_WAY.test(said)) throw error;
      await this.#git(["--prune", "--no-tags"], refspecs);
      const [, own] = /'refs\/tags\/(\S+)' exists/.exec(said) ?? [];
      if (own) git.context.ui.warn(`${dir}: no tag was fetched, since the local tag ${own} is in the way of a new one`);
    }
  }

  async #git(options: string[], refspecs: string[], answers?: number[]): Promise<void> {
    const { repository } = this;
    const args = [...SAFE_FETCH, ...options, "--no-write-fetch-head", "--", repository.remote, ...refspecs];
    const { code, stderr } = await repository.transfer(args, { answers });
    if (code !== 0 && !/^ ! \[rejected\]/m.test(stderr)) throw gitFailure("fetch", code, stderr);
  }
}
