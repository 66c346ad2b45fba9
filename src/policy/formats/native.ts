import type { Part } from "../../config/part.ts";
import { readNativeFiles } from "../../files/formats/native.ts";
import { isAddress } from "../../files/local_source.ts";
import type { Warn } from "../../ui/errors.ts";
import { warnOfUnselected } from "../checks/unselected.ts";
import { type Fields, pick } from "../model/json.ts";
import { emptyLayer, type NamedRepo, type Policy } from "../model/policy.ts";
import { REPO_COLLECTIONS } from "../resources/list.ts";
import type { Layout } from "./layout.ts";
import { NativeFile } from "./native/definitions.ts";
import { GroupReader } from "./native/groups.ts";
import { LayerReader, lookUp } from "./native/layer.ts";
import { organizationLayer } from "./native/org.ts";
import { RemoteFiles } from "./native/remote_files.ts";
import * as schema from "./native/schema.ts";
import { reposOfTeams } from "./native/team_repos.ts";
import { OwnRepos } from "./own_repos.ts";
import { warnUnsupported } from "./shared.ts";

/** A new repo starts from these, where GitHub's own defaults differ. */
export const NEW_REPO: Fields = { has_wiki: false, has_issues: false, has_projects: false, vulnerability_alerts: true };

/** Our own format. In a folder, `file` is its config.yml. Without `files`, groups on GitHub are left for later. */
export function readNative(file: Part, layout: Layout, warn: Warn, files?: RemoteFiles): Policy {
  const native = new NativeFile(file, layout, warn);
  const { top } = native;
  warnUnsupported(file, schema.UNSUPPORTED_AT_TOP, warn);
  if (top.organization && top.user) {
    throw file.at("user").error("organization and user are mutually exclusive", "Keep one of them.");
  }
  if (top.user && top.is_organization) {
    throw file.at("is_organization").error("a user is no organization", "Remove it.");
  }

  const reader = new LayerReader(native.definitions(), warn);
  const repos = new OwnRepos(top.organization || top.user, warn);
  const groupReader = new GroupReader(file, reader, repos, files);
  const groups = new Map(
    [...native.section("groups", schema.groups)].map(([name, { part }]) => [name, groupReader.group(name, part)]),
  );
  const repositories = [...native.section("repositories", schema.repositories)].map(
    ([written, { part, entry }]): NamedRepo => {
      const name = repos.name(part, written);
      const [origin, second] = (["upstream", "source", "template"] as const).filter((key) => entry?.[key]);
      if (second) {
        const hint = second === "source" ? "Fork it or migrate it." : "Keep one of the two.";
        throw part.error(`${origin} and ${second} are mutually exclusive`, hint);
      }
      for (const key of entry?.upstream || entry?.source ? ["license_template", "gitignore_template"] as const : []) {
        if (entry?.[key]) warn(`${part.at(key).where}: ${key} has no effect on a fork or a copy. Remove it.`);
      }
      const listed = (entry?.groups ?? []).flatMap((group, index) => {
        const item = part.at("groups").listed()[index]!;
        if (isAddress(group)) return groupReader.listed(item);
        // Only Terraform has this key, and it passes over a group that is not defined.
        if (top.is_organization === undefined || groups.has(group)) {
          return lookUp(groups, group, "group", item).map(({ layer }) => layer);
        }
        return warn(`${item.where}: there is no group "${group}", so it is left out`), [];
      });
      const own = reader.layer(part, entry ?? {}, listed);
      own.creation = { ...own.creation, upstream: entry?.upstream, source: entry?.source };
      const formerNames = entry?.former_names && part.at("former_names").listed().map((one) => repos.name(one));
      return { name, where: part.where, layers: [...listed, own], isMention: entry?.create === false, formerNames };
    },
  );

  const granted = reposOfTeams(file.at("org").at("teams"), repos, repositories);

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
    groups: [...groups.values()].flat(),
    repositories: [...repositories, ...granted],
    organization: organizationLayer(file, top, reader, layout),
  };
  const { unread } = groupReader;
  if (unread.length === 0) return warnOfUnselected(file, { ...policy, repositories }, warn), policy;
  policy.remote = {
    unread: unread.map(({ part }) => `${part.where}: the group from ${part.value}`),
    load(policyContext) {
      const files = new RemoteFiles(policyContext.reader());
      return files.parsing(unread.map(({ source }) => source), () => readNative(file, layout, warn, files));
    },
  };
  return policy;
}
