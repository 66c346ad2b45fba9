// The traits that a listing lacks: teams and custom properties. They are read only where criteria name them.
import { isDeepStrictEqual } from "node:util";
import pMap from "p-map";
import type { GitHub } from "../github/client.ts";
import { GitHubError } from "../github/errors.ts";
import {
  type PropertyDefinition,
  type PropertyValues,
  readPropertyDefinitions,
  readPropertyValues,
  readRepoPropertyValues,
} from "../github/properties.ts";
import type { Owner, Repo } from "../github/repo.ts";
import { readRepoTeams, readTeamParents, readTeamRepos } from "../github/teams.ts";
import { UserError } from "../ui/errors.ts";
import { equalsIgnoringCase } from "../ui/text.ts";
import { type LabelledCriteria, suggestValue } from "./criteria.ts";
import { suggestAmong } from "./filters.ts";

const READS_AT_ONCE = 8;

/** What a policy is about to make or change, and so may be named before it exists. */
export interface Planned {
  /** Slugs that the policy knows and GitHub does not: those of new teams, and former ones. */
  absentTeams?: Set<string>;
  /** These lie on top of GitHub's definitions. */
  properties?: Array<Partial<PropertyDefinition> & { property_name: string }>;
}

/** Asks each question once. Any failure is thrown, since a selection that is half known is a wrong one. */
export class TraitReader {
  readonly #teamRepos = new Map<string, Promise<Set<number>>>();
  #teamParents?: Promise<Map<string, string | undefined>>;
  #definitions?: Promise<PropertyDefinition[]>;
  #values?: Promise<Map<number, PropertyValues>>;

  constructor(readonly github: GitHub, readonly owner: Owner) {}

  /** Checks that what the criteria name exists, and gives the repos the traits that it takes to judge them. */
  async fill(repos: Repo[], all: LabelledCriteria[], planned: Planned = {}): Promise<void> {
    for (const { criteria, label } of all) {
      const teams = (criteria.grantees ?? criteria.teams)?.filter((slug) => !planned.absentTeams?.has(slug)) ?? [];
      await pMap(teams, (slug) => this.#addTeam(repos, slug, label("teams")), { concurrency: READS_AT_ONCE });
      if (Object.keys(criteria.properties ?? {}).length === 0) continue;
      criteria.propertyDefaults = await this.#reading(label("properties"), "custom properties", async () => {
        const live = await (this.#definitions ??= readPropertyDefinitions(this.github, this.owner.name));
        const defaults = checkProperties({ criteria, label }, [...live, ...planned.properties ?? []], this.owner);
        await this.#addProperties(repos, live);
        return defaults;
      });
    }
  }

  /** `label` names the input that needs them. */
  teamParents(label: string): Promise<Map<string, string | undefined>> {
    return this.#reading(label, "teams", () => this.#teamParents ??= readTeamParents(this.github, this.owner.name));
  }

