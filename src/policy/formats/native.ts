import { resolve } from "node:path";
import type * as z from "zod";
import { Part } from "../../config/part.ts";
import { confined } from "../../config/repo_path.ts";
import { readNativeFiles } from "../../files/formats/native.ts";
import { requireOurHost, requireReference } from "../../fleet/reference.ts";
import { didYouMean } from "../../ui/suggest.ts";
import type { Fields } from "../json.ts";
import { emptyLayer, type Group, type Layer, type NamedRepo, type Policy } from "../model.ts";
import { SETTINGS } from "../settings.ts";
import { BUILTIN_RULESETS } from "./builtin_rulesets.ts";
import * as schema from "./native_schema.ts";
import { OwnRepos } from "./own_repos.ts";
import { type RulesetEntry, rulesetEntry } from "./ruleset_schema.ts";
import { finishedRuleset, keyed, labelItems, type Warn, warnUnsupported } from "./shared.ts";

export type Section = "groups" | "repositories" | "rulesets" | "webhooks";

/** A new repo starts from these, where GitHub's own defaults differ. */
const NEW_REPO: Fields = { has_wiki: false, has_issues: false, has_projects: false, vulnerability_alerts: true };

type Defined<T> = Map<string, { part: Part; entry: T }>;

/** Our own format. `more` holds the files of the folder layout, in the order in which later ones replace earlier ones. */
export function readNative(file: Part, more: Partial<Record<Section, Part[]>>, warn: Warn): Policy {
  const top = file.parse(schema.policyFile);
  warnUnsupported(file, schema.UNSUPPORTED, warn);
  if (top.organization && top.user) {
    throw file.at("user").error("organization and user are mutually exclusive", "Keep one of them.");
  }

  function defined<T>(
    section: Section,
    type: z.ZodType<Record<string, T>>,
    inFile: Record<string, T> | null | undefined,
  ): Defined<T> {
    const found: Defined<T> = new Map();
    const sources = [
      [file.at(section), inFile ?? {}] as const,
      ...(more[section] ?? []).map((part) => [part, part.parse(type)] as const),
    ];
    for (const [source, entries] of sources) {
      for (const [name, entry] of Object.entries(entries)) {
        if (found.has(name)) {
          warn(
            `${source.at(name).where}: "${name}" replaces the whole of its definition at ${
              found.get(name)!.part.where
            }`,
          );
        }
        found.set(name, { part: source.at(name), entry });
      }
    }
    return found;
  }
  const reader = new LayerReader(
    defined("rulesets", schema.rulesets, top.rulesets),
    defined("webhooks", schema.webhooks, top.webhooks),
    warn,
  );

  const repos = new OwnRepos(top.organization || top.user, warn);
  const patternsIn = (match: Part) => ({
    repos: repos.patterns(match.at("repos")),
    exclude: repos.patterns(match.at("exclude")),
  });
  const groups = new Map(
    [...defined("groups", schema.groups, top.groups)].map(([name, { part, entry }]): [string, Group] => [
      name,
      {
        name,
        match: entry?.match && { ...entry.match, ...patternsIn(part.at("match")) },
        layer: reader.layer(part, entry ?? {}),
      },
    ]),
  );
  const repositories = [...defined("repositories", schema.repositories, top.repositories)].map(
    ([written, { part, entry }]): NamedRepo => {
      const name = repos.name(part, written);
      if (entry?.upstream && entry.source) {
        throw part.error(
          "upstream and source are mutually exclusive",
          "Fork it or migrate it.",
        );
      }
      const listed = (entry?.groups ?? []).map((group, index) =>
        lookUp(groups, group, "group", part.at("groups").at(index)).layer
      );
      const own = reader.layer(part, entry ?? {});
      own.creation = { ...own.creation, upstream: entry?.upstream, source: entry?.source };
      return { name, where: part.where, layers: [...listed, own] };
    },
  );

  const { org_rulesets: mode, ...reconcile } = top.reconcile ?? {};
  const ofOrganization = top.org_rulesets && reader.rulesets(file.at("org_rulesets"), top.org_rulesets, true);
  return {
    owner: top.organization || top.user,
    assumedOwner: repos.assumedOwner,
    isPersonal: !!top.user,
    isFreePlan: top.subscription === "free",
    defaults: [
      { ...emptyLayer(), reconcile, creation: { settings: NEW_REPO }, files: readNativeFiles(file, top) },
      reader.layer(file.at("defaults"), top.defaults ?? {}),
    ],
    groups: [...groups.values()],
    repositories,
    organization: ofOrganization &&
      { settings: {}, items: { rulesets: ofOrganization }, reconcile: { rulesets: mode } },
  };
}

