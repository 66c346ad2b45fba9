// `import --from`: a policy in any format that we read, written as one of ours.
import { dirname, resolve } from "node:path";
import { isInside } from "../../config/repo_path.ts";
import { choosesRepos, SELECTION_KEYS } from "../../config/selection_flags.ts";
import { decodeText } from "../../config/text_file.ts";
import type { Context } from "../../ui/context.ts";
import { ConfigError, ExitCode, UsageError, type Warn } from "../../ui/errors.ts";
import { counted, namesInBrief, printable } from "../../ui/text.ts";
import { DEFAULT_POLICY, loadPolicy, withRemoteParts } from "../formats/load.ts";
import { checkOutput, writeOutput } from "../import/output.ts";
import { compare } from "../import/rewrite/compare.ts";
import { masked } from "../import/rewrite/environment.ts";
import { Findings, prepare } from "../import/rewrite/prepare.ts";
import { rewrittenText } from "../import/rewrite/text.ts";
import { checkFilesOffline, checkOwner, layersOf, namedRepos, partsOf } from "../model/layers.ts";
import type { Policy } from "../model/policy.ts";
import { type OpenPolicyContext, openPolicyContext } from "../open_context.ts";
import { speaksForOrganization } from "../targets.ts";
import type { ImportFlags } from "./import.ts";

export async function rewritePolicy(paths: string[], flags: ImportFlags, context: Context): Promise<ExitCode> {
  const { ui, cwd } = context;
  const { out = DEFAULT_POLICY } = flags;
  checkOutput(out, flags, context);
  const report = { losses: new Findings(), notes: new Findings() };
  const source = await loadSource(paths, flags, context, report.notes);
  if (layersOf(source).length === 0 && !source.organization) {
    throw new ConfigError(
      `${paths.join(" and ")} manages nothing, so there is nothing to write`,
      selectsAny(flags) ? "Check which repos the flags select." : "Check the path.",
    );
  }
  prepare(source, report, context.env);
  checkFilesOffline(source);

  const name = out === "-" ? DEFAULT_POLICY : out;
  const folder = resolve(cwd, dirname(name));
  const body = rewrittenText(source, { folder, root: isInside(cwd, folder) ? cwd : folder });
  const rewritten = loadRewritten(body, name, context);
  compare(source, rewritten, report.losses);

  const sentences = ({ all }: Findings, inFull = ui.verbosity > 0): string[] =>
    all.map(({ what, repos }) => repos.length > 0 ? `${namesInBrief(repos, inFull)}: ${what}` : what);
  const comments = sentences(report.losses, true).map((one) => `# Not carried over: ${printable(one)}\n`);
  const written = await writeOutput(out, comments.join("") + body, flags, context);
  for (const loss of sentences(report.losses)) ui.warn(`not carried over: ${loss}`);
  for (const note of sentences(report.notes)) ui.note(note);
  const repos = new Set(namedRepos(rewritten).map(({ name }) => name.toLowerCase())).size;
  const groups = partsOf(rewritten).flatMap((part) => part.groups).length;
  const verdict = comments.length > 0
    ? `It lacks ${counted(comments.length, "thing")} that the source says, listed at its top.`
    : "It says what the source says.";
  if (written) ui.print([`Wrote ${out}: ${counted(repos, "repo")}, ${counted(groups, "group")}. ${verdict}`]);
  ui.printJson({
    ...{ owner: source.owner ?? null, written, file: out, repos, groups },
    lost: report.losses.all,
    notes: sentences(report.notes),
    warnings: ui.warnings,
  });
  return comments.length > 0 ? ExitCode.failed : ExitCode.done;
}

