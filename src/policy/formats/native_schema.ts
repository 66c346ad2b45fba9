import * as z from "zod";
import {
  anyValue,
  branchName,
  byShape,
  fields,
  flag,
  listOf,
  mapOf,
  oneOf,
  refined,
  scalar,
  text,
  verbatim,
  wholeNumberUpTo,
} from "../../config/schema.ts";
import { filesShape } from "../../files/formats/native.ts";
import { ownerName } from "../../fleet/dotfile.ts";
import { parseLanguage } from "../../fleet/names.ts";
import { parseReference } from "../../fleet/reference.ts";
import { isLoopback } from "../../github/host.ts";
import { ConfigError } from "../../ui/errors.ts";
import type { Json } from "../json.ts";
import { COLLECTIONS, grantName } from "../model.ts";
import { PROTECTION_FLAGS } from "../resources/branch_protection/rule.ts";
import { REPO_SETTINGS, SETTINGS } from "../resources/settings/table.ts";
import { rulesetEntry } from "../resources/rulesets/schema.ts";
import { actionsShape, branchProtection, organizationActions } from "./terraform_schema.ts";

function matching(pattern: RegExp, what: string, hint: string, tidy = (found: string) => found): z.ZodType<string> {
  return scalar((written) => {
    if (pattern.test(tidy(written))) return tidy(written);
    throw new ConfigError(`"${written}" is not ${what}`, hint);
  });
}

export function settingSchema(name: string): z.ZodType<Json> {
  const { type } = SETTINGS[name]!;
  if (name === "default_branch") return branchName;
  return type === "text" ? text : type === "list" ? listOf(text) : type ? oneOf(...type) : flag;
}

/** The settings whose names start with a prefix, nested at each dot. */
function settingsShape(prefix: string): z.ZodRawShape {
  const steps = REPO_SETTINGS.filter((name) => name.startsWith(prefix)).map((name) =>
    name.slice(prefix.length).split(".")[0]!
  );
  return Object.fromEntries(steps.map((step) => {
    const schema = SETTINGS[prefix + step] ? settingSchema(prefix + step) : fields(settingsShape(`${prefix}${step}.`));
    return [step, step === "homepage_url" ? schema.nullish() : schema.optional()];
  }));
}

export const topic = matching(
  /^[a-z\d][a-z\d-]{0,49}$/,
  "a topic",
  "Use up to 50 letters, digits and hyphens.",
  (found) => found.toLowerCase(),
);
export const permission = matching(
  /./,
  "a permission",
  "Write pull, triage, push, maintain, admin or a custom role.",
  grantName,
);
export const variableName = matching(
  /^(?!GITHUB_)[A-Z_][A-Z\d_]*$/,
  "a variable name",
  "Use letters, digits and _.",
  (found) => found.toUpperCase(),
);
export const variableValue = refined(verbatim, (value) => {
  if (value !== "") return value;
  throw new ConfigError("GitHub takes no empty variable", "Give it a value, or remove it.");
});
const labelName = matching(/^.{1,50}$/u, "a label name", "Use 1 to 50 characters.");

