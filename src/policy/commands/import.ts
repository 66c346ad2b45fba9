import type { WriteFlags } from "../../fleet/approval.ts";
import type { FleetFlags } from "../../fleet/fleet.ts";
import { hasQuota, requireQuota } from "../../github/quota.ts";
import type { Repo } from "../../github/repo.ts";
import type { Context } from "../../ui/context.ts";
import { ExitCode, UsageError } from "../../ui/errors.ts";
import { didYouMean } from "../../ui/suggest.ts";
import { counted, namesInBrief } from "../../ui/text.ts";
import { DEFAULT_POLICY } from "../formats/load.ts";
import { extractDefaults, type Level } from "../import/defaults.ts";
import { policyText } from "../import/document.ts";
import { checkOutput, isTooLarge, writeOutput } from "../import/output.ts";
import { estimateOfParts, type Imported, type NamedFailure, readParts } from "../import/read.ts";
import { RESOURCE_PARTS } from "../needs.ts";
import { type OpenPolicyContext, openPolicyContext } from "../open_context.ts";
import { COLLECTIONS, REPO_COLLECTIONS } from "../resources/list.ts";
import { whyNotForOrganization } from "../targets.ts";

export interface ImportFlags extends FleetFlags, WriteFlags {
  out?: string;
  only?: string[];
  rulesetsFromProtection?: boolean;
  json?: boolean;
}

const PARTS = RESOURCE_PARTS.filter(({ isPolicyOnly }) => !isPolicyOnly).map(({ name }) => name);
/** Unless `--only` asks for one of these, it is no failure if it cannot be read. */
const OPTIONAL_PARTS = RESOURCE_PARTS.filter(({ isOptional }) => isOptional).map(({ name }) => name);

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
  const asksForOrganization = RESOURCE_PARTS.some((part) => part.isOfOrganization && flags.only?.includes(part.name));
  const why = whyNotForOrganization(policyContext);
  if (asksForOrganization && why) ui.warn(`--only: the organization's own parts are left out: ${why}`);
  const { optional = [], required = [] } = Object.groupBy(
    parts,
    (part) => !flags.only && OPTIONAL_PARTS.includes(part) ? "optional" : "required",
  );
  await requireQuota(policyContext.github, estimateOfParts(policyContext, repos, required), "take less with --only");
  const imported = await readParts(policyContext, repos, required, flags.rulesetsFromProtection);
  policyContext.github.refuseIfCutOff();
  const notes = optional.length > 0 ? await addOptional(imported, policyContext, repos, optional) : [];
  const { organization: own, repos: levels, unknown, withheld } = imported;
  let extracted = extractDefaults(levels);
  let text = policyText(policyContext.owner, extracted, own);
  if (isTooLarge(text) && optional.length > 0) {
    for (const level of levels.values()) {
      level.facts = level.facts.filter((fact) => !optional.includes(fact.collection));
    }
    extracted = extractDefaults(levels);
    text = policyText(policyContext.owner, extracted, own);
    notes.push(
      `Left out, since the file would be too large to read: ${namedOfRepos(optional)}. Take them with --only.`,
    );
  }
  const written = await writeOutput(out, text, flags, context);

  for (const sentence of sentences([...unknown, ...withheld], context)) ui.warn(`left out of ${sentence}`);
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

/** These are read last, so that the rest is written even if the quota or the token runs out on them. Gives the notes. */
async function addOptional(
  imported: Imported,
  policyContext: OpenPolicyContext,
  repos: Repo[],
  parts: string[],
): Promise<string[]> {
  const { github } = policyContext;
  const isAffordable = await hasQuota(github, estimateOfParts(policyContext, repos, parts));
  const more = await readParts(policyContext, isAffordable ? repos : [], parts);
  const add = (level: Level, { settings, facts }: Level) => {
    Object.assign(level.settings, settings);
    level.facts = level.facts.concat(facts);
  };
  add(imported.organization, more.organization);
  for (const [name, level] of more.repos) add(imported.repos.get(name)!, level);

  const ofRepos = namedOfRepos(parts);
  // A repo that is not reached at all has one gap, for its settings.
  const gaps = more.unknown.map((gap) => gap.what === "settings" ? { ...gap, what: ofRepos } : gap);
  return [
    ...isAffordable
      ? []
      : [`Left out, since the quota would not last: ${ofRepos}. With --wait-for-quota they are read.`],
    ...sentences([...gaps, ...more.withheld], github.context).map((sentence) => `Left out of ${sentence}`),
  ];
}

function namedOfRepos(parts: string[]): string {
  return parts.filter((part) => REPO_COLLECTIONS.some(({ key }) => key === part)).join(", ");
}

/** One for each cause, with the repos that it holds for. */
function sentences(failures: NamedFailure[], { ui }: Context): string[] {
  return [...Map.groupBy(failures, ({ what, reason }) => `${what}: ${reason}`)].map(([cause, where]) =>
    `${namesInBrief([...new Set(where.map(({ name }) => name))], ui.verbosity > 0)}: ${cause}`
  );
}
