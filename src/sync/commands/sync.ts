import { StateFolder } from "../../config/state_folder.ts";
import type { UpdateMode } from "../../config/update_modes.ts";
import { type Fleet, type FleetFlags, type FleetListing, openFleet } from "../../fleet/fleet.ts";
import { gitFor } from "../../fleet/git_for.ts";
import { runEach } from "../../fleet/run_each.ts";
import type { Git } from "../../git/git.ts";
import { Repository } from "../../git/repository.ts";
import { requireGit } from "../../git/version.ts";
import type { Context } from "../../ui/context.ts";
import { ExitCode, UsageError } from "../../ui/errors.ts";
import { serversOf, type SyncContext, treeOptionsOf } from "../context.ts";
import { attempt, holdsLocalWork, type Report, summarize } from "../report.ts";
import { verdictLines, verdictOn } from "../status/verdict.ts";
import { blankReport, syncRepo } from "../sync_repo.ts";
import { SKIP_LFS } from "../update/interrupted_checkout.ts";
import { errorLines, type RenderOptions, reportLines, summaryLines } from "../wording.ts";
import { cleanClone } from "../workspace/clean.ts";
import { loadWorkspace } from "../workspace/load.ts";
import type { CloneEntry, RepoMatch } from "../workspace/matching.ts";
import { matchesAfter, pruneClones } from "../workspace/prune.ts";
import { followRenames, renameFinding, stepsToFollow } from "../workspace/renames.ts";
import { folderChildren, scanFolder, scanWorkspace, type Workspace } from "../workspace/scan.ts";

export interface SyncFlags extends FleetFlags {
  clone?: boolean;
  status?: boolean;
  clean?: boolean;
  prune?: boolean;
  update?: UpdateMode;
  force?: boolean;
  dryRun?: boolean;
  followRenames?: boolean;
  alwaysFetch?: boolean;
  jobs: number;
  timeout: number;
}

export async function sync(flags: SyncFlags, context: Context): Promise<ExitCode> {
  const { ui } = context;
  const mode = flags.status ? "status" : flags.clone ? "clone" : "sync";
  const { dryRun = false, force: confirmed = false, alwaysFetch = false, followRenames = false } = flags;
  if ((flags.clean || flags.prune) && !confirmed && !dryRun && !ui.canAsk) {
    const asker = flags.clean ? "--clean asks before it deletes" : "--prune asks before it moves";
    throw new UsageError(`${asker}, and there is no terminal`, "Pass --yes (or --force).");
  }
  const opened = await openFleet(flags, context, flags.update ? { update: flags.update } : {});
  const { settings } = opened.selection;
  const updates = mode === "sync" && settings.update !== "fetch-only";
  const render: RenderOptions = { mode, dryRun: dryRun && mode !== "status", verbose: ui.verbosity > 0, updates };
  const git = gitFor(opened.github, flags.timeout).with({ variables: settings.lfs ? {} : SKIP_LFS });
  await requireGit(git);
  using state = mode === "status" || dryRun ? undefined : await StateFolder.lock(context);

  const { fleet, listing, prefetch, isOffline, ...loaded } = await loadWorkspace(opened, git, flags, context);
  const { workspace: unpruned, followed } = followRenames && state
    ? await follow(fleet, git, listing, loaded.workspace)
    : { workspace: loaded.workspace, followed: new Map<string, Report>() };
  if (render.verbose) announce(unpruned, context);
  const pruned = flags.prune
    ? await pruneClones({ fleet, listing, git }, unpruned.matches, { dryRun, confirmed }, context)
    : [];
  for (const report of pruned) ui.printAll(reportLines(report, render));
  const workspace = { ...unpruned, matches: matchesAfter(pruned, unpruned.matches) };

  const { identifier, unidentified, leftOut } = workspace;
  const run: SyncContext = {
    ...{ fleet, listing, identifier, git, mode, state, alwaysFetch, followRenames, prefetch, unidentified },
    servers: isOffline ? undefined : serversOf(fleet, identifier),
    treeOptions: treeOptionsOf(fleet, identifier),
  };
  const synced = await runEach(workspace.matches, {
    jobs: flags.jobs,
    counts: (match) => mode === "clone" ? match.kind === "missing" : "repo" in match,
    async work(match) {
      const report = blankReport(match);
      const { actions, findings, errors } = (match.kind !== "collision" && followed.get(report.folder)) || report;
      Object.assign(report, { actions, findings, errors });
      await syncRepo(run, match, report);
      return report;
    },
    show(report) {
      const lines = reportLines(report, render);
      const isQuiet = lines.length + report.errors.length === 0 && mode === "sync" && report.type === "repo";
      ui.printAll(isQuiet && render.verbose ? [[["gray", `  ${report.name} is already up to date`]]] : lines);
    },
  }, context);
  if (flags.clean) await cleanAll(git, workspace.matches, synced, flags, context);

  const reports = [...pruned, ...synced];
  const summary = summarize(reports);
  const verdict = mode === "status" ? verdictOn(reports, { isOffline, leftOut }, render.verbose) : undefined;
  ui.printAll([
    ...reports.flatMap(errorLines),
    ...verdict ? verdictLines(verdict) : [],
    ...summaryLines(summary, render),
  ]);
  const asJson = (report: Report) => ({ ...report, type: undefined, localWork: holdsLocalWork(report) });
  ui.printJson({
    owner: fleet.owner.name,
    mode,
    dryRun: render.dryRun,
    complete: listing.complete,
    repos: reports.filter(({ type }) => type === "repo").map(asJson),
    folders: reports.filter(({ type }) => type !== "repo").map(asJson),
    ...verdict && { allClear: verdict.allClear, unchecked: verdict.unchecked, notCounted: verdict.notCounted },
    summary,
    warnings: ui.warnings,
  });
  return reports.some(({ errors }) => errors.length > 0) ? ExitCode.failed : ExitCode.done;
}

