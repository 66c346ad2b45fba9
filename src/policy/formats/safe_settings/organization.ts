// What safe-settings does to the organization itself: its rulesets, and the teams that it makes.
import type { Part } from "../../../config/part.ts";
import { oneOf, text } from "../../../config/schema.ts";
import type { Fleet } from "../../../fleet/fleet.ts";
import { GitHubError } from "../../../github/errors.ts";
import { UserError, type Warn } from "../../../ui/errors.ts";
import { emptyLayer, type Layer } from "../../model/policy.ts";
import { slugOf } from "../../resources/org/teams/slug.ts";
import { isGiven } from "../settings_app/keys.ts";
import { readRulesets } from "../settings_app/rulesets.ts";

export function slugIn(grant: Part): string {
  return slugOf(grant.at("name").parse(text));
}

/** One grant for each team that GitHub does not have. A token that may not list the teams finds none. */
export async function missingTeams(grants: Part[], { traits, owner }: Fleet): Promise<Part[]> {
  if (grants.length === 0 || owner.kind === "user") return [];
  const live = await traits.teamParents("teams").catch((error) => {
    if (error instanceof GitHubError || !(error instanceof UserError)) throw error;
  });
  const bySlug = Map.groupBy(grants.filter((grant) => live && !live.has(slugIn(grant))), slugIn);
  return [...bySlug.values()].map((all) => all.find((grant) => isGiven(grant.at("privacy"))) ?? all[0]!);
}

export function organizationOf(settings: Part, newTeams: Part[], additive: string[], warn: Warn): Layer | undefined {
  const layer: Layer = { ...emptyLayer(), parts: [settings] };
  const rulesets = settings.at("rulesets");
  if (isGiven(rulesets)) {
    layer.items.rulesets = readRulesets(rulesets, true, { warn, isSafeSettings: true });
    layer.reconcile = { rulesets: additive.includes("rulesets") ? "additive" : "authoritative" };
  }
  if (newTeams.length > 0) {
    layer.items.org_teams = new Map(newTeams.map((grant) => {
      const privacy = grant.at("privacy").parse(oneOf("closed", "secret").nullish());
      return [slugIn(grant), { name: grant.at("name").parse(text), ...privacy && { privacy } }];
    }));
  }
  return Object.keys(layer.items).length > 0 ? layer : undefined;
}
