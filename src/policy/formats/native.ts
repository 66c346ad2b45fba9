import type * as z from "zod";
import type { Part } from "../../config/part.ts";
import { readNativeFiles } from "../../files/formats/native.ts";
import type { Warn } from "../../ui/errors.ts";
import { warnOfUnselected } from "../checks/unselected.ts";
import { REPO_COLLECTIONS } from "../resources/list.ts";
import { organizationLayer } from "./native_org.ts";
import { type Fields, pick } from "../model/json.ts";
import { emptyLayer, type Group, type NamedRepo, type Policy } from "../model/policy.ts";
import { isSkippedByTerraform, type Layout, type Section } from "./layout.ts";
import { type Defined, isTemplateFile, LayerReader, lookUp } from "./native_layer.ts";
import * as schema from "./native_schema.ts";
import { OwnRepos } from "./own_repos.ts";
import { warnUnsupported } from "./shared.ts";
import { valueAt } from "./terraform.ts";

/** A new repo starts from these, where GitHub's own defaults differ. */
const NEW_REPO: Fields = { has_wiki: false, has_issues: false, has_projects: false, vulnerability_alerts: true };

/** Our own format. In a folder, `file` is its config.yml. */
export function readNative(file: Part, layout: Layout, warn: Warn): Policy {
  const top = file.parse(schema.policyFile);
  warnUnsupported(file, schema.UNSUPPORTED_AT_TOP, warn);
  if (top.organization && top.user) {
    throw file.at("user").error("organization and user are mutually exclusive", "Keep one of them.");
  }
  if (top.user && top.is_organization) {
    throw file.at("is_organization").error("a user is no organization", "Remove it.");
  }

  function defined<T>(
    section: string,
    type: z.ZodType<Record<string, T>>,
    inFile: Record<string, T> | null | undefined,
  ): Defined<T> {
    const found: Defined<T> = new Map();
    const sources = [
      [file.at(section), inFile ?? {}] as const,
      ...(layout[section as Section] ?? []).map((part) => [part, part.parse(type)] as const),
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
  const reader = new LayerReader({
    rulesets: defined("rulesets", schema.rulesets, top.rulesets),
    templates: new Map(
      (layout.rulesets ?? []).filter(isTemplateFile).flatMap((part) =>
        Object.entries(part.parse(schema.rulesets)).map(([name, entry]) => [name, { part: part.at(name), entry }])
      ),
    ),
    terraformKeys: new Set(
      (layout.rulesets ?? []).filter((file) => !isSkippedByTerraform(file)).flatMap((file) =>
        file.entries().map(({ key }) => key)
      ),
    ),
    items: Object.fromEntries(
      Object.entries(schema.definitions).map(([key, all]) => [key, defined(key, all, valueAt(top, key) as Fields)]),
    ),
    protections: defined("branch_protections", schema.branchProtections, top.branch_protections),
  }, warn);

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
      if (entry?.license_template && (entry.upstream || entry.source)) {
        warn(`${part.at("license_template").where}: license_template has no effect on a fork or a copy. Remove it.`);
      }
      const listed = (entry?.groups ?? []).flatMap((group, index) => {
        const item = part.at("groups").at(index);
        // Only Terraform has this key, and it passes over a group that is not defined.
        if (top.is_organization === undefined || groups.has(group)) return lookUp(groups, group, "group", item).layer;
        return warn(`${item.where}: there is no group "${group}", so it is left out`), [];
      });
      const own = reader.layer(part, entry ?? {}, listed);
      own.creation = { ...own.creation, upstream: entry?.upstream, source: entry?.source };
      return { name, where: part.where, layers: [...listed, own] };
    },
  );

  const reconcile = pick(top.reconcile ?? {}, REPO_COLLECTIONS.map(({ key }) => key));
  const policy: Policy = {
    owner: top.organization || top.user,
    assumedOwner: repos.assumedOwner,
    isPersonal: !!top.user || top.is_organization === false,
    maxRemovals: top.max_removals,
    isFreePlan: top.subscription === "free",
    lesserPlan: top.subscription === "enterprise" ? undefined : top.subscription,
    defaults: [
      {
        ...emptyLayer(),
        parts: [file],
        reconcile,
        creation: { settings: NEW_REPO },
        files: readNativeFiles(file, top, warn),
      },
      reader.layer(file.at("defaults"), top.defaults ?? {}),
    ],
    groups: [...groups.values()],
    repositories,
    organization: organizationLayer(file, top, reader),
  };
  warnOfUnselected(file, policy, warn);
  return policy;
}