/** Follows renames and looks again. `followed` has what was done, by the folder's name afterwards. */
async function follow(
  fleet: Fleet,
  git: Git,
  listing: FleetListing,
  workspace: Workspace,
): Promise<{ workspace: Workspace; followed: Map<string, Report> }> {
  const jobs = workspace.matches.flatMap((match): Array<[CloneEntry, Report]> => {
    if (match.kind === "missing" || match.kind === "collision" || match.entry.kind !== "clone") return [];
    if (match.kind === "excluded-but-present" || stepsToFollow(match.entry).length === 0) return [];
    return [[match.entry, { ...blankReport(match), findings: [renameFinding(match.entry, false)] }]];
  });
  await followRenames(jobs, fleet.github.host.webUrl);
  return {
    workspace: jobs.length === 0
      ? workspace
      : await scanWorkspace(fleet, listing, await scanFolder(git, folderChildren(git.context.cwd))),
    followed: new Map(jobs.map(([, report]) => [report.folder, report])),
  };
}

function announce({ known, matches }: Workspace, { ui }: Context): void {
  const included = matches.filter((match) => "repo" in match).length;
  ui.print([[
    "gray",
    `  Found ${known.length} repositories (${included} included, ${known.length - included} excluded)`,
  ]]);
}

async function cleanAll(
  git: Git,
  matches: RepoMatch[],
  reports: Report[],
  flags: SyncFlags,
  context: Context,
): Promise<void> {
  const options = { dryRun: flags.dryRun ?? false, confirmed: flags.force ?? false };
  using progress = context.ui.progress(reports.length);
  for (const [index, report] of reports.entries()) {
    progress.advance();
    const isFresh = report.actions.includes("cloned") && !options.dryRun;
    if (matches[index]?.kind !== "managed" && !isFresh) continue;
    await attempt(report, "cleanup", async () => {
      const repository = await Repository.open(git, report.folder);
      if (repository) await cleanClone(repository, report, options, context);
    });
    context.signal.throwIfAborted();
  }
}
