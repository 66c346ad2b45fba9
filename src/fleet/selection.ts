import { compileRegex, type Matcher } from "../config/pattern.ts";
import { readTextFile } from "../config/text_file.ts";
import { fullName, type Owner, type Repo } from "../github/repo.ts";
import { asUsage, UsageError } from "../ui/errors.ts";
import { equalsIgnoringCase } from "../ui/text.ts";
import type { Settings } from "./dotfile.ts";
import { matchesAny, parseNamePattern, parseRepoList, parseRepoName, type RepoName } from "./names.ts";

export interface SelectionFlags {
  repo?: string[];
  repos?: string;
  match?: string[];
  exclude?: string[];
  topic?: string[];
  language?: string[];
  repoLimit?: number;
  shard?: { index: number; count: number };
}

/** Which repos a command works on: those that the dotfile includes, narrowed by the flags. */
export class Selection {
  /** The repos asked for one by one, if any were. */
  readonly named?: string[];
  /** Whether `exclude_repos` covers a name. */
  readonly excludesName: Matcher;
  readonly #dotfileAllowsName: Matcher;
  readonly #flagsAllowName: Matcher;

  constructor(readonly owner: Owner, readonly settings: Settings, readonly flags: SelectionFlags, cwd = ".") {
    const included = matchesAny(settings.include_repos);
    this.excludesName = matchesAny(settings.exclude_repos);
    this.#dotfileAllowsName = (name) =>
      !this.excludesName(name) && (settings.include_repos.length === 0 || included(name));

    this.named = namedRepos(owner, flags, cwd);
    const isNamed = matchesAny(this.named?.map((name) => name.toLowerCase()) ?? [() => true]);
    const isMatched = matchesAny(asUsage("--match", () => flags.match?.map(compileRegex)) ?? [() => true]);
    const isDropped = matchesAny(asUsage("--exclude", () => flags.exclude?.map(parseNamePattern)) ?? []);
    this.#flagsAllowName = (name) => isNamed(name) && isMatched(name) && !isDropped(name);
  }

  /** Whether a repo of this name could be selected. */
  allowsName(name: string): boolean {
    return this.#dotfileAllowsName(name) && this.#flagsAllowName(name);
  }

  /** Whether the dotfile includes a repo. */
  includes(repo: Repo): boolean {
    const { settings } = this;
    return (repo.visibility === "public" ? settings.include_public : settings.include_private) &&
      (settings.include_archived || !repo.archived) &&
      (settings.include_forks || !repo.fork) &&
      hasTraits(repo, settings.topics, settings.languages) &&
      this.#dotfileAllowsName(repo.name);
  }

  select(repos: Repo[]): Repo[] {
    const { repoLimit, shard } = this.flags;
    // The limit comes first, so that the shards together make up the run without --shard.
    return this.#matching(repos).slice(0, repoLimit || undefined)
      .filter((repo) => !shard || repo.id % shard.count === shard.index - 1);
  }

  /** Whether the flags leave a folder in, whatever the dotfile says. Without its repo, only its name can tell. */
  flagsAllow(name: string, repo?: Repo): boolean {
    const { topic = [], language = [], shard } = this.flags;
    if (!this.#flagsAllowName(name)) return false;
    if (!repo) return topic.length + language.length === 0 && !shard;
    return hasTraits(repo, topic, language) && (!shard || repo.id % shard.count === shard.index - 1);
  }

  /** The filters in force that take GitHub's facts about each repo. */
  get serverFilters(): string[] {
    const { settings, flags } = this;
    const filters = {
      include_public: !settings.include_public,
      include_private: !settings.include_private,
      include_forks: !settings.include_forks,
      topics: settings.topics.length,
      languages: settings.languages.length,
      "--topic": flags.topic,
      "--language": flags.language,
      "--repo-limit": flags.repoLimit,
      "--shard": flags.shard,
    };
    return Object.entries(filters).flatMap(([name, isInForce]) => isInForce ? [name] : []);
  }

  /** This selection without those filters. */
  byNameAlone(): Selection {
    const open = { include_public: true, include_private: true, include_forks: true, topics: [], languages: [] };
    const { match, exclude } = this.flags;
    return new Selection(this.owner, { ...this.settings, ...open }, { repo: this.named, match, exclude });
  }

  /** The repos that only `--repo-limit` leaves out. */
  beyondLimit(repos: Repo[]): Repo[] {
    return this.flags.repoLimit ? this.#matching(repos).slice(this.flags.repoLimit) : [];
  }

  #matching(repos: Repo[]): Repo[] {
    const { topic = [], language = [] } = this.flags;
    return repos.filter((repo) =>
      this.includes(repo) && this.#flagsAllowName(repo.name) && hasTraits(repo, topic, language)
    );
  }
}

function hasTraits(repo: Repo, topics: string[], languages: string[]): boolean {
  const hasOneOf = (wanted: string[], present: string[]): boolean =>
    wanted.length === 0 || wanted.some((one) => present.some((other) => equalsIgnoringCase(one, other)));
  return hasOneOf(topics, repo.topics) && hasOneOf(languages, repo.language ? [repo.language] : []);
}

function namedRepos(owner: Owner, { repo, repos }: SelectionFlags, cwd: string): string[] | undefined {
  if (repo === undefined && repos === undefined) return undefined;
  const fromFlags = (repo ?? []).map((text): RepoName => {
    const parsed = parseRepoName(text);
    if (parsed) return parsed;
    throw new UsageError(`--repo: "${text}" is not a repo name`, "Repeat --repo for several repos, or use --match.");
  });
  const fromFile = repos === undefined ? [] : parseRepoList(readTextFile(cwd, repos), repos);
  return [...fromFlags, ...fromFile].map(({ name, owner: written }) => {
    if (written === undefined || equalsIgnoringCase(written, owner.name)) return name;
    throw new UsageError(
      `${fullName({ owner: written, name })} does not belong to ${owner.name}`,
      "One run works on one owner. Choose it with --org or --user.",
    );
  });
}
