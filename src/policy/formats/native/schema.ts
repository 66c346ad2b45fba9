import type * as z from "zod";
import {
  anyValue,
  byShape,
  fields,
  flag,
  listOf,
  mapOf,
  oneOf,
  refined,
  scalar,
  text,
  wholeNumber,
} from "../../../config/schema.ts";
import { filesShape } from "../../../files/formats/native.ts";
import { isAddress, remoteSource } from "../../../files/local_source.ts";
import { criteriaShape } from "../../../fleet/criteria.ts";
import { ownerName } from "../../../fleet/dotfile.ts";
import { parseReference } from "../../../fleet/reference.ts";
import { isLoopback } from "../../../github/host.ts";
import { ConfigError } from "../../../ui/errors.ts";
import { protectionList } from "../../resources/branch_protection.ts";
import type { Collection } from "../../resources/collection/collection.ts";
import { COLLECTIONS, entryKeyOf, ORG_COLLECTIONS, REPO_COLLECTIONS, RESOURCES } from "../../resources/list.ts";
import { rulesetList } from "../../resources/rulesets.ts";
import { ownRulesetEntry } from "../../resources/rulesets/schema.ts";
import { settingsShape } from "../../resources/settings/schema.ts";
import { ORGANIZATION_SETTINGS } from "../../resources/settings/table.ts";
import { topic } from "../../resources/topics.ts";
import { actionsShape, branchProtection, organizationActions, TERRAFORM_ORG_KEYS } from "../terraform/schema.ts";

const repoWithOwner = (what: string) =>
  scalar((written) => {
    if (parseReference(written)?.owner) return written;
    throw new ConfigError(`"${written}" is not ${what}`, "Write owner/name, or its URL.");
  });
export const upstream = repoWithOwner("a repo to fork");
export const template = repoWithOwner("a template repo");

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
const modesOf = (collections: readonly Collection[], nameOf = ({ key }: Collection) => key) =>
  Object.fromEntries(
    collections.filter(({ isFixed }) => !isFixed).map((one) => [nameOf(one), reconcileMode.optional()]),
  );
const reconcileShape = modesOf(REPO_COLLECTIONS);

/** Keys that these formats have and that are not acted on. Each is named in a warning. */
export const UNSUPPORTED = [
  "require_linear_history",
  "license",
  "has_downloads",
  "dependabot",
  "renovate",
  "renovate_file_path",
];
export const UNSUPPORTED_AT_TOP = ["require_linear_history", "security"];
const anyOf = (keys: string[]) =>
  Object.fromEntries(keys.map((key) => [key, anyValue.optional()])) as Record<never, never>;

const layerShape = {
  ...Object.assign({}, ...RESOURCES.map(({ shape }) => shape)) as Record<never, never>,
  actions: fields({ ...settingsShape("actions.") as Record<never, never>, ...actionsShape }).nullish(),
  ...anyOf(UNSUPPORTED),
  ...filesShape,
  labels_from: text.optional(),
  license_template: text.nullish(),
  gitignore_template: text.nullish(),
  template: template.optional(),
  include_all_branches: flag.optional(),
  // These two can also refer to what Terraform defines, so their reader needs their types.
  rulesets: rulesetList,
  branch_protection: protectionList,
  branch_protections: listOf(byShape(text, branchProtection)).optional(),
  reconcile: fields(reconcileShape).optional(),
  initial_settings: fields({ ...settingsShape(""), auto_init: flag.optional() }).optional(),
  replace: listOf(oneOf(...new Set(REPO_COLLECTIONS.map(entryKeyOf)))).optional(),
};
const layer = fields(layerShape);
export type LayerEntry = z.output<typeof layer>;

const patterns = listOf(text).optional();
const matchKeys = fields({ repos: patterns, exclude: patterns, ...criteriaShape, topics: listOf(topic).optional() });
export type MatchEntry = z.output<typeof matchKeys>;
const match = byShape(oneOf("all").transform((): MatchEntry => ({})), matchKeys);

/** A file on GitHub, and after a "#" the group to take from it. */
export const groupAddress = scalar((written) => {
  const [, address = written, group] = /^(.*)#([^#/]+)$/.exec(written) ?? [];
  const refusal = (hint: string) => new ConfigError(`"${written}" is not the address of a group`, hint);
  if (!isAddress(address)) {
    throw refusal('Write github://owner/repo/path@ref, or the group itself as "key: value" lines.');
  }
  const source = remoteSource(address);
  if (source.path !== "" && !source.path.includes("?ref=") && !group?.includes("@")) return { ...source, group };
  throw refusal("Write it in this order: github://owner/repo/path@ref#group. The ref and the group may be left out.");
});
const groupKeys = fields({ ...layerShape, match: match.optional(), source: groupAddress.optional() });
export const GROUP_KEYS = Object.keys(groupKeys.shape);
export const group = byShape(
  refined(groupAddress, (source): z.output<typeof groupKeys> => ({ source })),
  groupKeys,
).nullable();
export const groups = mapOf(group);
export const repositories = mapOf(
  fields({
    ...layerShape,
    groups: listOf(text).optional(),
    create: flag.optional(),
    former_names: listOf(text).optional(),
    upstream: upstream.optional(),
    source: source.optional(),
  })
    .nullable(),
);
const rulesetDefinition = fields({ ...ownRulesetEntry.shape, scope: oneOf("repository", "organization").optional() });
export type RulesetDefinition = z.output<typeof rulesetDefinition>;
export const rulesets = mapOf(rulesetDefinition);
export const branchProtections = mapOf(branchProtection);
/** The sections at the top that define items, for layers to name. */
export const definitions: Record<string, z.ZodType<Record<string, unknown>>> = Object.fromEntries(
  COLLECTIONS.flatMap(({ key, definition }) => definition ? [[key, mapOf(definition)]] : []),
);

const org = fields({
  ...Object.fromEntries(ORG_COLLECTIONS.flatMap(({ orgKey, schema }) => schema ? [[orgKey, schema]] : [])) as Record<
    never,
    never
  >,
  actions: fields(settingsShape("actions.", ORGANIZATION_SETTINGS)).nullish(),
  rulesets: rulesetList,
  reconcile: fields({ ...modesOf(ORG_COLLECTIONS, ({ orgKey }) => orgKey!), rulesets: reconcileMode.optional() })
    .optional(),
});

export const LAYER_KEYS = Object.keys(layerShape);
export const ORG_KEYS = Object.keys(org.shape);

export const policyFile = fields({
  ...anyOf([...UNSUPPORTED_AT_TOP, ...TERRAFORM_ORG_KEYS]),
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
  ...Object.fromEntries(Object.entries(definitions).map(([key, all]) => [key, all.nullish()])) as Record<never, never>,
  branch_protections: branchProtections.nullish(),
  org_rulesets: layerShape.rulesets,
  org: org.nullish(),
  max_removals: wholeNumber.optional(),
  delivery: filesShape.delivery,
  vars: filesShape.vars,
  reconcile: fields({ ...modesOf(COLLECTIONS), org_rulesets: reconcileMode.optional() }).optional(),
});