function lookUp<T>(known: Map<string, T>, name: string, what: string, part: Part): T {
  const found = known.get(name);
  if (found) return found;
  throw part.error(`there is no ${what} "${name}"`, didYouMean(name, known.keys()) ?? `Define it under ${what}s.`);
}

/** It may be another owner's, but not another host's. */
function labelSource(part: Part, written: string): string {
  part.locating(() => requireOurHost(requireReference(written), part.origin));
  return written;
}

class LayerReader {
  readonly #rulesets = new Map<string, RulesetEntry>();

  constructor(rulesets: Defined<RulesetEntry>, readonly webhooks: Defined<schema.WebhookEntry>, readonly warn: Warn) {
    for (const [name, value] of Object.entries(BUILTIN_RULESETS)) this.#rulesets.set(name, rulesetEntry.parse(value));
    for (const [name, { part, entry }] of rulesets) this.#rulesets.set(name, this.#expanded(part, entry));
  }

  layer(part: Part, entry: schema.LayerEntry): Layer {
    warnUnsupported(part, schema.UNSUPPORTED, this.warn);
    const settings = Object.keys(SETTINGS).map((
      name,
    ) => [name, name.split(".").reduce((at, step) => (at as Fields)?.[step], entry as unknown)]);
    const grants = (key: "teams" | "collaborators") =>
      entry[key] &&
      keyed(part.at(key), Object.entries(entry[key]).map(([name, permission]) => [name.toLowerCase(), { permission }]));
    return {
      settings: Object.fromEntries(settings.filter(([, value]) => value !== undefined && value !== null)),
      reconcile: entry.reconcile,
      files: readNativeFiles(part, entry),
      labelsFrom: entry.labels_from === undefined ? undefined : labelSource(part.at("labels_from"), entry.labels_from),
      creation: { license_template: entry.license_template ?? undefined },
      items: {
        topics: entry.topics && new Map(entry.topics.map((name) => [name, {}])),
        labels: entry.labels && labelItems(part.at("labels"), entry.labels),
        teams: grants("teams"),
        collaborators: grants("collaborators"),
        variables: entry.variables &&
          new Map(Object.entries(entry.variables).map(([name, value]) => [name, { value }])),
        webhooks: entry.webhooks && this.#webhooks(part.at("webhooks"), entry.webhooks),
        rulesets: entry.rulesets && this.rulesets(part.at("rulesets"), entry.rulesets, false),
        branch_protection: entry.branch_protection &&
          keyed(part.at("branch_protection"), entry.branch_protection.map(({ pattern, ...rule }) => [pattern, rule])),
      },
    };
  }

  rulesets(list: Part, entries: Array<string | RulesetEntry>, forOrganization: boolean): Map<string, Fields> {
    return keyed(
      list,
      entries.map((written, index) => {
        const part = list.at(index);
        const reference = typeof written === "string" ? { template: written } : written;
        const entry = this.#expanded(part, reference);
        const name = entry.name ?? reference.template;
        if (!name) throw part.error("a ruleset needs a name", "Add `name`.");
        return [name, finishedRuleset(part, entry, forOrganization, this.warn)];
      }),
    );
  }

  /** Each section that an entry gives replaces the whole of that section in its template or its file. */
  #expanded(part: Part, { template, source, ...own }: RulesetEntry): RulesetEntry {
    if (template !== undefined) return { ...lookUp(this.#rulesets, template, "ruleset", part), ...own };
    // In an export, `source` is the repo that it came from.
    if (source === undefined || "source_type" in own) return own;
    const { source: _, ...exported } = part.locating(() =>
      Part.read(part.origin, confined(part.root, resolve(part.folder, source), source))
    ).parse(
      rulesetEntry,
    );
    return { ...exported, ...own };
  }

  #webhooks(list: Part, entries: Array<string | schema.WebhookEntry>): Map<string, Fields> {
    return keyed(
      list,
      entries.map((written, index) => {
        const { name, secret, ...hook } = typeof written === "string"
          ? { ...lookUp(this.webhooks, written, "webhook", list.at(index)).entry, name: written }
          : written;
        return [name ?? hook.url, { ...hook, secret: secret ?? undefined }];
      }),
    );
  }
}