export const label = fields({
  name: labelName,
  color: matching(
    /^[\da-f]{6}$/,
    "a colour",
    'Write six hex digits, such as d73a4a. A "#" needs quotes.',
    (found) => found.replace(/^#/, "").toLowerCase(),
  ).optional(),
  description: matching(/^.{0,100}$/u, "a label description", "Use at most 100 characters, on one line.").nullable()
    .transform((found) => found ?? "").optional(),
  aliases: listOf(labelName).optional(),
});

export const protection = fields({
  pattern: text,
  required_reviews: z.preprocess(
    (value) => value === false ? null : value,
    wholeNumberUpTo(6).nullable().transform((count) => count ?? false),
  )
    .meta({ type: ["integer", "boolean"] }).optional(),
  require_status_checks: byShape(
    oneOf("false").transform(() => false).meta({ enum: [false] }),
    fields({ strict: flag.default(false), contexts: listOf(text).default([]) }),
  ).optional(),
  ...Object.fromEntries(Object.keys(PROTECTION_FLAGS).map((name) => [name, flag.optional()])) as Record<never, never>,
});

const webhook = fields({
  name: text.optional(),
  url: matching(/^https?:\/\/\S+$/, "a URL", "Start it with https://."),
  events: listOf(text),
  content_type: oneOf("json", "form").default("json"),
  active: flag.default(true),
  insecure_ssl: flag.default(false),
  // What was written is never repeated: it may be the secret itself.
  secret: scalar((written) => {
    if (/^env:[A-Za-z_]\w*$/.test(written)) return written;
    throw new ConfigError("a secret must come from the environment", "Write env:NAME, and set NAME when you apply.");
  }).nullish(),
});
export type WebhookEntry = z.output<typeof webhook>;

export const upstream = scalar((written) => {
  if (parseReference(written)?.owner) return written;
  throw new ConfigError(`"${written}" is not a repo to fork`, "Write owner/name, or its URL.");
});

export const source = scalar((written) => {
  const url = URL.parse(written);
  const isRemote = /^(https|ssh):$/.test(url?.protocol ?? "") || (url?.protocol === "http:" && isLoopback(url)) ||
    /^\w[\w.-]*@\w[\w.-]*:/.test(written);
  if (isRemote && !url?.password) return written;
  throw new ConfigError(
    "the source must be an HTTPS or ssh URL without a password",
    "git's own credentials are used for it.",
  );
});

export const reconcileMode = oneOf("additive", "authoritative");
const reconcileShape = Object.fromEntries(COLLECTIONS.map((name) => [name, reconcileMode.optional()]));

/** Keys that these formats have and that are not acted on. Each is named in a warning. */
export const UNSUPPORTED = [
  "require_linear_history",
  "license",
  "has_downloads",
  "dependabot",
  "renovate",
  "renovate_file_path",
];
export const UNSUPPORTED_AT_TOP = ["require_linear_history", "settings", "org_webhooks", "security"];
const anyOf = (keys: string[]) =>
  Object.fromEntries(keys.map((key) => [key, anyValue.optional()])) as Record<never, never>;

const layerShape = {
  ...settingsShape("") as Record<never, never>,
  actions: fields({ ...settingsShape("actions.") as Record<never, never>, ...actionsShape }).nullish(),
  ...anyOf(UNSUPPORTED),
  ...filesShape,
  labels_from: text.optional(),
  license_template: text.nullish(),
  topics: listOf(topic).optional(),
  labels: listOf(label).optional(),
  teams: mapOf(permission).nullish(),
  collaborators: mapOf(permission).nullish(),
  variables: mapOf(variableValue, variableName).optional(),
  webhooks: listOf(byShape(text, webhook)).optional(),
  rulesets: listOf(byShape(text, rulesetEntry)).optional(),
  branch_protection: listOf(protection).optional(),
  branch_protections: listOf(byShape(text, branchProtection)).optional(),
  reconcile: fields(reconcileShape).optional(),
};
const layer = fields(layerShape);
export type LayerEntry = z.output<typeof layer>;

const patterns = listOf(text).optional();
const match = byShape(
  oneOf("all").transform(() => ({})),
  fields({
    repos: patterns,
    exclude: patterns,
    topics: listOf(topic).optional(),
    languages: listOf(scalar(parseLanguage)).optional(),
    visibility: listOf(oneOf("public", "private", "internal")).optional(),
  }),
);

export const groups = mapOf(fields({ ...layerShape, match: match.optional() }).nullable());
export const repositories = mapOf(
  fields({ ...layerShape, groups: listOf(text).optional(), upstream: upstream.optional(), source: source.optional() })
    .nullable(),
);
const rulesetDefinition = fields({ ...rulesetEntry.shape, scope: oneOf("repository", "organization").optional() });
export type RulesetDefinition = z.output<typeof rulesetDefinition>;
export const rulesets = mapOf(rulesetDefinition);
export const branchProtections = mapOf(branchProtection);
export const webhooks = mapOf(webhook);

export const policyFile = fields({
  ...anyOf(UNSUPPORTED_AT_TOP),
  $schema: text.optional(),
  organization: ownerName.optional(),
  user: ownerName.optional(),
  is_organization: flag.optional(),
  actions: organizationActions.nullish(),
  subscription: oneOf("free", "pro", "team", "enterprise").optional(),
  defaults: layer.nullish(),
  groups: groups.nullish(),
  repositories: repositories.nullish(),
  rulesets: rulesets.nullish(),
  webhooks: webhooks.nullish(),
  branch_protections: branchProtections.nullish(),
  org_rulesets: layerShape.rulesets,
  delivery: filesShape.delivery,
  vars: filesShape.vars,
  reconcile: fields({ ...reconcileShape, org_rulesets: reconcileMode.optional() }).optional(),
});
