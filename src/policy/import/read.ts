// Reads some parts of an owner's repos and of the organization, as a policy would declare them.
import * as z from "zod";
import { READ_TEAMS } from "../../github/needs.ts";
import { adviceOn } from "../../github/permissions.ts";
import type { Estimate } from "../../github/quota.ts";
import type { Repo } from "../../github/repo.ts";
import { Sections } from "../../github/sections.ts";
import { joinedWithHint } from "../../ui/errors.ts";
import { type ReadFailure, readFailure } from "../model/change.ts";
import { type Current, emptyCurrent } from "../model/state.ts";
import type { OpenPolicyContext } from "../open_context.ts";
import type { Needs, PolicyContext } from "../read/context.ts";
import { readCurrent, readOrganization } from "../read/current.ts";
import { Directory } from "../read/directory.ts";
import { estimateOfReads } from "../read/estimate.ts";
import type { Collection } from "../resources/collection/collection.ts";
import { COLLECTIONS } from "../resources/list.ts";
import { ORG_ACTIONS, ORGANIZATION_SETTINGS, partOf, REPO_SETTINGS } from "../resources/settings/table.ts";
import { speaksForOrganization } from "../targets.ts";
import type { Level } from "./defaults.ts";
import { declarable } from "./facts.ts";
import { CLASSIC_RULES, type ClassicRule, hasHiddenActor, mirrorsOf } from "./from_protection.ts";

export type NamedFailure = ReadFailure & { name: string };

export interface Imported {
  organization: Level;
  repos: Map<string, Level>;
  /** What could not be read, or cannot be declared. */
  unknown: NamedFailure[];
  /** What is left out, although that is no failure. */
  withheld: NamedFailure[];
}

function itemsOf(isWanted: (collection: Collection) => boolean): Needs["items"] {
  return Object.fromEntries(COLLECTIONS.filter(isWanted).map(({ key }) => [key, new Map()]));
}

function isAmong(parts: string[], { key, within = "" }: Collection): boolean {
  return parts.includes(key) || parts.includes(within);
}

function settingsOf(parts: string[]): string[] {
  return REPO_SETTINGS.filter((name) => parts.includes(partOf(name)));
}

function needsOf(parts: string[]): Needs {
  return {
    settings: [...new Set(["visibility", ...settingsOf(parts)])],
    items: itemsOf((collection) => !collection.orgKey && isAmong(parts, collection)),
    whole: "all",
  };
}

export function estimateOfParts(policyContext: PolicyContext, repos: Repo[], parts: string[]): Estimate {
  const needs = needsOf(parts);
  return estimateOfReads(policyContext, repos.map((repo) => ({ repo, needs })));
}

/** `withMirrors` adds a draft ruleset for each classic rule. */
export async function readParts(
  policyContext: OpenPolicyContext,
  repos: Repo[],
  parts: string[],
  withMirrors = false,
): Promise<Imported> {
  const directory = new Directory(policyContext);
  const failures: Pick<Imported, "unknown" | "withheld"> = { unknown: [], withheld: [] };
  async function levelOf(name: string, current: Current, settings: string[], block?: string): Promise<Level> {
    const { warnings, ...level } = await declarable(current, settings, directory);
    failures.withheld.push(...warnings.map((warning) => ({ name, ...warning })));
    for (const gap of current.gaps.filter(({ status }) => status === "unknown")) {
      failures.unknown.push({ name, ...gap, ...block && settings.includes(gap.what) && { what: block } });
    }
    return level;
  }

  const actions = parts.includes(ORG_ACTIONS) ? ORGANIZATION_SETTINGS : [];
  const items = itemsOf((one) => one.orgKey ? isAmong(parts, one) : parts.includes(one.organization?.key ?? ""));
  const own = speaksForOrganization(policyContext)
    ? await readOrganization(policyContext, { settings: actions, items, whole: "all" })
    : emptyCurrent();
  const organization = await levelOf(policyContext.owner.name, own, actions, ORG_ACTIONS);

  const needs = needsOf(parts);
  const currents = await readCurrent(policyContext, repos.map((repo) => ({ repo, needs })), true);
  if (withMirrors) await addMirrors(policyContext, repos, currents);
  // Some of these two depend on the visibility, so it is declared with them.
  const declared = parts.includes("security") || parts.includes("actions") ? needs.settings : settingsOf(parts);
  const levels = new Map<string, Level>();
  for (const [index, { name }] of repos.entries()) levels.set(name, await levelOf(name, currents[index]!, declared));
  return { organization, repos: levels, ...failures };
}

/** A draft enforces nothing. Only an Enterprise plan can evaluate one. */
async function addMirrors(policyContext: PolicyContext, repos: Repo[], currents: Current[]): Promise<void> {
  const account = z.object({ plan: z.object({ name: z.string() }).optional() });
  const plan = policyContext.owner.kind === "organization"
    ? (await policyContext.rest.get("/orgs/{org}", { org: policyContext.owner.name }, account)).plan?.name
    : undefined;
  const sections = new Sections(policyContext.github);
  repos.forEach((repo, index) =>
    sections.addList<ClassicRule>(repo, CLASSIC_RULES, ({ nodes, error }) => {
      const { items, gaps } = currents[index]!;
      if (!nodes) return void gaps.push(readFailure("rulesets from protection", error));
      for (const { pattern } of nodes.filter(hasHiddenActor)) {
        const advice = adviceOn(READ_TEAMS, policyContext.github.holder);
        const message = "this token may not see it, so add it as id:N";
        const reason = joinedWithHint({ message, hint: advice && `For a team: ${advice}` });
        gaps.push(readFailure(`an App or a team in the draft for ${pattern}`, reason));
      }
      for (
        const [name, value] of nodes.flatMap((rule) => mirrorsOf(rule, plan === "enterprise" ? "evaluate" : "disabled"))
      ) {
        if (!items.rulesets?.has(name)) (items.rulesets ??= new Map()).set(name, { value });
      }
    })
  );
  await sections.read();
}
