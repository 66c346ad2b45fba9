// What GraphQL can tell of many repos at once.
import { isInstallation } from "../../github/account.ts";
import { type List, Sections } from "../../github/sections.ts";
import type { Fields, Json } from "../json.ts";
import { type Collection, grantName, type Item, readFailure, unavailable } from "../model.ts";
import {
  FOR_ADMINS,
  PROTECTION_FIELDS,
  protectionFromNode,
  type ProtectionNode,
} from "../resources/branch_protection/rule.ts";
import { NOT_ON_SERVER } from "../server_limits.ts";
import { byLiveName } from "../resources/rulesets/adoption.ts";
import type { Ruleset } from "../resources/rulesets/ruleset.ts";
import { SETTINGS } from "../resources/settings/table.ts";
import { addBranches, addManifest } from "../resources/settings/branches.ts";
import type { PolicyContext, Reading } from "./context.ts";
import { addDefaultGuards } from "../resources/settings/default_guards.ts";
import { rulesetFromNode, rulesetList, type RulesetNode } from "../resources/rulesets/nodes.ts";

export const LABELS: List = { name: "labels", node: "name color description", pageSize: 100 };
const TOPICS: List = { name: "repositoryTopics", node: "topic { name }", pageSize: 100 };
const PROTECTION: List = {
  name: "branchProtectionRules",
  node: "...Protection",
  fragment: `fragment Protection on BranchProtectionRule { ${PROTECTION_FIELDS} }`,
  pageSize: 50,
};
const COLLABORATORS: List = {
  name: "collaborators",
  arguments: "affiliation: DIRECT",
  node: "permission node { login } permissionSources { permission roleName source { __typename } }",
  pageSize: 50,
  hasEdges: true,
};
const PERSONAL_COLLABORATORS: List = { ...COLLABORATORS, node: "permission node { login }" };

const UNKNOWN_TO_SERVER = /doesn't exist on type|No such type|doesn't accept argument|Cannot query field/i;

interface CollaboratorEdge {
  permission: string;
  node: { login: string };
  permissionSources?: Array<{ permission: string; roleName: string | null; source: { __typename: string } }> | null;
}

interface Identity {
  id: string;
  databaseId: number;
  forkCount?: number;
  viewerCanAdminister: boolean;
}

/** Fills in each reading. A ruleset left with only its id, or no rulesets and no gap, is for REST to read. */
export async function readBatchedParts(
  policyContext: PolicyContext,
  readings: Reading[],
  onRepos: (count: number) => void,
  withRulesets = true,
): Promise<void> {
  const newSections = (): Sections => new Sections(policyContext.github);
  const main = newSections();
  // A field that the server lacks, or a scope that the token lacks, fails a whole request. These go in their own.
  const [recent, access, guards] = [newSections(), newSections(), newSections()];
  const rulesets = rulesetList(
    readings.flatMap(({ needs }) => needs.rulesets === "whole" ? [] : [...needs.rulesets.values()]),
  );
  const isApp = await isInstallation(policyContext.github);
  let isQueryRefused = false;

  for (const reading of readings) {
    const { repo, needs, current } = reading;
    const names = needs.settings.filter((name) => SETTINGS[name]!.field);
    const apart = (name: string): boolean => !!(SETTINGS[name]!.isRecent || SETTINGS[name]!.path);
    addIdentity(main, reading, isApp);
    addSettings(main, reading, names.filter((name) => !apart(name)));
    addBranches(main, reading);
    addManifest(main, reading);
    addDefaultGuards(guards, reading);
    for (const name of names.filter(apart)) addSetting(SETTINGS[name]!.isRecent ? recent : main, reading, name);

    const collect = <Node>(
      sections: Sections,
      collection: Collection,
      list: List,
      toItem: (node: Node, index: number, all: Node[]) => [string, Item],
    ): void => {
      if (!needs.collections.includes(collection)) return;
      sections.addList<Node>(repo, list, ({ nodes, error }) => {
        if (nodes && collection === "branch_protection" && !current.isAdmin) {
          current.gaps.push(readFailure(collection, FOR_ADMINS));
        } else if (nodes) current.items[collection] = new Map(nodes.map(toItem));
        else if (collection !== "rulesets" || /Upgrade to GitHub/i.test(error)) {
          current.gaps.push(readFailure(collection, error));
        } else isQueryRefused ||= UNKNOWN_TO_SERVER.test(error) || /required scopes/.test(error);
      });
    };
    collect(main, "topics", TOPICS, ({ topic }: { topic: { name: string } }) => [topic.name, { value: {} }]);
    collect(main, "labels", LABELS, labelItem);
    collect(
      main,
      "branch_protection",
      PROTECTION,
      (node: ProtectionNode) => [node.pattern, { id: node.id, value: protectionFromNode(node) }],
    );
    collect(
      access,
      "collaborators",
      policyContext.owner.kind === "user" ? PERSONAL_COLLABORATORS : COLLABORATORS,
      (edge: CollaboratorEdge) => [
        edge.node.login.toLowerCase(),
        { value: { permission: directRole(edge) }, isInherited: edge.node.login === repo.owner },
      ],
    );
    if (!withRulesets) continue;
    let wanted: Map<string, Ruleset> | undefined;
    collect(main, "rulesets", rulesets, (node: RulesetNode, _, all) => {
      if (needs.rulesets !== "whole") wanted ??= byLiveName(needs.rulesets, all.map(({ name }) => name));
      const declared = current.isAdmin && wanted?.get(node.name);
      return [node.name, { id: node.databaseId, value: (declared && rulesetFromNode(node, declared)) || {} }];
    });
  }

  await main.read(onRepos);
  if (!isQueryRefused) return void await Promise.all([recent.read(), access.read(), guards.read()]);
  for (const { current } of readings) Object.assign(current, { settings: {}, items: {}, gaps: [] });
  await readBatchedParts(policyContext, readings, () => {}, false);
}

