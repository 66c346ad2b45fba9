import * as z from "zod";
import type { WriteFlags } from "../../fleet/approval.ts";
import type { FleetFlags } from "../../fleet/fleet.ts";
import { READ_TEAMS } from "../../github/needs.ts";
import { adviceOn } from "../../github/permissions.ts";
import { hasQuota, requireQuota } from "../../github/quota.ts";
import type { Repo } from "../../github/repo.ts";
import { Sections } from "../../github/sections.ts";
import type { Context } from "../../ui/context.ts";
import { ExitCode, joinedWithHint, UsageError } from "../../ui/errors.ts";
import { didYouMean } from "../../ui/suggest.ts";
import { counted, namesInBrief } from "../../ui/text.ts";
import { DEFAULT_POLICY } from "../formats/load.ts";
import { extractDefaults, type Level } from "../import/defaults.ts";
import { policyText } from "../import/document.ts";
import { declarable } from "../import/facts.ts";
import { CLASSIC_RULES, type ClassicRule, hasHiddenActor, mirrorsOf } from "../import/from_protection.ts";
import { checkOutput, writeOutput } from "../import/output.ts";
import { type ReadFailure, readFailure } from "../model/change.ts";
import { type Current, emptyCurrent } from "../model/state.ts";
import { RESOURCE_PARTS } from "../needs.ts";
import { openPolicyContext } from "../open_context.ts";
import type { Needs, PolicyContext } from "../read/context.ts";
import { readCurrent, readOrganization } from "../read/current.ts";
import { Directory } from "../read/directory.ts";
import { estimateOfReads } from "../read/estimate.ts";
import type { Collection } from "../resources/collection/collection.ts";
import { COLLECTIONS } from "../resources/list.ts";
import { ORG_ACTIONS, ORGANIZATION_SETTINGS, partOf, REPO_SETTINGS } from "../resources/settings/table.ts";
import { speaksForOrganization } from "../targets.ts";

export interface ImportFlags extends FleetFlags, WriteFlags {
  out?: string;
  only?: string[];
  rulesetsFromProtection?: boolean;
  json?: boolean;
}

const PARTS = RESOURCE_PARTS.filter(({ isPolicyOnly }) => !isPolicyOnly).map(({ name }) => name);

export async function importPolicy(flags: ImportFlags, context: Context): Promise<ExitCode> {
  const { ui } = context;
  const { out = DEFAULT_POLICY, only: parts = PARTS } = flags;
  const stranger = parts.find((part) => !PARTS.includes(part));
  if (stranger !== undefined) {
    throw new UsageError(
      `--only: "${stranger}" is not known`,
      didYouMean(stranger, PARTS) ?? `Choose from ${PARTS.join(", ")}.`,
    );
  }
  checkOutput(out, flags, context);

  using policyContext = await openPolicyContext(flags, context);
  const repos = policyContext.selection.select(policyContext.listing.repos.filter(({ archived }) => !archived));
  const settings = REPO_SETTINGS.filter((name) => parts.includes(partOf(name)));
  const itemsOf = (isWanted: (collection: Collection) => boolean): Needs["items"] =>
    Object.fromEntries(COLLECTIONS.filter(isWanted).map(({ key }) => [key, new Map()]));
  const isOptional = (collection: Collection): boolean => !collection.isCore && !flags.only;
  const isWanted = ({ key, within = "" }: Collection): boolean => parts.includes(key) || parts.includes(within);
  const needs: Needs = {
    settings: [...new Set(["visibility", ...settings])],
    items: itemsOf((collection) => !collection.orgKey && isWanted(collection)),
    whole: "all",
  };
  const wanted = repos.map((repo) => ({ repo, needs }));
  const notes: string[] = [];
  const costly = COLLECTIONS.filter((one) => isOptional(one) && needs.items[one.key]).map(({ key }) => key);
  if (costly.length > 0 && !await hasQuota(policyContext.github, estimateOfReads(policyContext, wanted))) {
    for (const key of costly) delete needs.items[key];
    notes.push(`Left out, since the quota would not last: ${costly.join(", ")}. With --wait-for-quota they are read.`);
  }
  await requireQuota(policyContext.github, estimateOfReads(policyContext, wanted), "take less with --only");
  const currents = await readCurrent(policyContext, wanted, true);
  if (flags.rulesetsFromProtection) await addMirrors(policyContext, repos, currents);
  const ofOrganization = itemsOf((one) => one.orgKey ? isWanted(one) : parts.includes(one.organization?.key ?? ""));
  const actions = parts.includes(ORG_ACTIONS) ? ORGANIZATION_SETTINGS : [];
  const organization = speaksForOrganization(policyContext)
    ? await readOrganization(policyContext, { settings: actions, items: ofOrganization, whole: "all" })
    : emptyCurrent();

  const directory = new Directory(policyContext);
  const declared = needs.settings.filter((one) =>
    settings.includes(one) || parts.includes("security") || parts.includes("actions")
  );
  const own = await declarable(organization, actions, directory);
  const levels = new Map<string, Level>();
  const withheld: Array<ReadFailure & { name: string }> = own.warnings.map((one) => ({
    name: policyContext.owner.name,
    ...one,
  }));
  for (const [index, { name }] of repos.entries()) {
    const { warnings, ...level } = await declarable(currents[index]!, declared, directory);
    levels.set(name, level);
    withheld.push(...warnings.map((warning) => ({ name, ...warning })));
  }
  policyContext.github.refuseIfCutOff();
  const extracted = extractDefaults(levels);
  const text = policyText(policyContext.owner, extracted, own);
  const written = await writeOutput(out, text, flags, context);

  const unread = [organization, ...currents].flatMap(({ gaps }, index) =>
    gaps.filter(({ status }) => status === "unknown").map((gap) => ({
      name: repos[index - 1]?.name ?? policyContext.owner.name,
      ...gap,
      ...index === 0 && actions.includes(gap.what) && { what: ORG_ACTIONS },
    }))
  );
  const optional = [...COLLECTIONS.filter(isOptional).map(({ key }) => key), ...flags.only ? [] : [ORG_ACTIONS]];
  const { unknown = [], spared = [] } = Object.groupBy(
    unread,
    ({ what }) => optional.includes(what.split(" ")[0]!) ? "spared" : "unknown",
  );
  const sentences = (gaps: typeof unread): string[] =>
    [...Map.groupBy(gaps, ({ what, reason }) => `${what}: ${reason}`)].map(([cause, where]) =>
      `${namesInBrief([...new Set(where.map(({ name }) => name))], ui.verbosity > 0)}: ${cause}`
    );
  for (const sentence of sentences([...unknown, ...withheld])) ui.warn(`left out of ${sentence}`);
  notes.push(...sentences(spared).map((sentence) => `Left out of ${sentence}`));
  for (const note of notes) ui.note(note);
  const held = new Set(
    [...levels.values(), own].flatMap((level) => level.facts).map(({ collection }) => collection),
  );
  for (const { key, importWarning } of COLLECTIONS) if (importWarning && held.has(key)) ui.warnOnce(importWarning);
  if (written) {
    ui.print([
      `Wrote ${out}: ${counted(repos.length, "repo")}, ${
        counted(extracted.groups.size, "group")
      }. \`ghorgsync plan\` compares it with GitHub.`,
    ]);
  }
  ui.printJson({
    owner: policyContext.owner.name,
    written,
    file: out,
    repos: repos.length,
    groups: extracted.groups.size,
    unknown,
    notes,
    warnings: ui.warnings,
  });
  return unknown.length > 0 ? ExitCode.failed : ExitCode.done;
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
