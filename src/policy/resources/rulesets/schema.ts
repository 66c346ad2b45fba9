import * as z from "zod";
import { anyValue, fields, flag, listOf, oneOf, refined, text, wholeNumber } from "../../../config/schema.ts";
import { ConfigError } from "../../../ui/errors.ts";
import type { Fields } from "../../model/json.ts";
import { nameOrId, PARAMETERS, parameters } from "./parameters.ts";
import { type Actor, actor, ACTORS_WITHOUT_ID, type Ruleset, withConditionDefaults } from "./ruleset.ts";

export { KNOWN_RULES } from "./parameters.ts";

const NAMED_ACTORS = {
  role: "RepositoryRole",
  "custom-role": "RepositoryRole",
  team: "Team",
  app: "Integration",
  user: "User",
} as const;

const bypassActor = refined(
  fields({
    role: text.optional(),
    "custom-role": text.optional(),
    team: text.optional(),
    app: text.optional(),
    user: text.optional(),
    "org-admin": flag.optional(),
    "deploy-key": flag.optional(),
    actor_type: text.optional(),
    actor_id: wholeNumber.nullish(),
    bypass_mode: oneOf("always", "pull_request", "exempt").default("always"),
  }),
  (entry): Actor => {
    const { bypass_mode, actor_type, actor_id } = entry;
    const found = [
      ...Object.entries(NAMED_ACTORS).flatMap(([key, type]) => {
        const written = entry[key as keyof typeof NAMED_ACTORS];
        return written === undefined
          ? []
          : [{ ...actor(type, nameOrId(written).id, bypass_mode), name: nameOrId(written).name }];
      }),
      ...entry["org-admin"] ? [actor("OrganizationAdmin", null, bypass_mode)] : [],
      ...entry["deploy-key"] ? [actor("DeployKey", null, bypass_mode)] : [],
      ...actor_type ? [actor(actor_type, actor_id, bypass_mode)] : [],
    ];
    if (found.length !== 1) {
      throw new ConfigError("give exactly one actor", "Write role, team, app, user, org-admin or deploy-key.");
    }
    if (actor_type && !actor_id && !ACTORS_WITHOUT_ID.includes(actor_type)) {
      throw new ConfigError(`${actor_type} needs an actor_id`, "Or name it, as in `team: platform`.");
    }
    return found[0]!;
  },
);

const enabled = refined(flag, (isOn) => {
  if (!isOn) {
    throw new ConfigError(
      "a rule cannot be switched off, and Terraform enforces it anyway",
      "Remove the rule, or this key.",
    );
  }
});

const rule = fields({ type: text, parameters: z.record(z.string(), anyValue).nullish(), enabled: enabled.optional() })
  .transform(
    ({ type, parameters: given }, context) => {
      const schema = Object.hasOwn(PARAMETERS, type) ? PARAMETERS[type]! : z.any();
      const result = schema.safeParse(given ?? {}, { reportInput: true });
      for (const issue of result.error?.issues ?? []) {
        context.issues.push({ ...issue, path: ["parameters", ...issue.path] } as never);
      }
      return [type, result.data as Fields] as const;
    },
  );

const rules = refined(listOf(rule), (entries) => {
  const twice = [...Map.groupBy(entries, ([type]) => type)].find(([, all]) => all.length > 1);
  if (twice) {
    throw new ConfigError(`the rule ${twice[0]} stands twice`, "Keep one, or put the other in a second ruleset.");
  }
  return Object.fromEntries(entries);
});

const names = { include: listOf(text).optional(), exclude: listOf(text).optional() };
const properties = listOf(
  parameters({ name: text, property_values: listOf(text), source: oneOf("custom", "system").optional() }),
);
const conditions = fields({
  ref_name: fields(names).nullish(),
  repository_name: fields({ ...names, protected: flag.optional() }).optional(),
  repository_id: fields({ repository_ids: listOf(wholeNumber) }).optional(),
  repository_property: fields({ include: properties.optional(), exclude: properties.optional() }).optional(),
});

const rulesetName = refined(text, (name) => {
  if (/^\P{Cc}+$/u.test(name)) return name;
  throw new ConfigError("a ruleset's name is one line of text", "Correct it.");
});

/** What GitHub adds to a ruleset that it exports. */
const EXPORTED = ["id", "node_id", "source_type", "created_at", "updated_at", "current_user_can_bypass", "_links"];

/** Any part may be absent, since it may override a template. */
export const rulesetEntry = fields({
  name: rulesetName.optional(),
  template: text.optional(),
  source: text.optional(),
  target: oneOf("branch", "tag", "push", "repository").optional(),
  enforcement: oneOf("active", "evaluate", "disabled").optional(),
  conditions: conditions.nullish(),
  bypass_actors: listOf(bypassActor).nullable().transform((actors) => actors ?? []).optional(),
  rules: rules.optional(),
  ...Object.fromEntries(EXPORTED.map((key) => [key, anyValue.optional()])) as Record<never, never>,
});

export type RulesetEntry = z.output<typeof rulesetEntry>;

export const SECTIONS = ["target", "enforcement", "conditions", "bypass_actors"] as const;

/** In our own format it can also leave parts to what GitHub has, and take over a ruleset of another name. */
export const ownRulesetEntry = fields({
  ...rulesetEntry.shape,
  keep: listOf(oneOf(...SECTIONS, "rules")).optional(),
  without: listOf(text).optional(),
  aliases: listOf(rulesetName).optional(),
});

export type OwnRulesetEntry = z.output<typeof ownRulesetEntry>;

export function isForOrganization({ conditions }: RulesetEntry): boolean {
  return Object.keys(conditions ?? {}).some((key) => key.startsWith("repository_"));
}

export function completeRuleset(entry: RulesetEntry, forOrganization: boolean): Ruleset {
  const { target = "branch", enforcement = "active", bypass_actors = [], rules } = entry;
  if (!rules) throw new ConfigError("a ruleset needs rules", "Add `rules`.");
  if (isForOrganization(entry) && !forOrganization) {
    throw new ConfigError("only an organization's ruleset can choose repositories", "List it under org_rulesets.");
  }
  const everyRepo = forOrganization && !isForOrganization(entry) ? { repository_name: { include: ["~ALL"] } } : {};
  return {
    target,
    enforcement,
    bypass_actors,
    rules,
    conditions: withConditionDefaults({ ...entry.conditions as Fields, ...everyRepo }, target),
  };
}
