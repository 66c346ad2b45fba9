import * as z from "zod";
import { GitHubError, PermissionError } from "../../github/errors.ts";
import { fullName } from "../../github/repo.ts";
import { findRepo } from "../../github/repos.ts";
import { ConfigError } from "../../ui/errors.ts";
import { didYouMean } from "../../ui/suggest.ts";
import { equalsIgnoringCase } from "../../ui/text.ts";
import { type ActorLookup, readActor } from "./allowances.ts";
import type { PolicyContext } from "./context.ts";
import { provisionalTeam, provisionalTeams, replacingProvisional } from "./provisional.ts";

interface DirectoryEntry {
  id: number;
  name: string;
  nodeId?: string;
  base_role?: string | null;
}

/** A team or a repo that the policy makes exist, so that it may be named before GitHub has it. */
export interface Expected {
  type: "Team" | "Repository";
  name: string;
  /** It may exist under one of these, and is then renamed. */
  aliases?: string[];
}

export type NameOf = (actorType: string, id: number) => string | undefined;

/** GitHub does not document these. */
export const ROLE_IDS: Readonly<Record<string, number>> = { maintain: 2, write: 4, admin: 5 };

const NODE_TYPES = { User: "User", Team: "Team", Integration: "App" };
export type ActorType = keyof typeof NODE_TYPES;

/** A node id in its older form, which GitHub still takes. The list of installed Apps gives only their numbers. */
export function nodeIdFromNumber(type: ActorType, id: number | string): string {
  return btoa(`0${NODE_TYPES[type].length}:${NODE_TYPES[type]}${id}`);
}

function nodeIdOfEntry(type: ActorType, { id, nodeId }: DirectoryEntry): string {
  return nodeId ?? nodeIdFromNumber(type, id);
}

const KINDS: Record<string, string> = { Team: "team", Integration: "app", User: "user", RepositoryRole: "role" };
const team = z.object({ id: z.number(), node_id: z.string().optional(), slug: z.string() });
const user = z.object({ id: z.number(), node_id: z.string().optional(), login: z.string() });
const installation = z.object({ app_id: z.number(), app_slug: z.string() });
const roles = z.object({
  custom_roles: z.array(z.object({ id: z.number(), name: z.string(), base_role: z.string().nullish() })).default([]),
});

