import { type Fields, isFields, type Json, normalized, overlaid, projected } from "../../model/json.ts";

/** Until it is resolved, a declared actor may have a `name` in place of its id. */
export interface Actor extends Fields {
  actor_type: string;
  actor_id?: number;
  name?: string;
  bypass_mode: string;
}

export type Ruleset = {
  target: string;
  enforcement: string;
  conditions: Fields;
  /** Absent where the token may not see them. */
  bypass_actors?: Actor[];
  /** Parameters by rule type. */
  rules: Record<string, Fields>;
};

export interface RestRuleset {
  id: number;
  name: string;
  source_type?: string;
  target?: string;
  enforcement: string;
  conditions?: Fields | null;
  bypass_actors?: Array<{ actor_type: string; actor_id?: number | null; bypass_mode?: string }>;
  rules?: Array<{ type: string; parameters?: Fields }>;
}

/** These have no id, although GitHub may read one back. */
export const ACTORS_WITHOUT_ID = ["OrganizationAdmin", "DeployKey", "EnterpriseOwner"];

export const ACTORS_HIDDEN = "GitHub shows its bypass actors only to those who may edit it";

export function actor(type: string, id: number | null | undefined, mode = "always"): Actor {
  return {
    actor_type: type,
    actor_id: ACTORS_WITHOUT_ID.includes(type) ? undefined : id ?? undefined,
    bypass_mode: mode,
  };
}

export function rulesetFromRest(
  { target = "branch", enforcement, conditions, bypass_actors, rules = [] }: RestRuleset,
): Ruleset {
  return normalized({
    target,
    enforcement,
    conditions: withConditionDefaults(conditions ?? {}, target),
    bypass_actors: bypass_actors?.map((one) => actor(one.actor_type, one.actor_id, one.bypass_mode)),
    rules: Object.fromEntries(rules.map(({ type, parameters }) => [type, parameters ?? {}])),
  });
}

export function withConditionDefaults(conditions: Fields, target: string): Fields {
  const { ref_name, ...others } = normalized(conditions);
  const all = target === "branch" || target === "tag" ? { ref_name: ref_name ?? {}, ...others } : others;
  return Object.fromEntries(
    Object.entries(all).map(([name, condition]) => {
      if (!isFields(condition) || name === "repository_id") return [name, condition];
      const sourced = (list: Json = []): Json =>
        name === "repository_property"
          ? (list as Fields[]).map((property) => ({ source: "custom", ...property }))
          : list;
      return [name, { ...condition, include: sourced(condition.include), exclude: sourced(condition.exclude) }];
    }),
  );
}

/**
 * What GitHub has, as far as the policy speaks of it. The list of rules is exact, but a parameter that is not declared
 * is no drift: GitHub adds new ones unannounced.
 */
export function comparable(found: Ruleset, declared: Ruleset): Ruleset {
  const narrowed = (all: Fields, wanted: Fields): Fields =>
    Object.fromEntries(
      Object.entries(all).map(([key, value]) => {
        const counterpart = wanted[key];
        return [key, isFields(value) && isFields(counterpart) ? projected(value, counterpart) : value];
      }),
    );
  return {
    ...found,
    conditions: narrowed(found.conditions, declared.conditions),
    rules: narrowed(found.rules, declared.rules) as Ruleset["rules"],
  };
}

/** What GitHub demands of a new rule, with the values that its own form starts from. */
const FIRST_VALUES: Record<string, Fields> = {
  merge_queue: {
    check_response_timeout_minutes: 60,
    grouping_strategy: "ALLGREEN",
    max_entries_to_build: 5,
    max_entries_to_merge: 5,
    merge_method: "MERGE",
    min_entries_to_merge: 1,
    min_entries_to_merge_wait_minutes: 5,
  },
};

/** The body of a write. Parameters of `live` that are not declared are carried over, since a PUT replaces them all. */
export function rulesetToRest(name: string, { rules, conditions, ...rest }: Ruleset, live?: Ruleset): Fields {
  return {
    name,
    ...rest,
    conditions: Object.fromEntries(
      Object.entries(conditions).map((
        [key, value],
      ) => [key, overlaid(live?.conditions[key], value)]),
    ),
    rules: Object.entries(rules).map(([type, declared]) => {
      const parameters = overlaid(live?.rules[type] ?? FIRST_VALUES[type], declared) as Fields;
      return Object.keys(parameters).length > 0 ? { type, parameters } : { type };
    }),
  };
}

export function checksOf({ rules }: Pick<Ruleset, "rules">): Fields[] {
  return rules.required_status_checks?.required_status_checks as Fields[] | undefined ?? [];
}
