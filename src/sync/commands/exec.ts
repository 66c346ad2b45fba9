import { type Fleet, type FleetFlags, listFleet, openFleet } from "../../fleet/fleet.ts";
import { gitFor } from "../../fleet/git_for.ts";
import { runEach } from "../../fleet/run_each.ts";
import { type CommandResult, outputLines, runUserCommand } from "../../fleet/user_command.ts";
import { GitHubError } from "../../github/errors.ts";
import { early } from "../../github/lookups.ts";
import type { Context } from "../../ui/context.ts";
import { ExitCode, explain, type Explanation } from "../../ui/errors.ts";
import { detailLine, labelLine, outputLine } from "../../ui/labels.ts";
import type { Line } from "../../ui/line.ts";
import { counted } from "../../ui/text.ts";
import type { RepoMatch } from "../workspace/matching.ts";
import { listFromDisk, offlineWarning } from "../workspace/offline.ts";
import { folderChildren, scanFolder, scanWorkspace } from "../workspace/scan.ts";

export interface ExecFlags extends FleetFlags {
  dryRun?: boolean;
  jobs: number;
  timeout?: number;
}

interface Outcome extends Partial<CommandResult> {
  name: string;
  status: "ok" | "failed" | "skipped" | "would-run";
  error?: Explanation;
}

type SelectedMatch = Extract<RepoMatch, { repo: unknown }>;

export async function exec(argv: string[], flags: ExecFlags, context: Context): Promise<ExitCode> {
  const { ui } = context;
  const fleet = await openFleet(flags, context);
  const matches = await findClones(fleet, context);

  const outcomes = await runEach(matches, {
    jobs: flags.jobs,
    work: (match) => runIn(match, argv, flags, context),
    show(outcome) {
      if (outcome.status === "skipped" || (outcome.error && !outcome.timedOut)) return;
      const output = outputLines(outcome);
      if (output.length > 0 || outcome.status === "would-run" || ui.verbosity > 0) ui.print(headline(outcome));
      for (const line of output) ui.print(outputLine(line));
      if (!ui.json) outcome.stdout = outcome.stderr = undefined;
    },
  }, context);

  const having = (status: Outcome["status"]): Outcome[] => outcomes.filter((outcome) => outcome.status === status);
  const [failed, skipped] = [having("failed"), having("skipped")];
  if (skipped.length > 0) {
    const names = skipped.slice(0, 5).map(({ name }) => name).join(", ") + (skipped.length > 5 ? ", ..." : "");
    ui.warn(`skipped ${counted(skipped.length, "repo")} with no clone here: ${names}`);
  }
  if (failed.length > 0) ui.print([], [["bold", "Failed:"]]);
  for (const outcome of failed) {
    ui.print(headline(outcome), ...outcome.error?.hint ? [detailLine(outcome.error.hint)] : []);
  }

  const summary = { total: outcomes.length, ok: having("ok").length, failed: failed.length, skipped: skipped.length };
  const counts = Object.entries(summary).map(([label, count]) => `${label}: ${count}`);
  ui.print([], [["bold", "Summary:"]], [`  ${counts.join(" | ")}`]);
  ui.printJson({ owner: fleet.owner.name, command: argv, repos: outcomes, summary, warnings: ui.warnings });
  return failed.length > 0 ? ExitCode.failed : ExitCode.done;
}

async function findClones(fleet: Fleet, context: Context): Promise<SelectedMatch[]> {
  const arriving = early(listFleet(fleet, context));
  const entries = await scanFolder(gitFor(fleet.github), folderChildren(context.cwd));
  const { matches } = await arriving.then((listing) => scanWorkspace(fleet, listing, entries), async (error) => {
    const offline = await listFromDisk(fleet, entries, error);
    const filters = fleet.selection.serverFilters;
    if (filters.length > 0) {
      const hint = `${offline.cause.hint} Without GitHub there is no telling which repos ${
        filters.join(" and ")
      } would select.`;
      throw new GitHubError(offline.cause.message, hint, offline.cause.status);
    }
    if (offline.listing.repos.length === 0) throw error;
    context.ui.warn(offlineWarning(offline));
    context.ui.warn("not checked: which repos have no clone here, and which were archived, renamed or deleted");
    return await scanWorkspace(offline.fleet, offline.listing, entries, { isOffline: true });
  });
  return matches.filter((match) => "repo" in match);
}

async function runIn(
  match: SelectedMatch,
  argv: string[],
  { dryRun, timeout }: ExecFlags,
  context: Context,
): Promise<Outcome> {
  const { name } = match.repo;
  if (match.kind === "collision" && match.entry.kind === "unreadable") {
    return { name, status: "failed", error: match.entry.error };
  }
  if (match.kind === "missing" || match.kind === "collision") return { name, status: "skipped" };
  if (dryRun) return { name, status: "would-run" };
  try {
    const result = await runUserCommand(argv, match.repo, match.entry.name, context, {
      timeoutMs: timeout && 1000 * timeout,
    });
    if (result.timedOut) {
      const error = {
        message: `it was silent for ${timeout} s and was ended`,
        hint: "Give a longer --timeout if it needs one.",
      };
      return { name, status: "failed", ...result, error };
    }
    return { name, status: result.exitCode === 0 ? "ok" : "failed", ...result };
  } catch (error) {
    return { name, status: "failed", error: explain(error) };
  }
}

function headline({ name, status, exitCode, error }: Outcome): Line {
  const subject = { type: "repo", name } as const;
  if (status === "failed") return labelLine(subject, "red", "failed", error?.message ?? `exit code ${exitCode}`);
  return labelLine(subject, "green", status === "ok" ? "ok" : "would run");
}
