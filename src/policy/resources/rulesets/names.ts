// Turns the names in a ruleset into ids, and back.
import type { Fields } from "../../model/json.ts";
import type { Directory, NameOf } from "../../read/directory.ts";
import type { DeclaredRuleset } from "./adoption.ts";
import { type Actor, checksOf, type Ruleset } from "./ruleset.ts";

/** The ruleset with an id in place of each name. */
export async function withIds(ruleset: DeclaredRuleset, directory: Directory): Promise<DeclaredRuleset> {
  const bypass_actors = ruleset.bypass_actors && await Promise.all(
    ruleset.bypass_actors.map(async ({ name, ...actor }) =>
      name === undefined ? actor : { ...actor, actor_id: await directory.idOf(actor.actor_type, name) }
    ),
  ) as Ruleset["bypass_actors"];
  const checks = await Promise.all(
    checksOf(ruleset).map(async ({ app, ...check }): Promise<Fields> =>
      app === undefined ? check : { ...check, integration_id: await directory.idOf("Integration", String(app)) }
    ),
  );
  const rules = { ...ruleset.rules };
  if (checks.length > 0) {
    rules.required_status_checks = { ...rules.required_status_checks, required_status_checks: checks };
  }
  return { ...ruleset, bypass_actors, rules };
}

/** Finds the names for these rulesets where it can. An id without one is shown as it is. */
export async function learnNames(rulesets: Array<Partial<Ruleset>>, directory: Directory): Promise<void> {
  for (const { bypass_actors = [], rules = {} } of rulesets) {
    for (const { actor_type, actor_id } of bypass_actors) if (actor_id) await directory.learn(actor_type, actor_id);
    for (const { integration_id: id } of checksOf({ rules })) if (id) await directory.learn("Integration", Number(id));
  }
}

const ACTOR_KEYS: Record<string, string> = { RepositoryRole: "role", Team: "team", Integration: "app", User: "user" };
const FLAG_ACTORS: Record<string, string> = { OrganizationAdmin: "org-admin", DeployKey: "deploy-key" };

/** An actor as a person would write it. */
export function actorEntry({ actor_type, actor_id, bypass_mode, name }: Actor): Fields {
  if (FLAG_ACTORS[actor_type]) return { [FLAG_ACTORS[actor_type]]: true, bypass_mode };
  return ACTOR_KEYS[actor_type]
    ? { [ACTOR_KEYS[actor_type]]: name ?? `id:${actor_id}`, bypass_mode }
    : { actor_type, actor_id, bypass_mode };
}

/** The ruleset as a person would write it: with names in place of ids. */
export function withNames(ruleset: Ruleset, nameOf: NameOf): Ruleset {
  const named = (type: string, id: number): string => nameOf(type, id) ?? `id:${id}`;
  const bypass_actors = ruleset.bypass_actors?.map((one) =>
    actorEntry({ ...one, name: nameOf(one.actor_type, one.actor_id!) })
  ) as Actor[] | undefined;
  const checks = checksOf(ruleset).map(({ context, integration_id: id }) => ({
    context,
    ...id && { app: named("Integration", id as number) },
  }));
  const rules = { ...ruleset.rules };
  if (checks.length > 0) {
    rules.required_status_checks = { ...rules.required_status_checks, required_status_checks: checks };
  }
  return { ...ruleset, bypass_actors, rules };
}
