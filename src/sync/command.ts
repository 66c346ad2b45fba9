import { StateFolder } from "../config/state_folder.ts";
import { type Fleet, type FleetFlags, type FleetListing, listFleet, openFleet } from "../fleet/fleet.ts";
import { gitFor } from "../fleet/git_for.ts";
import { runEach } from "../fleet/run_each.ts";
import type { Git } from "../git/git.ts";
import { Repository } from "../git/repository.ts";
import { requireGit } from "../git/version.ts";
import type { Context } from "../ui/context.ts";
import { ExitCode, UsageError } from "../ui/errors.ts";
import { cleanClone } from "./clean.ts";
import { HeadStart } from "./head_start.ts";
import type { CloneEntry, Place } from "./placement.ts";
import { followRenames, renameFinding, stepsToFollow } from "./renames.ts";
import { attempt, holdsLocalWork, type Report, summarize } from "./report.ts";
import { folderChildren, scanFolder, type Survey, surveyFolder } from "./survey.ts";
import { blankReport, type Run, visit } from "./visit.ts";
import { errorLines, localWorkLines, reportLines, summaryLines, type Voice } from "./wording.ts";

export interface SyncFlags extends FleetFlags {
  clone?: boolean;
  status?: boolean;
  clean?: boolean;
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
  const voice: Voice = { mode, dryRun: flags.dryRun === true && mode !== "status", verbose: ui.verbosity > 0 };
  if (flags.clean && !flags.force && !flags.dryRun && !ui.canAsk) {
    throw new UsageError("--clean asks before it deletes, and there is no terminal", "Pass --yes (or --force).");
  }
  const fleet = await openFleet(flags, context);
  const git = gitFor(fleet.github, flags.timeout);
  await requireGit(git);
  using state = mode === "status" || flags.dryRun ? undefined : await StateFolder.lock(ui, signal);

  const { listing, headStart, ...firstLook } = await look(fleet, git, flags, context);
  const { survey, followed } = flags.followRenames && state
    ? await follow(fleet, git, listing, firstLook.survey)
    : { survey: firstLook.survey, followed: new Map<string, Report>() };
  if (voice.verbose) announce(survey, context);

  const { alwaysFetch = false, followRenames = false } = flags;
  const run: Run = {
    fleet,
    git,
    mode,
    state,
    alwaysFetch,
    followRenames,
    headStart,
    unidentified: survey.unidentified,
  };
  const reports = await runEach(survey.places, {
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
      ui.print(...isQuiet && voice.verbose ? [[["gray", `  ${report.name} is already up to date`] as const]] : lines);
    },
  }, context);

  if (flags.clean) await cleanAll(git, survey.places, reports, flags, context);
  const summary = summarize(reports);
  for (const report of reports) ui.print(...errorLines(report));
  ui.print(...mode === "status" ? localWorkLines(reports) : [], ...summaryLines(summary, voice));
  const ofType = (wanted: Report["type"]) =>
    reports.filter(({ type }) => type === wanted).map((report) => ({
      ...report,
      type: undefined,
      localWork: holdsLocalWork(report),
    }));
  ui.printJson({
    owner: fleet.owner.name,
    mode,
    dryRun: voice.dryRun,
    complete: listing.complete,
    repos: ofType("repo"),
    folders: ofType("folder"),
    summary,
    warnings: ui.warnings,
  });
  return reports.some(({ errors }) => errors.length > 0) ? ExitCode.failed : ExitCode.done;
}

/** Lists the repos and, meanwhile, looks at the clones. */
async function look(
  fleet: Fleet,
  git: Git,
  flags: SyncFlags,
  context: Context,
): Promise<{ listing: FleetListing; survey: Survey; headStart: HeadStart }> {
  const children = folderChildren();
  const expectedCount = children.filter(({ name, isDirectory }) => isDirectory && !name.startsWith(".")).length;
  const arriving = listFleet(fleet, context, expectedCount);
  arriving.catch(() => {}); // It is awaited below.
  const entries = await scanFolder(git, children);
  const headStart = new HeadStart(flags.clone ? [] : entries, fleet, flags.jobs);
  const listing = await arriving.finally(() => headStart.stop());
  return { listing, headStart, survey: await surveyFolder(fleet, listing, entries) };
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
