import { DOTFILE } from "../config/dotfile_name.ts";
import type { Matcher } from "../config/pattern.ts";
import { type SelectionFlags, serverFlags, takesNewRepos } from "../config/selection_flags.ts";
import type { Owner, Repo } from "../github/repo.ts";
import type { Origin } from "../ui/context.ts";
import { asUsage, type Warn } from "../ui/errors.ts";
import { didYouMean } from "../ui/suggest.ts";
import { criteriaFilters, criteriaOfFlags, type LabelledCriteria, sizesOf } from "./criteria.ts";
import type { Settings } from "./dotfile.ts";
import {
  excludeFilter,
  type Filter,
  includeFilter,
  inForce,
  labelOf,
  type NameFilter,
  passes,
  whyEmpty,
} from "./filters.ts";
import type { RepoList } from "./lists/read.ts";
import { matchesAny, type NamePattern, parseNamePattern, parseNameRegex } from "./names.ts";
import { ownName, type RepoReference, requireReference } from "./reference.ts";
import { type RepoUse, whyUnfit } from "./restrictions.ts";

export interface SelectionInput {
  /** What `--repos` holds. */
  list?: RepoList;
  /** Tells the host that URLs must have. */
  origin?: Origin;
  /** It drops a message that it has given before. */
  warn?: Warn;
  /** What the command does with a repo. The default is `api`. */
  use?: RepoUse;
}

/** Which repos a command works on: those that the dotfile includes, narrowed by the flags. */
export class Selection {
  /** The repos asked for one by one, if any were. */
  readonly named?: string[];
  /** The first line of the list, where that is a column's name unless the owner has such a repo. */
  readonly mayBeHeader?: string;
  /** Whether `exclude_repos` covers a name. */
  readonly excludesName: Matcher;
  /** Those of the flags and of the dotfile. A `TraitReader` must have seen a repo before it is judged by them. */
  readonly criteria: LabelledCriteria[];
  readonly #input: SelectionInput;
  readonly #excluded: NamePattern[];
  readonly #flagNames: NameFilter[];
  readonly #flagTraits: Filter<Repo>[];
  readonly #shard: Filter<Repo>[];
  readonly #dotfileNames: NameFilter[];
  readonly #dotfile: Filter<Repo>[];
  #listed?: Repo[];
  #isExplained = false;

