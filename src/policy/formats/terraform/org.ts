// What terraform-github-config-as-yaml says of the organization: its settings, webhooks, members and teams.
import type { Part } from "../../../config/part.ts";
import { flag, text } from "../../../config/schema.ts";
import type { Warn } from "../../../ui/errors.ts";
import { didYouMean } from "../../../ui/suggest.ts";
import { emptyLayer, type Layer } from "../../model/policy.ts";
import { slugOf } from "../../resources/org/teams/slug.ts";
import { variableIn } from "../../resources/secrets/reference.ts";
import { type Layout, ownsOrganization } from "../layout.ts";
import { warnUnsupported } from "../shared.ts";
import { lastOfEachKey, OptionalItems, secretFrom } from "../translation.ts";
import { MEMBERSHIP_SWITCH } from "./schema.ts";

const ENTERPRISE_SETTINGS = [
  "advanced_security_enabled_for_new_repositories",
  "secret_scanning_enabled_for_new_repositories",
  "secret_scanning_push_protection_enabled_for_new_repositories",
  "members_can_create_internal_repositories",
];
const SETTINGS = [
  ...["billing_email", "company", "blog", "email", "location", "description", "default_repository_permission"],
  ...["", "public_", "private_"].map((kind) => `members_can_create_${kind}repositories`),
  ...["members_can_fork_private_repositories", "web_commit_signoff_required"],
  ...["dependabot_alerts", "dependabot_security_updates", "dependency_graph"]
    .map((feature) => `${feature}_enabled_for_new_repositories`),
  ...ENTERPRISE_SETTINGS,
];
const TEAM_KEYS = ["description", "privacy", "members", "maintainers"];

/** `file` is the config.yml. */
export function terraformOrganization(file: Part, layout: Layout, isPersonal: boolean, warn: Warn): Layer {
  const config = file.withoutEmptyKeys();
  const [settings, webhooks] = [config.at("settings"), config.at("org_webhooks")];
  const { teams = [], members = [] } = layout;
  if (isPersonal) {
    for (const { where } of [settings, webhooks, ...teams, ...members].filter(({ exists }) => exists)) {
      warn(`${where}: a personal account has no organization, so this is left alone`);
    }
    return emptyLayer();
  }
  const found = new OptionalItems(warn, ownsOrganization(file));
  if (settings.exists) found.attempt("the settings", () => readSettings(settings, config, found));
  if (webhooks.exists) readWebhooks(webhooks, [config.at("webhooks"), ...layout.webhooks ?? []], found);
  found.attempt("the members", () => readMembers(members, config.at(MEMBERSHIP_SWITCH), found));
  for (const team of entriesIn(teams, found)) readTeam(team, null, found);
  return found.layer;
}

function readSettings(settings: Part, config: Part, found: OptionalItems): void {
  if (!settings.entries().some(({ key }) => key === "billing_email")) {
    throw settings.error("Terraform skips them without a billing_email", "Add it, or move them to org.settings.");
  }
  for (const setting of settings.entries()) {
    found.addNamed("org_settings", setting, "that setting", () => {
      if (!SETTINGS.includes(setting.key)) {
        throw setting.error("the module does not set it", "Remove it, or move it to org.settings.");
      }
      if (ENTERPRISE_SETTINGS.includes(setting.key) && config.at("subscription").value !== "enterprise") {
        throw setting.error("Terraform skips it on this plan", "Remove it, or write `subscription: enterprise`.");
      }
      return setting.value;
    });
  }
}

function readWebhooks(names: Part, files: Part[], found: OptionalItems): void {
  const definitions = new Map(files.flatMap((file) => file.entries()).map((part) => [part.key, part]));
  for (const item of names.listed()) {
    found.add("org_webhooks", item, "that webhook", () => {
      const name = item.parse(text);
      const definition = definitions.get(name);
      if (!definition) {
        const hint = didYouMean(name, definitions.keys()) ?? "Define it in webhook/.";
        throw item.error(`there is no webhook "${name}"`, hint);
      }
      const secret = definition.at("secret");
      if (secret.value) secretFrom(variableIn(String(secret.value)), secret);
      return [definition.value];
    });
  }
}

function readMembers(files: Part[], enabled: Part, found: OptionalItems): void {
  if (files.length === 0 || enabled.parse(flag.optional()) === false) return;
  if (!enabled.exists) {
    throw files[0]!.error(
      "the module manages members only when it is told to",
      `If yours is, add \`${MEMBERSHIP_SWITCH}: true\` to ${enabled.file.name}. If not, add it with false.`,
    );
  }
  for (const member of entriesIn(files, found)) {
    found.addNamed("members", member, "that member", () => member.value);
  }
}

function entriesIn(files: Part[], found: OptionalItems): Part[] {
  return lastOfEachKey(files.flatMap((file) => found.attempt("that file", () => file.entries()) ?? []), found.warn);
}

function readTeam(written: Part, parent: string | null, found: OptionalItems): void {
  const team = written.withoutEmptyKeys();
  const isTaken = found.addNamed("org_teams", team, `the team ${team.key}, with its children`, () => {
    if (found.layer.items.org_teams?.has(slugOf(team.key))) {
      throw team.error("another team has that name", "Rename one of the two.");
    }
    team.allowOnly(...TEAM_KEYS, "teams", "review_request_delegation");
    const own = team.entries().filter(({ key }) => TEAM_KEYS.includes(key)).map(({ key, value }) => [key, value]);
    return { name: team.key, privacy: "closed", parent, ...Object.fromEntries(own) };
  });
  if (!isTaken) return;
  warnUnsupported(team, ["review_request_delegation"], found.warn);
  const children = found.attempt("its children", () => team.at("teams").entries()) ?? [];
  for (const child of children) readTeam(child, team.key, found);
}