/** The names and ids of teams, apps, users and roles. Each question goes to GitHub once. */
export class Directory {
  readonly #answers = new Map<string, Promise<DirectoryEntry[]>>();
  readonly #actors = new Map<string, Promise<ActorLookup>>();
  readonly #names = new Map<string, string>(
    Object.entries(ROLE_IDS).map(([name, id]) => [`RepositoryRole ${id}`, name]),
  );

  readonly #expected = new Map<string, string[]>();
  /** By alias: the team that the policy declares in its place. */
  readonly #successors = new Map<string, string>();
  readonly #namedTeams = new Set<string>();
  readonly #postponed = new Set<string>();
  /** How often it has given a provisional id. */
  provisionalIds = 0;

  constructor(readonly policyContext: PolicyContext) {}

  expect({ type, name, aliases = [] }: Expected): void {
    this.#expected.set(`${type} ${name.toLowerCase()}`, aliases);
    if (type === "Team") { for (const alias of aliases) this.#successors.set(alias, name); }
  }

  /** The policy makes it exist, but not in this run. */
  postpone({ type, name }: Expected): void {
    this.#postponed.add(`${type} ${name.toLowerCase()}`);
  }

  isExpected(type: Expected["type"], name: string): boolean {
    return this.#expected.has(`${type} ${name.toLowerCase()}`);
  }

  /** The slug that a team has once the policy is applied. It throws as `idOf` does. */
  async teamSlug(name: string): Promise<string> {
    if (this.isExpected("Team", name)) return name;
    const id = await this.idOf("Team", name);
    const successor = this.#successors.get(name.toLowerCase());
    return successor && await this.idOf("Team", successor) === id ? successor : name;
  }

  /** Whether a grant, a rule or a reviewer has had this team looked up. */
  isNamedTeam(slug: string): boolean {
    return this.#namedTeams.has(slug);
  }

  /** To be called once teams have been made or renamed. */
  forgetTeams(): void {
    this.#answers.delete("Team");
  }

  /** The value with the real id in place of each provisional one, for the teams that exist by now. */
  async withRealIds<T>(value: T): Promise<T> {
    if (provisionalTeams(value).length === 0) return value;
    const teams = new Map((await this.#all("Team")).map((entry) => [entry.name.toLowerCase(), entry]));
    return replacingProvisional(value, (slug, isNodeId) => {
      const team = teams.get(slug);
      return team && (isNodeId ? nodeIdOfEntry("Team", team) : team.id);
    });
  }

  /** Undefined if there is no such repo, or not yet. */
  async repoId(name: string): Promise<number | undefined> {
    const { github, owner, listing } = this.policyContext;
    const listed = listing.repos.find((repo) => equalsIgnoringCase(repo.name, name));
    const repo = listed ?? await findRepo(github, owner.name, name, [404]);
    // A former name redirects.
    return repo && equalsIgnoringCase(fullName(repo), `${owner.name}/${name}`) ? repo.id : undefined;
  }

  /** Knows what has been resolved or learnt. */
  readonly nameOf: NameOf = (type, id) => this.#names.get(`${type} ${id}`);

  /** By custom role, in lower case. Empty for a token that may not list them. */
  async baseRoles(): Promise<Map<string, string>> {
    const roles = await this.#all("RepositoryRole").catch((error) =>
      error instanceof GitHubError ? [] : Promise.reject(error)
    );
    return new Map(
      roles.flatMap(({ name, base_role }) => base_role ? [[name.toLowerCase(), base_role]] : []),
    );
  }

  /** A name that does not exist is a fault of the policy; a failure to look is thrown as it is. */
  async idOf(type: string, name: string): Promise<number> {
    if (type === "RepositoryRole" && Object.hasOwn(ROLE_IDS, name.toLowerCase())) return ROLE_IDS[name.toLowerCase()]!;
    return (await this.#find(type, name)).id;
  }

  /** The same for GraphQL. In place of a name it takes `id:` and a number or a node id. */
  async nodeIdOf(type: ActorType, name: string): Promise<string> {
    const given = /^id:(.+)/.exec(name)?.[1];
    if (given) return /^\d+$/.test(given) ? nodeIdFromNumber(type, given) : given;
    return nodeIdOfEntry(type, await this.#find(type, name));
  }

  actorWithId(nodeId: string): Promise<ActorLookup> {
    return this.#actors.getOrInsertComputed(nodeId, () => readActor(this.policyContext.github, nodeId));
  }

  async #find(type: string, name: string): Promise<DirectoryEntry> {
    if (type === "Team") this.#namedTeams.add(name.toLowerCase());
    const direct = await this.#byName(type, name);
    const known = direct.length > 0 ? direct : await this.#all(type);
    const aliases = this.#expected.get(`${type} ${name.toLowerCase()}`);
    const [found] = [name, ...aliases ?? []].flatMap((one) =>
      known.filter((entry) => equalsIgnoringCase(entry.name, one))
    );
    if (found) return found;
    if (aliases) {
      const entry = provisionalTeam(name);
      this.provisionalIds++;
      this.#names.set(`${type} ${entry.id}`, name);
      return entry;
    }
    const successor = type === "Team" && this.#successors.get(name.toLowerCase());
    if (successor) return await this.#find(type, successor);
    if (this.#postponed.has(`${type} ${name.toLowerCase()}`)) {
      throw new ConfigError(
        `the policy makes the ${KINDS[type]} "${name}", but not in this run, which leaves the organization alone`,
        "First apply it to all repos, or to the first shard.",
      );
    }
    const names = [...known.map((entry) => entry.name), ...type === "RepositoryRole" ? Object.keys(ROLE_IDS) : []];
    throw new ConfigError(
      `the policy names the ${KINDS[type]} "${name}", and ${this.policyContext.owner.name} has none that you can see`,
      didYouMean(name, names) ??
        "Check the name. In a ruleset or a protection rule, id:N stands for what cannot be looked up.",
    );
  }

  /** Finds the name of an id, for `nameOf`, if it can. */
  async learn(type: string, id: number): Promise<void> {
    const lookups = type === "User"
      ? [
        () =>
          this.#ask(`${type} #${id}`, type, async () => [await this.#user("/user/{account_id}", { account_id: id })]),
      ]
      : [() => this.#all(type), () => type === "Integration" && this.#byName(type, "github-actions")];
    for (const lookup of lookups) {
      try {
        if (!this.nameOf(type, id)) await lookup();
      } catch (error) {
        if (!(error instanceof GitHubError)) throw error;
      }
    }
  }

  #byName(type: string, name: string): Promise<DirectoryEntry[]> {
    return this.#ask(`${type} ${name}`, type, async () => {
      if (type === "User") return [await this.#user("/users/{username}", { username: name })];
      if (type !== "Integration") return [];
      // To an App's token, a private App is forbidden rather than not found.
      return await this.policyContext.rest.get("/apps/{app_slug}", { app_slug: name }, team).then(
        ({ id, node_id, slug }) => [{ id, name: slug, nodeId: node_id }],
        (error) => error instanceof GitHubError && error.status === 403 ? [] : Promise.reject(error),
      );
    });
  }

  #all(type: string): Promise<DirectoryEntry[]> {
    const { rest, owner } = this.policyContext;
    const at = { org: owner.name };
    return this.#ask(type, type, async () => {
      if (owner.kind === "user") return [];
      if (type === "Team") {
        return (await rest.list("/orgs/{org}/teams", at, team)).map(({ id, node_id, slug }) => ({
          id,
          name: slug,
          nodeId: node_id,
        }));
      }
      if (type === "RepositoryRole") {
        return (await rest.get("/orgs/{org}/custom-repository-roles", at, roles)).custom_roles;
      }
      if (type !== "Integration") return [];
      const installed = await rest.list("/orgs/{org}/installations", at, installation, { key: "installations" });
      return installed.map(({ app_id, app_slug }) => ({ id: app_id, name: app_slug }));
    });
  }

  async #user(path: string, parameters: Record<string, unknown>): Promise<DirectoryEntry> {
    const { id, node_id, login } = await this.policyContext.rest.get(path, parameters, user);
    return { id, name: login, nodeId: node_id };
  }

  #ask(question: string, type: string, read: () => Promise<DirectoryEntry[]>): Promise<DirectoryEntry[]> {
    if (!this.#answers.has(question)) {
      const answer = read().then((entries) => {
        for (const { id, name } of entries) this.#names.set(`${type} ${id}`, name);
        return entries;
      }, (error) => {
        // A whole list is "not found" by a token that lacks its scope.
        const isRefused = question === type && error instanceof PermissionError;
        return error instanceof GitHubError && error.status === 404 && !isRefused ? [] : Promise.reject(error);
      });
      this.#answers.set(question, answer);
    }
    return this.#answers.get(question)!;
  }
}