export interface LabelNode {
  name: string;
  color: string;
  description: string | null;
}

export function labelItem({ name, color, description }: LabelNode): [string, Item] {
  return [name.toLowerCase(), {
    id: name,
    value: { name, color: color.toLowerCase(), description: description?.trim() ?? "" },
  }];
}

function addIdentity(sections: Sections, { repo, needs, current }: Reading, isApp: boolean): void {
  const isAboutAccess = needs.collections.some((name) => name === "teams" || name === "collaborators");
  sections.add({
    repo,
    fields: () => `id databaseId viewerCanAdminister ${isAboutAccess ? "forkCount" : ""}`,
    take(data: Identity | undefined, error) {
      if (!data || data.databaseId !== repo.id) {
        return void current.gaps.push(readFailure("settings", error ?? "its name now belongs to another repo"));
      }
      Object.assign(current, {
        isRead: true,
        nodeId: data.id,
        hasPrivateForks: repo.visibility !== "public" && !!data.forkCount,
        isAdmin: isApp || data.viewerCanAdminister,
      });
    },
  });
}

/** A refused field takes its neighbours with it, so they are asked for again without it. */
function addSettings(sections: Sections, reading: Reading, names: string[]): void {
  const { repo, current } = reading;
  const fieldOf = (name: string): string => SETTINGS[name]!.field!;
  if (names.length === 0) return;
  sections.add({
    repo,
    fields: () => names.map(fieldOf).join(" "),
    take(data: Fields | undefined, error = "", refused) {
      if (!current.isRead) return;
      if (data) return names.forEach((name) => current.settings[name] = settingFromField(name, data[fieldOf(name)]));
      const lost = names.filter((name) => refused.includes(fieldOf(name)));
      if (lost.length === 0) {
        current.isRead = false;
        return void current.gaps.push(readFailure("settings", error));
      }
      current.gaps.push(...lost.map((name) => readFailure(name, error)));
      // The listing has these two, on which it depends whether others apply.
      const listed: Fields = { visibility: repo.visibility, archived: repo.archived };
      for (const name of lost.filter((name) => name in listed)) current.settings[name] = listed[name];
      addSettings(sections, reading, names.filter((name) => !lost.includes(name)));
    },
  });
}

function addSetting(sections: Sections, { repo, current }: Reading, name: string): void {
  const field = SETTINGS[name]!.field!;
  sections.add({
    repo,
    fields: () => field,
    take(data: Fields | undefined, error = "") {
      // To one who is no admin, a security switch may read as off whatever it is.
      if (data && SETTINGS[name]!.path && !current.isAdmin && !data[field]) {
        if (current.isRead) current.gaps.push(readFailure(name, "GitHub shows it only to an admin"));
      } else if (data) current.settings[name] = settingFromField(name, data[field]);
      else {current.gaps.push(
          UNKNOWN_TO_SERVER.test(error) ? unavailable(name, NOT_ON_SERVER) : readFailure(name, error),
        );}
    },
  });
}

function settingFromField(name: string, value: Json | undefined): Json {
  const { type } = SETTINGS[name]!;
  if (type === "text") return String(value ?? "").trim();
  // A null is GitHub's default, which stands first.
  if (Array.isArray(type)) {
    return type.find((choice) => choice.toLowerCase() === String(value).toLowerCase()) ?? value ?? type[0]!;
  }
  return value ?? false;
}

/** An edge's own permission is the highest from any source. */
function directRole({ permission, permissionSources }: CollaboratorEdge): string {
  const direct = permissionSources?.filter(({ source }) => source.__typename === "Repository") ?? [];
  // An organization's owner shows an admin grant on the repo besides the real one.
  const grant = direct.find((one) => one.permission !== "ADMIN") ?? direct[0];
  return grantName(grant?.roleName ?? grant?.permission ?? permission);
}
