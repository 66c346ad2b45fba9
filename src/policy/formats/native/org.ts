// What our own format says of the organization itself.
import type * as z from "zod";
import type { Part } from "../../../config/part.ts";
import { idleMode } from "../../checks/idle_keys.ts";
import { asOneLayer } from "../../model/layers.ts";
import type { Layer, Reconcile } from "../../model/policy.ts";
import { type CollectionKey, ORG_COLLECTIONS } from "../../resources/list.ts";
import { ORGANIZATION_SETTINGS } from "../../resources/settings/table.ts";
import type { Layout } from "../layout.ts";
import { organizationSettings, valueAt } from "../terraform.ts";
import { terraformOrganization } from "../terraform/org.ts";
import type { LayerReader } from "./layer.ts";
import { type policyFile, reconcileMode } from "./schema.ts";

type Top = z.output<typeof policyFile>;

export function organizationLayer(file: Part, top: Top, reader: LayerReader, layout: Layout): Layer | undefined {
  const org = file.at("org");
  const own = ORGANIZATION_SETTINGS.map((name) => [name, valueAt(top.org ?? {}, name)]);
  const settings = {
    ...organizationSettings(file.at("actions"), top.actions, reader.warn),
    ...Object.fromEntries(own.filter(([, value]) => value !== undefined)),
  };
  const rulesets = rulesetsOf(file, top, reader);
  const { items, optional } = asOneLayer([
    terraformOrganization(file, layout, !!top.user || top.is_organization === false, reader.warn),
    { settings: {}, items: { ...reader.items(org, top.org ?? {}, ORG_COLLECTIONS), ...rulesets && { rulesets } } },
  ]);
  const reconcile = modesOf(file, items, reader);
  if (Object.keys({ ...settings, ...items }).length === 0) return undefined;
  return { settings, parts: org.exists ? [file, org] : [file], items, optional, reconcile };
}

/** A mode may stand under `org`, or with those of the repos at the top. */
function modesOf(file: Part, items: Layer["items"], { warn }: LayerReader): Reconcile {
  const names = [
    ["rulesets", "org_rulesets", "rulesets"],
    ...ORG_COLLECTIONS.map(({ key, orgKey }) => [key, key, orgKey]),
  ];
  return Object.fromEntries(names.flatMap(([key, atTop, inOrg]) => {
    const [part, other] = [file.at("org").at("reconcile").at(inOrg!), file.at("reconcile").at(atTop!)].filter((
      { exists },
    ) => exists);
    const mode = part?.parse(reconcileMode);
    if (other && other.parse(reconcileMode) !== mode) {
      throw other.error(`org.reconcile.${inOrg} says ${mode}, at ${part!.where}`, "Keep one of the two.");
    }
    if (mode === "authoritative" && !items[key as CollectionKey]) warn(idleMode(part!));
    return mode ? [[key, mode]] : [];
  }));
}

function rulesetsOf(file: Part, top: Top, reader: LayerReader): Layer["items"]["rulesets"] {
  const scoped = reader.scopedRulesets();
  const { subscription } = top;
  if (scoped.size > 0 && (subscription === "free" || subscription === "pro")) {
    const names = [...scoped.keys()].join(", ");
    reader.warn(
      `${
        file.at("subscription").where
      }: a ${subscription} plan has no rulesets of the organization. Left out: ${names}.`,
    );
    scoped.clear();
  }
  if (top.org_rulesets && top.org?.rulesets) {
    throw file.at("org_rulesets").error("org.rulesets says the same thing", "Keep one of the two.");
  }
  const [list, entries] = top.org_rulesets
    ? [file.at("org_rulesets"), top.org_rulesets]
    : [file.at("org").at("rulesets"), top.org?.rulesets];
  const listed = entries && reader.listedRulesets(list, entries);
  if (listed?.size && (subscription === "free" || subscription === "pro")) {
    reader.warn(`${list.where}: a ${subscription} plan has none. Remove them, or correct \`subscription\`.`);
  }
  return listed || scoped.size > 0 ? new Map([...scoped, ...listed ?? []]) : undefined;
}
