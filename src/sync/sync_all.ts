import { StateFolder } from "../config/state_folder.ts";
import type { UpdateMode } from "../config/update_modes.ts";
import type { WriteFlags } from "../fleet/approval.ts";
import { runBatch } from "../fleet/batch.ts";
import type { Fleet, FleetFlags, FleetListing } from "../fleet/fleet.ts";
import { STOPPED } from "../fleet/outcome.ts";
import type { Git } from "../git/git.ts";
import { Repository } from "../git/repository.ts";
import type { Context } from "../ui/context.ts";
import type { Line } from "../ui/line.ts";
import { serversOf, type SyncContext, treeOptionsOf } from "./context.ts";
import { attempt, outcomeOf, type Report } from "./report.ts";
import { type Verdict, verdictOn } from "./status/verdict.ts";
import { blankReport, syncRepo } from "./sync_repo.ts";
import { type RenderOptions, reportLines } from "./wording.ts";
import { cleanClone } from "./workspace/clean.ts";
import { loadWorkspace } from "./workspace/load.ts";
import type { CloneEntry, RepoMatch } from "./workspace/matching.ts";
import { matchesAfter, pruneClones } from "./workspace/prune.ts";
import { followRenames, renameFinding, stepsToFollow } from "./workspace/renames.ts";
import { folderChildren, scanFolder, scanWorkspace, type Workspace } from "./workspace/scan.ts";

export interface SyncFlags extends FleetFlags, WriteFlags {
  clone?: boolean;
  status?: boolean;
  clean?: boolean;
  prune?: boolean;
  update?: UpdateMode;
  force?: boolean;
  followRenames?: boolean;
  alwaysFetch?: boolean;
  jobs: number;
  timeout: number;
}

export interface Synced {
  owner: string;
  listing: FleetListing;
  reports: Report[];
  render: RenderOptions;
  verdict?: Verdict;
}

/** One pass over the working folder. `print` gets the lines of each repo as it ends. */
export async function syncAll(
  opened: Fleet,
  git: Git,
  flags: SyncFlags,
  print: (lines: Line[]) => void,
  knownListing?: FleetListing,
): Promise<Synced> {
  const { context } = git;
  const mode = flags.status ? "status" : flags.clone ? "clone" : "sync";
  const { dryRun = false, alwaysFetch = false, followRenames = false } = flags;
  const updates = mode === "sync" && opened.selection.settings.update !== "fetch-only";
  const verbose = context.ui.verbosity > 0;
  const render: RenderOptions = { mode, dryRun: dryRun && mode !== "status", verbose, updates };
  // Pruning and cleaning ask questions of their own.
  const asking = { ...flags, confirm: true, yes: flags.force || flags.yes };
  using state = mode === "status" || dryRun ? undefined : await StateFolder.lock(context);

  const { fleet, listing, prefetch, isOffline, ...loaded } = await loadWorkspace(
    opened,
    git,
    flags,
    context,
    knownListing,
  );
  const { workspace: unpruned, followed } = followRenames && state
    ? await follow(fleet, git, listing, loaded.workspace)
    : { workspace: loaded.workspace, followed: new Map<string, Report>() };
  if (render.verbose) announce(unpruned, context);
  const pruned = flags.prune ? await pruneClones({ fleet, listing, git }, unpruned.matches, asking, context) : [];
  print(pruned.flatMap((report) => reportLines(report, render)));
  const workspace = { ...unpruned, matches: matchesAfter(pruned, unpruned.matches) };

  const { identifier, unidentified, leftOut } = workspace;
  const run: SyncContext = {
    ...{ fleet, listing, identifier, git, mode, state, alwaysFetch, followRenames, prefetch, unidentified },
    servers: isOffline ? undefined : serversOf(fleet, identifier),
    treeOptions: treeOptionsOf(fleet, identifier),
  };
  const items = workspace.matches.map((match) => {
    const report = blankReport(match);
    const { actions, findings, errors } = (match.kind !== "collision" && followed.get(report.folder)) || report;
    return { match, report: { ...report, actions, findings, errors } };
  });
  const results = await runBatch(flags, context, {
    items,
    jobs: flags.jobs,
    counts: ({ match }) => mode === "clone" ? match.kind === "missing" : "repo" in match,
    decide({ match, report }) {
      // Without the state folder, the same code changes nothing.
      const work = () => syncRepo(run, match, report).then(() => outcomeOf(report));
      return { preview: work, run: work };
    },
    show({ item: { report }, outcome }) {
      if (outcome.error && report.errors.length === 0) report.errors.push({ kind: "status-error", ...outcome.error });
      const lines = reportLines(report, render);
      const isQuiet = lines.length + report.errors.length === 0 && mode === "sync" && report.type === "repo";
      print(isQuiet && verbose ? [[["gray", `  ${report.name} is already up to date`]]] : lines);
    },
  });
  const stopped = results.filter(({ outcome }) => outcome === STOPPED);
  for (const { item } of stopped) item.report.findings.push({ kind: "unchecked", reason: STOPPED.detail! });
  if (flags.clean && stopped.length === 0) await cleanAll(git, items, asking, print);

  const reports = [...pruned, ...items.map(({ report }) => report)];
  const verdict = mode === "status" ? verdictOn(reports, { isOffline, leftOut }, verbose) : undefined;
  return { owner: fleet.owner.name, listing, reports, render, verdict };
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
  items: Array<{ match: RepoMatch; report: Report }>,
  flags: WriteFlags,
  print: (lines: Line[]) => void,
): Promise<void> {
  // The question is asked for each repo, so not by the batch.
  await runBatch({ maxFailures: flags.maxFailures }, git.context, {
    items: items.filter(({ match, report }) =>
      match.kind === "managed" || (report.actions.includes("cloned") && !flags.dryRun)
    ),
    async decide({ report }) {
      const isClean = await attempt(report, "cleanup", async () => {
        const repository = await Repository.open(git, report.folder);
        if (repository) await cleanClone(repository, report, flags, print);
      });
      return { status: isClean ? "ok" : "failed" };
    },
  });
}
