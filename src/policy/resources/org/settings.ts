// The organization's profile and its members' privileges. Each setting is an item, so that it is undone by itself.
import * as z from "zod";
import { anyValue, fields, flag, oneOf, text } from "../../../config/schema.ts";
import { parseAnswer } from "../../../github/client.ts";
import { PermissionError } from "../../../github/errors.ts";
import { ADMINISTER_ORGANIZATION } from "../../../github/needs.ts";
import { adviceOn, need } from "../../../github/permissions.ts";
import { ORGANIZATION } from "../../../github/repo.ts";
import { type Item, unavailable } from "../../model/change.ts";
import { type Fault, faultIf, refusedIf, warnIf } from "../../model/fault.ts";
import type { Json } from "../../model/json.ts";
import type { PolicyContext } from "../../read/context.ts";
import { shown } from "../../show/values.ts";
import { defineCollection } from "../collection/collection.ts";
import { mapValues } from "../collection/items.ts";
import { BASE_ROLE, CREATION, CREATION_KINDS, INTERNAL_CREATION, ORG_SETTINGS, UNMANAGED } from "./settings/table.ts";

export type OrgSetting = {
  value: Json;
  /** For `CREATION` where it is on: the kinds that are off all the same. GitHub turns all on with it. */
  except?: string[];
};

const NAMES = Object.keys(ORG_SETTINGS);
const READ = need({ organization_administration: "read" }, "admin:org");
const MAX_DESCRIPTION = 160;

const profile = z.object(Object.fromEntries(NAMES.map((name) => [name, z.json().optional()])));

function schemaOf(name: string): z.ZodType<Json> {
  const { type } = ORG_SETTINGS[name]!;
  return type === "text" ? text : type ? oneOf(...type) : flag;
}

function rankOf(name: string, value: Json | undefined): number {
  return ORG_SETTINGS[name]!.safestFirst?.indexOf(value ?? null) ?? 0;
}

function withExceptions(settings: Map<string, OrgSetting>): Map<string, OrgSetting> {
  const except = CREATION_KINDS.filter((kind) => settings.get(kind)?.value === false);
  if (!settings.get(CREATION)?.value || except.length === 0) return settings;
  return new Map(settings).set(CREATION, { except, ...settings.get(CREATION)! });
}

async function readSettings({ github, owner }: PolicyContext): Promise<Map<string, Item<OrgSetting>>> {
  // The cache would store the billing address.
  const found = parseAnswer(profile, (await github.get(ORGANIZATION, { org: owner.name })).data);
  // Everyone else gets the public profile, and no error.
  if (!found[BASE_ROLE]) {
    const hint = adviceOn(READ, github.holder) ?? "Use an owner's token, or an App.";
    throw new PermissionError("GitHub shows the organization's settings only to an owner", hint, 403);
  }
  const settings = NAMES.flatMap((name): Array<[string, OrgSetting]> => {
    const value = ORG_SETTINGS[name]!.type === "text" ? String(found[name] ?? "").trim() : found[name] ?? null;
    return value === null ? [] : [[name, { value }]];
  });
  return mapValues(withExceptions(new Map(settings)), (value) => ({ value }));
}

function settingFaults(name: string, declared: Map<string, OrgSetting>): Fault[] {
  const { value } = declared.get(name)!;
  const unmanaged = UNMANAGED.get(name);
  if (unmanaged) return warnIf(true, [name], `${name} is left alone: ${unmanaged.cause}`, unmanaged.hint);
  const { length } = [...String(value)];
  const tooLong = `GitHub takes a description of ${MAX_DESCRIPTION} characters, not ${length}`;
  const isRuledOut = CREATION_KINDS.includes(name) && value && declared.get(CREATION)?.value === false;
  const allowsNone = name === CREATION && value && CREATION_KINDS.every((kind) => declared.get(kind)?.value === false);
  return [
    ...faultIf(allowsNone, [name], `${name} is on, but every kind of repo is off`, "Change one of these settings."),
    ...refusedIf(name === "description" && length > MAX_DESCRIPTION, [name], tooLong, "Shorten it."),
    ...refusedIf(
      name === "billing_email" && !value,
      [name],
      "billing_email cannot be empty",
      "Give one, or remove it.",
    ),
    ...faultIf(isRuledOut, [name], `${name} needs ${CREATION}`, "Change one of these settings."),
  ];
}