  constructor(
    readonly owner: Owner,
    readonly settings: Settings,
    readonly flags: SelectionFlags,
    input: SelectionInput = {},
  ) {
    this.#input = input;
    const { list, origin, warn } = input;
    const nameOf = (reference: RepoReference): string => ownName(reference, owner.name, origin);
    const read = <T>(flag: string, values: string[] = [], parse: (text: string) => T): T[] =>
      asUsage(flag, () => values.map(parse));
    const reader = (flag: string) => ({ nameOf, warn: (message: string) => warn?.(`${flag}: ${message}`) });

    this.named = (flags.repo || list) && [
      ...read(
        "--repo",
        flags.repo,
        (text) => nameOf(requireReference(text, "Repeat --repo for several repos, or use --match.")),
      ),
      ...list?.repos.map((repo) => asUsage(`${list.file}:${repo.line}`, () => nameOf(repo))) ?? [],
    ];
    this.mayBeHeader = list?.repos[0]?.mayBeHeader ? list.repos[0].name : undefined;
    const matched = read("--match", flags.match, (text) => parseNameRegex(text, reader("--match")));
    this.#excluded = read("--exclude", flags.exclude, (text) => parseNamePattern(text, reader("--exclude")));
    this.#flagNames = inForce(
      this.named && includeFilter(list ? "--repos" : "--repo", this.named.map((name) => name.toLowerCase())),
      flags.match && includeFilter(labelOf("--match", flags.match), matched, flags.match),
      flags.exclude && excludeFilter(labelOf("--exclude", flags.exclude), this.#excluded),
    );
    const ofFlags = criteriaOfFlags(flags, owner.name);
    const ofDotfile: LabelledCriteria = { criteria: settings, label: (key) => `${DOTFILE}'s ${key}:` };
    this.criteria = [ofFlags, ofDotfile];
    this.#flagTraits = criteriaFilters(ofFlags);
    this.#shard = inForce(flags.shard && shardFilter(flags.shard));

    this.excludesName = matchesAny(settings.exclude_repos);
    this.#dotfileNames = inForce(
      settings.include_repos.length > 0 && includeFilter(`${DOTFILE}'s include_repos`, settings.include_repos),
      settings.exclude_repos.length > 0 && excludeFilter(`${DOTFILE}'s exclude_repos`, settings.exclude_repos),
    );
    this.#dotfile = [...this.#dotfileNames, ...criteriaFilters(ofDotfile), ...kindFilters(settings)];
  }

  /** Whether a repo of this name could be selected. */
  allowsName(name: string): boolean {
    return passes([...this.#dotfileNames, ...this.#flagNames])({ name });
  }

  /** Whether a repo of this name that does not exist is selected. */
  takesNew(name: string): boolean {
    return takesNewRepos(this.flags) && this.allowsName(name);
  }

  /** Whether the dotfile includes a repo. */
  includes(repo: Repo): boolean {
    return passes(this.#dotfile)(repo);
  }

  /** Why this command cannot work on a repo, if it cannot. */
  whyUnfit(repo: Repo): string | undefined {
    return whyUnfit(repo, this.#input.use ?? "api");
  }

  /** Takes note of all the repos that there are, and names the input that they show to have no effect. */
  learn(listed: Repo[]): void {
    this.#listed = listed;
    const { list, warn } = this.#input;
    const known = new Map(listed.map((repo) => [repo.name.toLowerCase(), repo]));
    if (this.mayBeHeader && known.has(this.mayBeHeader.toLowerCase())) {
      warn?.(`${list?.file}: "${this.mayBeHeader}" is read as the repo of that name. If it is a header, remove it.`);
    }
    for (const name of this.#excluded.filter((name) => typeof name === "string").filter((name) => !known.has(name))) {
      // Without a close name it may be a folder's, or that of a repo still to be made.
      const suggestion = didYouMean(name, listed.map((repo) => repo.name));
      if (suggestion) warn?.(`--exclude: ${this.owner.name} has no repo "${name}". ${suggestion}`);
    }
    // One that is asked for and is not there is about to be made, or is a folder to report on.
    this.#isExplained = this.named?.some((name) => name !== this.mayBeHeader && !known.has(name.toLowerCase())) ??
      false;
  }

  /**
   * The selected ones among `repos`, from which a command may have dropped the archived ones. `more` is the command's
   * own filters. If none is left, a warning says why.
   */
  select(repos: Repo[], more: Filter<Repo>[] = []): Repo[] {
    const wanted = repos.filter(passes(more));
    const selected = this.selectQuietly(wanted);
    const isEmpty = selected.length === 0 && this.unfit(wanted).length === 0;
    if (this.#input.warn && (this.named || isEmpty)) {
      this.#explain(repos, more, isEmpty, this.#input.warn);
    }
    return selected;
  }

  /** The same for a command that has other work to do. It warns only of the repos that are unfit for it. */
  selectQuietly(repos: Repo[]): Repo[] {
    for (const repo of this.unfit(repos)) this.#input.warn?.(`${repo.name} is left out: ${this.whyUnfit(repo)}`);
    // The limit comes first, so that the shards together make up the run without --shard.
    return this.#matching(repos).slice(0, this.flags.repoLimit || undefined).filter(passes(this.#shard));
  }

  /** Whether the flags leave a folder in, whatever the dotfile says. Without its repo, only its name can tell. */
  flagsAllow(name: string, repo?: Repo): boolean {
    const others = [...this.#flagTraits, ...this.#shard];
    return passes(this.#flagNames)({ name }) && (repo ? passes(others)(repo) : others.length === 0);
  }

  /** The filters in force that take GitHub's facts about each repo. */
  get serverFilters(): string[] {
    const { settings, flags } = this;
    return [
      ...(["include_public", "include_private", "include_forks"] as const).filter((key) => !settings[key]),
      ...sizesOf(settings).flatMap(([key, size]) => size > 0 ? [key] : []),
      ...serverFlags(flags),
    ];
  }

  /** This selection without those filters. */
  byNameAlone(): Selection {
    const open = { include_public: true, include_private: true, include_forks: true };
    const unset = Object.fromEntries(sizesOf(this.settings).map(([key]) => [key, undefined]));
    const { repo, match, exclude } = this.flags;
    return new Selection(this.owner, { ...this.settings, ...open, ...unset }, { repo, match, exclude }, this.#input);
  }

  /** The repos that only `--repo-limit` leaves out. */
  beyondLimit(repos: Repo[]): Repo[] {
    return this.flags.repoLimit ? this.#matching(repos).slice(this.flags.repoLimit) : [];
  }

  #matching(repos: Repo[]): Repo[] {
    return this.#wanted(repos).filter((repo) => !this.whyUnfit(repo));
  }

  /** The repos that would be selected, if this command could work on them. */
  unfit(repos: Repo[]): Repo[] {
    return this.#wanted(repos.filter((repo) => this.whyUnfit(repo))).filter(passes(this.#shard));
  }

  #wanted(repos: Repo[]): Repo[] {
    return repos.filter(passes([...this.#flagNames, ...this.#flagTraits, ...this.#dotfile]));
  }

  #explain(offered: Repo[], more: Filter<Repo>[], isEmpty: boolean, warn: Warn): void {
    const all = this.#listed ?? offered;
    const ids = new Set(offered.map(({ id }) => id));
    const active: Filter<Repo> = {
      label: "the rule for archived repos",
      keeps: ({ id, archived }) => !archived || ids.has(id),
      advice: () => "This command passes over them.",
    };
    const standing = [active, ...this.#dotfile];
    const isNamed = matchesAny(this.named?.map((name) => name.toLowerCase()) ?? []);
    const named = all.filter(({ name }) => isNamed(name));
    const leftOut = named.filter((repo) => !passes(standing)(repo));
    for (const repo of leftOut) {
      const { label } = standing.find(({ keeps }) => !keeps(repo))!;
      warn(
        `${repo.name} is left out: ${repo.archived ? "it is archived" : `the dotfile's filters exclude it (${label})`}`,
      );
    }
    if (!isEmpty || this.#isExplained || (this.named && leftOut.length === named.length)) return;
    this.#isExplained = true;

    const first = new Set(this.#matching(offered.filter(passes(more))).slice(0, this.flags.repoLimit || undefined));
    const limit = { label: "--repo-limit", keeps: (repo: Repo) => first.has(repo), advice: () => "Raise it." };
    const filters = [...this.#flagNames, ...this.#flagTraits, ...more, ...standing];
    const why = whyEmpty(all, filters, "repo") ?? whyEmpty(all, [...filters, limit, ...this.#shard], "repo");
    if (why) warn(`no repo is selected: ${why}`);
  }
}

function shardFilter({ index, count }: NonNullable<SelectionFlags["shard"]>): Filter<Repo> {
  return {
    label: `--shard ${index}/${count}`,
    keeps: ({ id }) => id % count === index - 1,
    advice: () => "The other shards have them: with few repos, use fewer shards.",
  };
}

function kindFilters(settings: Settings): Filter<Repo>[] {
  const unless = (kind: "public" | "private" | "forks" | "archived", isOfKind: (repo: Repo) => boolean) =>
    !settings[`include_${kind}`] && {
      label: `include_${kind}: false`,
      keeps: (repo: Repo) => !isOfKind(repo),
      advice: () => `Set include_${kind}: true in ${DOTFILE}.`,
    };
  return inForce<Repo>(
    unless("public", ({ visibility }) => visibility === "public"),
    unless("private", ({ visibility }) => visibility !== "public"),
    unless("forks", ({ fork }) => fork),
    unless("archived", ({ archived }) => archived),
  );
}