/** It logs in only for a source that lies partly on GitHub, or that leaves the choice of repos to the flags. */
async function loadSource(paths: string[], flags: ImportFlags, context: Context, notes: Findings): Promise<Policy> {
  const warn: Warn = (message) => context.ui.warnOnce(message);
  const env = masked(context.env, (name) => notes.add(`${name} is not set here, so the text without it is written`));
  const origin = { cwd: context.cwd, env, isForRewrite: true };
  const given = flags.org ?? flags.user;
  const local = loadPolicy(paths, { owner: given, origin, hasSelection: choosesRepos(flags), warn });
  const owner = local.owner ?? given ?? partsOf(local).find((part) => part.assumedOwner)?.assumedOwner?.reference.owner;
  const isPersonal = given ? !!flags.user : local.isPersonal;
  const hasSelection = selectsAny(flags);
  const unread = partsOf(local).flatMap(({ remote }) => remote?.unread ?? []);
  const needsRepos = partsOf(local).some(dependsOnListing);
  if (
    hasSelection &&
    !(needsRepos && partsOf(local).every((part) => dependsOnListing(part) || layersOf(part).length === 0))
  ) {
    throw new UsageError(
      `${paths.join(" and ")} says which repos it is for, and is rewritten whole`,
      "Give the flags that select repos to `plan` and `apply`.",
    );
  }
  if (!needsRepos && unread.length === 0) {
    if (owner) checkOwner(local, owner);
    if (!isPersonal) partsOf(local).forEach(({ inOrganization }) => inOrganization && warn(inOrganization.warning));
    return { ...local, owner, isPersonal };
  }

  const account = owner ? { kind: isPersonal ? "user" as const : "organization" as const, name: owner } : undefined;
  using policyContext = await openPolicyContext(flags, context, account);
  const { name, kind } = policyContext.owner;
  const whole = await withRemoteParts(local, policyContext);
  checkOwner(whole, name);
  if (needsRepos) fixSelection(whole, policyContext, hasSelection);
  for (const what of unread) notes.add(`${what} is written out as it is on GitHub today`);
  if (needsRepos) notes.add("the policy names the repos that the source is for today. Add later ones to it.");
  const isNarrowed = hasSelection && !speaksForOrganization(policyContext);
  if (isNarrowed && whole.organization) {
    notes.add("the organization's own parts are left out: only some repos are selected");
  }
  return {
    ...whole,
    organization: isNarrowed ? undefined : whole.organization,
    owner: name,
    isPersonal: kind === "user",
  };
}

function selectsAny(flags: ImportFlags): boolean {
  return SELECTION_KEYS.some((key) => flags[key]);
}

/** Our own format always has defaults, and what it takes from GitHub does not depend on the repos. */
function dependsOnListing({ remote, defaults, groups }: Policy): boolean {
  return (!!remote && defaults.length === 0) || groups.some(({ isForSelection }) => isForSelection);
}

/** The new policy will be run without these flags, and must not reach further then. */
function fixSelection(policy: Policy, { selection, listing: { repos } }: OpenPolicyContext, hasFlags: boolean): void {
  const keyOf = ({ name }: { name: string }): string => name.toLowerCase();
  const selected = selection.select(repos);
  const [chosen, existing] = [new Set(selected.map(keyOf)), new Set(repos.map(keyOf))];
  for (const part of partsOf(policy)) {
    for (const group of part.groups.filter(({ isForSelection }) => isForSelection)) {
      group.match = { repos: selected.filter(({ archived }) => !archived).map(keyOf) };
    }
    if (!hasFlags) continue;
    part.repositories = part.repositories.filter((repo) =>
      existing.has(keyOf(repo)) ? chosen.has(keyOf(repo)) : selection.takesNew(repo.name)
    );
  }
}

function loadRewritten(body: string, name: string, origin: Context): Policy {
  try {
    // It is decoded as a file would be. Its warnings would be the source's again.
    const text = decodeText(new TextEncoder().encode(body));
    return loadPolicy([name], { origin, text, hasSelection: false, warn: () => {} });
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    throw new ConfigError(
      `the source cannot be said in our format, so nothing is written. There it would be refused: ${error.message}`,
      `${error.hint ?? ""} \`plan\` and \`apply\` still take the source as it is.`.trim(),
    );
  }
}