export const orgSettings = defineCollection<OrgSetting>()({
  key: "org_settings",
  orgKey: "settings",
  noun: "setting",
  isFixed: true,
  permissions: { plan: READ, apply: ADMINISTER_ORGANIZATION },
  manual: `${NAMES.map((name) => `\`${name}\``).join(", ")}. \`import\` leaves out \`billing_email\`, ` +
    "which is private, and the settings for new repos, which GitHub is retiring.",

  schema: fields({
    ...Object.fromEntries(UNMANAGED.keys().map((name) => [name, anyValue.optional()])),
    ...Object.fromEntries(NAMES.map((name) => [name, schemaOf(name).optional()])),
  }).nullish(),
  load: (values) =>
    new Map(
      Object.entries(values).flatMap(([name, value]) => value === undefined ? [] : [[name, { value: value as Json }]]),
    ),
  faults: (declared) => [...declared.keys()].flatMap((name) => settingFaults(name, declared)),
  fetch: readSettings,
  adapt: (declared) => Promise.resolve(withExceptions(new Map([...declared].filter(([name]) => !UNMANAGED.has(name))))),

  add: (_, { key }) => ({ gap: unavailable(key, "GitHub does not offer it for this organization") }),
  update(want, { value: have }, { key }) {
    if (want.value === have.value) return undefined;
    return {
      before: { value: have.value },
      after: want,
      details: [`${shown(have.value)} -> ${shown(want.value)}`],
      weakens: rankOf(key, want.value) > rankOf(key, have.value) ? [`${key} is loosened`] : [],
    };
  },
  remove: () => ({}),
  // None is ever removed.
  screen: (changes) => changes.filter(({ action }) => action === "update"),
  risks({ key, before, after }) {
    if (key !== BASE_ROLE) return [];
    if (after?.value === "admin") return [{ kind: "new_admin", detail: "every member, of every repo" }];
    const isLower = rankOf(key, after?.value) < rankOf(key, before?.value);
    return isLower ? [{ kind: "removes_access", detail: `${before?.value} to ${after?.value}, for every member` }] : [];
  },
  requests(changes) {
    const sorted = changes.toSorted((a, b) => NAMES.indexOf(a.key) - NAMES.indexOf(b.key));
    const values = Object.fromEntries(sorted.map(({ key, after }) => [key, after!.value]));
    const off = sorted.flatMap(({ after }) => after!.except ?? []);
    const bodyWith = (kinds: string[]) => ({ ...Object.fromEntries(kinds.map((kind) => [kind, false])), ...values });
    return [{
      changes,
      route: `PATCH ${ORGANIZATION}`,
      body: bodyWith(off),
      units: sorted.map((change) => [change]),
      // Without an enterprise, even to turn internal repos off may be refused.
      otherBodies: off.includes(INTERNAL_CREATION) ? [bodyWith(off.filter((kind) => kind !== INTERNAL_CREATION))] : [],
    }];
  },
  whyNotTaken: () => "The organization's plan may lack it, or its enterprise may enforce it.",

  toSpec: (have) => have,
  written: (after) => after as OrgSetting,
  toFacts: (live) =>
    Promise.resolve(
      [...live].filter(([name]) => !ORG_SETTINGS[name]!.isNotImported)
        .filter(([name]) => !CREATION_KINDS.includes(name) || live.get(CREATION)?.value.value !== false)
        .map(([key, { value: { value } }]) => ({ key, value: { value } })),
    ),
  toEntry: (facts) => Object.fromEntries(facts.map(({ key, value }) => [key, value.value])),
});
