import * as z from "zod";
import { GitHubError, PermissionError } from "../../github/errors.ts";
import { ConfigError } from "../../ui/errors.ts";
import { didYouMean } from "../../ui/suggest.ts";
import { equalsIgnoringCase } from "../../ui/text.ts";
import type { Fields } from "../json.ts";
import { grantName } from "../model.ts";
import { checksOf, type NameOf, ROLE_IDS, type Ruleset } from "../resources/rulesets/ruleset.ts";
import type { PolicyContext } from "./context.ts";

interface DirectoryEntry {
  id: number;
  name: string;
  base_role?: string | null;
}

const KINDS: Record<string, string> = { Team: "team", Integration: "app", User: "user", RepositoryRole: "role" };
const team = z.object({ id: z.number(), slug: z.string() });
const user = z.object({ id: z.number(), login: z.string() });
const installation = z.object({ app_id: z.number(), app_slug: z.string() });
const roles = z.object({
  custom_roles: z.array(z.object({ id: z.number(), name: z.string(), base_role: z.string().nullish() })).default([]),
});

/** The names and ids of teams, apps, users and roles. Each question goes to GitHub once. */
export class Directory {
  readonly #answers = new Map<string, Promise<DirectoryEntry[]>>();
  readonly #names = new Map<string, string>(
    Object.entries(ROLE_IDS).map(([name, id]) => [`RepositoryRole ${id}`, name]),
  );

  constructor(readonly policyContext: PolicyContext) {}

  /** Knows what has been resolved or learnt. */
  readonly nameOf: NameOf = (type, id) => this.#names.get(`${type} ${id}`);

  /** By custom role, in lower case. Empty for a token that may not list them. */
  async baseRoles(): Promise<Map<string, string>> {
    const roles = await this.#all("RepositoryRole").catch((error) =>
      error instanceof GitHubError ? [] : Promise.reject(error)
    );
    return new Map(
      roles.flatMap(({ name, base_role }) => base_role ? [[name.toLowerCase(), grantName(base_role)]] : []),
    );
  }

  /** The ruleset with an id in place of each name. */
  async resolved(ruleset: Ruleset): Promise<Ruleset> {
    const bypass_actors = ruleset.bypass_actors && await Promise.all(
      ruleset.bypass_actors.map(async ({ name, ...actor }) =>
        name === undefined ? actor : { ...actor, actor_id: await this.idOf(actor.actor_type, name) }
      ),
    ) as Ruleset["bypass_actors"];
    const checks = await Promise.all(
      checksOf(ruleset).map(async ({ app, ...check }): Promise<Fields> =>
        app === undefined ? check : { ...check, integration_id: await this.idOf("Integration", String(app)) }
      ),
    );
    const rules = { ...ruleset.rules };
    if (checks.length > 0) {
      rules.required_status_checks = { ...rules.required_status_checks, required_status_checks: checks };
    }
    return { ...ruleset, bypass_actors, rules };
  }

  /** A name that does not exist is a fault of the policy; a failure to look is thrown as it is. */
  async idOf(type: string, name: string): Promise<number> {
    if (type === "RepositoryRole" && Object.hasOwn(ROLE_IDS, name.toLowerCase())) return ROLE_IDS[name.toLowerCase()]!;
    const direct = await this.#byName(type, name);
    const known = direct.length > 0 ? direct : await this.#all(type);
    const found = known.find((entry) => equalsIgnoringCase(entry.name, name));
    if (found) return found.id;
    const names = [...known.map((entry) => entry.name), ...type === "RepositoryRole" ? Object.keys(ROLE_IDS) : []];
    throw new ConfigError(
      `the policy names the ${KINDS[type]} "${name}", and ${this.policyContext.owner.name} has none that you can see`,
      didYouMean(name, names) ?? "Check the name. In a ruleset, id:N stands for what cannot be looked up.",
    );
  }

  /** Finds the names in these rulesets where it can. An id without one is shown as it is. */
  async learn(rulesets: Ruleset[]): Promise<void> {
    const mentions = rulesets.flatMap((ruleset) => [
      ...(ruleset.bypass_actors ?? []).map(({ actor_type, actor_id }) => [actor_type, actor_id] as const),
      ...checksOf(ruleset).map(({ integration_id }) => ["Integration", integration_id as number | undefined] as const),
    ]);
    for (const [type, id] of mentions) {
      const lookups = type === "User"
        ? [
          () =>
            this.#ask(`${type} #${id}`, type, async () => [await this.#user("/user/{account_id}", { account_id: id })]),
        ]
        : [() => this.#all(type), () => type === "Integration" && this.#byName(type, "github-actions")];
      for (const lookup of lookups) {
        try {
          if (id !== undefined && !this.nameOf(type, id)) await lookup();
        } catch (error) {
          if (!(error instanceof GitHubError)) throw error;
        }
      }
    }
  }

  #byName(type: string, name: string): Promise<DirectoryEntry[]> {
    return this.#ask(`${type} ${name}`, type, async () => {
      if (type === "User") return [await this.#user("/users/{username}", { username: name })];
      if (type !== "Integration") return [];
      // To an App's token, a private App is forbidden rather than not found.
      return await this.policyContext.rest.get("/apps/{app_slug}", { app_slug: name }, team).then(
        ({ id, slug }) => [{ id, name: slug }],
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
        return (await rest.list("/orgs/{org}/teams", at, team)).map(({ id, slug }) => ({ id, name: slug }));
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
    const { id, login } = await this.policyContext.rest.get(path, parameters, user);
    return { id, name: login };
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