  /** Those of a team's repos that it has only through the teams above it. */
  async inheritedBy(slug: string, repos: Repo[], label: string): Promise<Repo[]> {
    const parent = (await this.teamParents(label)).get(slug);
    if (!parent) return [];
    const above = await this.#reposOf(parent, label);
    const doubtful = repos.filter(({ id }) => above.has(id));
    const granted = await this.#reading(
      label,
      "teams",
      () => pMap(doubtful, (repo) => readRepoTeams(this.github, repo), { concurrency: READS_AT_ONCE }),
    );
    return doubtful.filter((_, index) => !granted[index]!.includes(slug));
  }

  async #addTeam(repos: Repo[], slug: string, label: string): Promise<void> {
    const ids = await this.#reposOf(slug, label);
    for (const repo of repos.filter(({ id }) => ids.has(id))) repo.teams = [...new Set(repo.teams).add(slug)];
  }

  #reposOf(slug: string, label: string): Promise<Set<number>> {
    const read = () =>
      readTeamRepos(this.github, this.owner.name, slug).catch(async (error) => {
        if (!(error instanceof GitHubError && error.status === 404)) throw error;
        const known = await this.teamParents(label);
        if (known.has(slug)) throw error;
        throw new UserError(
          `${keyOf(label)}: ${this.owner.name} has no team "${slug}" that you can see`,
          suggestAmong([slug], [...known.keys()], "teams"),
        );
      });
    return this.#reading(label, "teams", () => this.#teamRepos.getOrInsertComputed(slug, read));
  }

  /** GitHub shows a default like any other value. It is left out here, so that a policy's new default takes its place. */
  async #addProperties(repos: Repo[], definitions: PropertyDefinition[]): Promise<void> {
    const defaults = new Map(definitions.map((one) => [one.property_name, defaultOf(one)]));
    const listed = await (this.#values ??= readPropertyValues(this.github, this.owner.name));
    await pMap(repos.filter(({ properties }) => !properties), async (repo) => {
      // The list can lack a repo that was made, or passed over, while it was being read.
      const values = listed.get(repo.id) ?? await readRepoPropertyValues(this.github, repo);
      const own = values.entries().filter(([name, value]) => !isDeepStrictEqual([value].flat(), defaults.get(name)));
      repo.properties = new Map(own.map(([name, value]) => [name.toLowerCase(), [value].flat()]));
    }, { concurrency: READS_AT_ONCE });
  }

  async #reading<T>(label: string, what: string, read: () => Promise<T>): Promise<T> {
    const { github, owner } = this;
    if (owner.kind === "user") {
      throw new UserError(`${keyOf(label)}: ${owner.name} is a personal account, and has no ${what}`, "Leave it out.");
    }
    const failure = `${keyOf(label)}: the ${what} of ${owner.name} cannot be read`;
    if (github.login.kind === "anonymous") {
      throw new UserError(`${failure} without a token`, "Set GITHUB_TOKEN, or run `gh auth login`.");
    }
    try {
      return await read();
    } catch (error) {
      if (!(error instanceof GitHubError)) throw error;
      // As a GitHubError a refusal would pass for an outage, and `--status` would go on from disk.
      const message = `${failure}: ${error.message}`;
      throw error.isTransient ? new GitHubError(message, error.hint, error.status) : new UserError(message, error.hint);
    }
  }
}

/** A file's key is labelled with its colon. */
function keyOf(label: string): string {
  return label.replace(/:$/, "");
}

function defaultOf({ required, default_value }: Partial<PropertyDefinition>): string[] {
  return required && default_value ? [default_value].flat() : [];
}

/** Refuses a property or a value that no repo can have. Gives the defaults of the properties that are named. */
function checkProperties(
  { criteria, label }: LabelledCriteria,
  definitions: NonNullable<Planned["properties"]>,
  owner: Owner,
): Map<string, string[]> {
  const defaults = new Map<string, string[]>();
  const refusal = (cause: string, hint: string) => new UserError(`${keyOf(label("properties"))}: ${cause}`, hint);
  for (const [name, values] of Object.entries(criteria.properties ?? {})) {
    const versions = definitions.filter(({ property_name }) => equalsIgnoringCase(property_name, name));
    if (versions.length === 0) {
      const names = definitions.map(({ property_name }) => property_name);
      throw refusal(`${owner.name} has no custom property "${name}"`, suggestAmong([name], names, "properties"));
    }
    const definition: Partial<PropertyDefinition> = Object.assign({}, ...versions);
    const { value_type, allowed_values } = definition;
    const allowed = value_type === "true_false" ? ["true", "false"] : allowed_values ?? [];
    const stray = values.find((value) => !allowed.some((one) => equalsIgnoringCase(one, value)));
    if (allowed.length > 0 && stray !== undefined) {
      throw refusal(
        `"${stray}" is not a value of ${name}`,
        stray.includes(",")
          ? "Give each value by itself. One match is enough."
          : suggestValue([stray], allowed, "values"),
      );
    }
    defaults.set(name.toLowerCase(), defaultOf(definition));
  }
  return defaults;
}
