import { join } from "node:path";
import { entryAt } from "../../config/files.ts";
import { refuseLink } from "../../config/state_folder.ts";
import { approve, type WriteFlags } from "../../fleet/approval.ts";
import { runBatch } from "../../fleet/batch.ts";
import type { Fleet, FleetListing } from "../../fleet/fleet.ts";
import type { Git } from "../../git/git.ts";
import { Repository } from "../../git/repository.ts";
import type { Context } from "../../ui/context.ts";
import { UserError } from "../../ui/errors.ts";
import { labelLine } from "../../ui/labels.ts";
import { counted, equalsIgnoringCase, namesInBrief } from "../../ui/text.ts";
import { attempt, outcomeOf, type Report } from "../report.ts";
import type { FolderEntry, RepoMatch } from "./matching.ts";
import { moveClone } from "./move_clone.ts";

export const PRUNED = ".pruned";

interface Candidate {
  name: string;
  reason: "deleted" | "archived" | "excluded";
}

/** Moves the clones of deleted, archived and excluded repos out of the way, once the user has agreed. */
export async function pruneClones(
  { fleet, listing, git }: { fleet: Fleet; listing: FleetListing; git: Git },
  matches: RepoMatch[],
  flags: WriteFlags,
  context: Context,
): Promise<Report[]> {
  const { cwd, ui } = context;
  const all = matches.flatMap((match) => "entry" in match ? candidateIn(match.kind, match.entry, fleet) ?? [] : []);
  const { kept = [], moved = [] } = Object.groupBy(
    all,
    ({ reason }) => reason === "deleted" && listing.doubt ? "kept" : "moved",
  );
  if (kept.length > 0) {
    const names = namesInBrief(kept.map(({ name }) => name), ui.verbosity > 0);
    ui.warn(`not pruned, since they may only be hidden from you: ${names} (${listing.doubt})`);
  }
  if (moved.length === 0) return [];
  refuseLink(cwd, PRUNED);
  if (entryAt(join(cwd, PRUNED))?.isFile || entryAt(join(cwd, PRUNED, ".git"))) {
    throw new UserError(`${PRUNED} is a file or a clone, and --prune needs it for a folder`, "Move it away.");
  }

  const lines = moved.map(({ name, reason }) => labelLine({ type: "folder", name }, "yellow", reason));
  if (
    !flags.dryRun && !await approve(flags, context, `Move ${counted(moved.length, "folder")} to ${PRUNED}/?`, lines)
  ) {
    ui.print([["yellow", "  prune [cancelled]"]]);
    return [];
  }
  const reports: Report[] = [];
  await runBatch({ maxFailures: flags.maxFailures }, context, {
    items: moved,
    unit: "folder",
    async decide({ name, reason }) {
      const report: Report = { type: "folder", name, folder: name, actions: [], findings: [], errors: [] };
      const to = freePlaceFor(cwd, name);
      const done = (): void => void Object.assign(report, { actions: ["pruned"], pruned: { reason, to } });
      if (flags.dryRun) done();
      else await attempt(report, "prune", () => moveAside(git, name, to, done));
      reports.push(report);
      return outcomeOf(report);
    },
  });
  return reports;
}

/** What is left to sync. A repo whose name a pruned folder had is now simply missing. */
export function matchesAfter(pruned: Report[], matches: RepoMatch[]): RepoMatch[] {
  const reports = new Map(pruned.map((report) => [report.name, report]));
  return matches.flatMap((match): RepoMatch[] => {
    const report = match.kind === "missing" ? undefined : reports.get(match.entry.name);
    if (!report) return [match];
    return "repo" in match ? [report.pruned ? { kind: "missing", repo: match.repo } : match] : [];
  });
}

function candidateIn(match: RepoMatch["kind"], entry: FolderEntry, { owner, selection }: Fleet): Candidate | undefined {
  const { name } = entry;
  if (entry.kind === "gone" || entry.kind === "replaced") {
    // A copy under a name of the user's own was never ours to manage.
    const isOurs = equalsIgnoringCase(`${entry.origin.owner}/${entry.origin.name}`, `${owner.name}/${name}`);
    const reason = selection.excludesName(name) ? "excluded" : "deleted";
    return isOurs && selection.flagsAllow(name) ? { name, reason } : undefined;
  }
  if (match !== "excluded-but-present" || entry.kind !== "clone") return undefined;
  const { repo, underFormerName } = entry;
  const isOurs = equalsIgnoringCase(repo.owner, owner.name) && (underFormerName || equalsIgnoringCase(repo.name, name));
  if (!isOurs || selection.includes(repo) || !selection.flagsAllow(name, repo)) return undefined;
  return { name, reason: selection.includes({ ...repo, archived: false }) ? "archived" : "excluded" };
}

function freePlaceFor(cwd: string, name: string): string {
  let path = `${PRUNED}/${name}`;
  for (let number = 2; entryAt(join(cwd, path)); number++) path = `${PRUNED}/${name}-${number}`;
  return path;
}

async function moveAside(git: Git, name: string, to: string, onMoved: () => void): Promise<void> {
  // Opened anew, since an earlier move may have taken the repository that it is a work tree of.
  const repository = await Repository.openAny(git, name);
  const link = entryAt(git.pathOf(name, ".git"))?.isFile ? Deno.readTextFileSync(git.pathOf(name, ".git")) : "";
  if (!repository || link.startsWith("gitdir: ..")) {
    throw new UserError(`its git directory would not be found from ${git.pathOf(to)}`, "Move it by hand.");
  }
  Deno.mkdirSync(git.pathOf(PRUNED), { recursive: true });
  await moveClone(repository, name, to, onMoved);
}
