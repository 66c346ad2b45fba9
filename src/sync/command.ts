import { StateFolder } from "../config/state_folder.ts";
import type { UpdateMode } from "../config/update_modes.ts";
import { type Fleet, type FleetFlags, type FleetListing, openFleet } from "../fleet/fleet.ts";
import { gitFor } from "../fleet/git_for.ts";
import { runEach } from "../fleet/run_each.ts";
import type { Git } from "../git/git.ts";
import { Repository } from "../git/repository.ts";
import { requireGit } from "../git/version.ts";
import type { Context } from "../ui/context.ts";
import { ExitCode, UsageError } from "../ui/errors.ts";
import { cleanClone } from "./clean.ts";
import { SKIP_LFS } from "./interrupted_checkout.ts";
import { lookAtFolder } from "./look.ts";
import type { CloneEntry, Place } from "./placement.ts";
import { placesAfter, pruneClones } from "./prune.ts";
import { followRenames, renameFinding, stepsToFollow } from "./renames.ts";
import { attempt, holdsLocalWork, type Report, summarize } from "./report.ts";
import { type Run, serversOf, treeOptionsOf } from "./run.ts";
import { verdictLines, verdictOn } from "./status/verdict.ts";
import { folderChildren, scanFolder, type Survey, surveyFolder } from "./survey.ts";
import { blankReport, visit } from "./visit.ts";
import { errorLines, reportLines, summaryLines, type Voice } from "./wording.ts";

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
  const { ui, signal } = context;
  const mode = flags.status ? "status" : flags.clone ? "clone" : "sync";
  const { dryRun = false, force: confirmed = false, alwaysFetch = false, followRenames = false } = flags;
  if ((flags.clean || flags.prune) && !confirmed && !dryRun && !ui.canAsk) {
    const asker = flags.clean ? "--clean asks before it deletes" : "--prune asks before it moves";
    throw new UsageError(`${asker}, and there is no terminal`, "Pass --yes (or --force).");
  }
  const opened = await openFleet(flags, context, flags.update ? { update: flags.update } : {});
  const { settings } = opened.selection;
  const updates = mode === "sync" && settings.update !== "fetch-only";
  const voice: Voice = { mode, dryRun: dryRun && mode !== "status", verbose: ui.verbosity > 0, updates };
  const git = gitFor(opened.github, flags.timeout).with({ variables: settings.lfs ? {} : SKIP_LFS });
  await requireGit(git);
  using state = mode === "status" || dryRun ? undefined : await StateFolder.lock(ui, signal);

  const { fleet, listing, headStart, isOffline, ...firstLook } = await lookAtFolder(opened, git, flags, context);
  const { survey: unpruned, followed } = followRenames && state
    ? await follow(fleet, git, listing, firstLook.survey)
    : { survey: firstLook.survey, followed: new Map<string, Report>() };
  if (voice.verbose) announce(unpruned, context);
  const pruned = flags.prune
    ? await pruneClones({ fleet, listing, git }, unpruned.places, { dryRun, confirmed }, context)
    : [];
  for (const report of pruned) ui.printAll(reportLines(report, voice));
  const survey = { ...unpruned, places: placesAfter(pruned, unpruned.places) };

  const { identifier, unidentified, leftOut } = survey;
  const run: Run = {
    ...{ fleet, listing, identifier, git, mode, state, alwaysFetch, followRenames, headStart, unidentified },
    servers: isOffline ? undefined : serversOf(fleet, identifier),
    treeOptions: treeOptionsOf(fleet, identifier),
  };
  const visited = await runEach(survey.places, {
    jobs: flags.jobs,
    counts: (place) => mode === "clone" ? place.kind === "missing" : "repo" in place,
    async work(place) {
      const report = blankReport(place);
      const { actions, findings, errors } = (place.kind !== "collision" && followed.get(report.folder)) || report;
      Object.assign(report, { actions, findings, errors });
      await visit(run, place, report);
      return report;
    },
    show(report) {
      const lines = reportLines(report, voice);
      const isQuiet = lines.length + report.errors.length === 0 && mode === "sync" && report.type === "repo";
      ui.printAll(isQuiet && voice.verbose ? [[["gray", `  ${report.name} is already up to date`]]] : lines);
    },
  }, context);
  if (flags.clean) await cleanAll(git, survey.places, visited, flags, context);

  const reports = [...pruned, ...visited];
  const summary = summarize(reports);
  const verdict = mode === "status" ? verdictOn(reports, { isOffline, leftOut }, voice.verbose) : undefined;
  ui.printAll([
    ...reports.flatMap(errorLines),
    ...verdict ? verdictLines(verdict) : [],
    ...summaryLines(summary, voice),
  ]);
  const asJson = (report: Report) => ({ ...report, type: undefined, localWork: holdsLocalWork(report) });
  ui.printJson({
    owner: fleet.owner.name,
    mode,
    dryRun: voice.dryRun,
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
  survey: Survey,
): Promise<{ survey: Survey; followed: Map<string, Report> }> {
  const jobs = survey.places.flatMap((place): Array<[CloneEntry, Report]> => {
    if (place.kind === "missing" || place.kind === "collision" || place.entry.kind !== "clone") return [];
    if (place.kind === "excluded-but-present" || stepsToFollow(place.entry).length === 0) return [];
    return [[place.entry, { ...blankReport(place), findings: [renameFinding(place.entry, false)] }]];
  });
  await followRenames(jobs, fleet.github.host.webUrl);
  return {
    survey: jobs.length === 0 ? survey : await surveyFolder(fleet, listing, await scanFolder(git, folderChildren())),
    followed: new Map(jobs.map(([, report]) => [report.folder, report])),
  };
}

function announce({ known, places }: Survey, { ui }: Context): void {
  const included = places.filter((place) => "repo" in place).length;
  ui.print([[
    "gray",
    `  Found ${known.length} repositories (${included} included, ${known.length - included} excluded)`,
  ]]);
}

async function cleanAll(
  git: Git,
  places: Place[],
  reports: Report[],
  flags: SyncFlags,
  context: Context,
): Promise<void> {
  const options = { dryRun: flags.dryRun ?? false, confirmed: flags.force ?? false };
  using progress = context.ui.progress(reports.length);
  for (const [index, report] of reports.entries()) {
    progress.advance();
    const isFresh = report.actions.includes("cloned") && !options.dryRun;
    if (places[index]?.kind !== "managed" && !isFresh) continue;
    await attempt(report, "cleanup", async () => {
      const repository = await Repository.open(git, report.folder);
      if (repository) await cleanClone(repository, report, options, context);
    });
    context.signal.throwIfAborted();
  }
}
