import { entriesAt } from "../config/files.ts";
import type { StateFolder } from "../config/state_folder.ts";
import type { Fleet } from "../fleet/fleet.ts";
import type { Git } from "../git/git.ts";
import { Repository } from "../git/repository.ts";
import { fullName, type Repo } from "../github/repo.ts";
import { UserError } from "../ui/errors.ts";
import { cloneRepo } from "./clone.ts";
import { recordIdentity } from "./clone_records.ts";
import type { HeadStart } from "./head_start.ts";
import { identityOf } from "./identify.ts";
import type { CloneEntry, Entry, Place } from "./placement.ts";
import { redirectFor, renameFinding, stepsToFollow } from "./renames.ts";
import { attempt, type Finding, type Report } from "./report.ts";
import { auditClone } from "./status.ts";
import { updateClone } from "./update.ts";
import { Upstream } from "./upstream.ts";
import type { Mode } from "./wording.ts";
import { inspectWorkTree } from "./work_tree.ts";

/** What the visits of one run share. */
export interface Run {
  fleet: Fleet;
  git: Git;
  mode: Mode;
  /** Absent in a run that may change nothing. */
  state?: StateFolder;
  alwaysFetch: boolean;
  followRenames: boolean;
  headStart?: HeadStart;
  unidentified: string[];
}

export function blankReport(place: Place): Report {
  const folder = "entry" in place ? place.entry.name : place.repo.name;
  const subject = "repo" in place
    ? { type: "repo" as const, name: place.repo.name, folder, defaultBranch: place.repo.defaultBranch }
    : { type: "folder" as const, name: folder, folder };
  return { ...subject, actions: [], findings: [], errors: [] };
}

/** Does for one repo or stray folder whatever the mode calls for. */
export async function visit(run: Run, place: Place, report: Report): Promise<void> {
  if (place.kind === "missing") {
    if (run.mode !== "status") await attempt(report, "clone", () => clone(run, place.repo, report));
    return;
  }
  const { entry } = place;
  if (run.mode === "clone" && place.kind !== "renamed") return;
  if (entry.kind === "unreadable" && ("repo" in place || entry.stage === "lookup" || run.mode === "status")) {
    report.errors.push({ kind: `${entry.stage}-error`, ...entry.error });
    return;
  }
  if (entry.kind === "clone" && place.kind !== "collision") {
    noteRename(run, entry, report, place.kind === "excluded-but-present");
  }

  if (run.mode === "status") {
    await attempt(report, "status", () => audit(run, place, report));
  } else if (place.kind === "managed") {
    await attempt(report, "fetch", () => update(run, place.entry, report));
  } else if (place.kind === "collision") {
    report.findings.push(collisionFinding(entry));
  } else if (place.kind !== "renamed") {
    report.findings.unshift({ kind: place.kind });
  }
}

async function clone({ fleet, git, state, unidentified }: Run, repo: Repo, report: Report): Promise<void> {
  if (unidentified.length > 0) {
    throw new UserError(`not cloned, since it may be ${unidentified.join(" or ")} under a new name`, "Run again.");
  }
  if (!state) return void report.actions.push("cloned");
  const identity = identityOf(fleet.github.host.webUrl, repo);
  await cloneRepo(git, state, { repo, identity, settings: fleet.selection.settings }, report);
}

async function update({ fleet, state, alwaysFetch, headStart }: Run, entry: CloneEntry, report: Report): Promise<void> {
  const repository = entry.repository!;
  await updateClone(upstreamOf(entry), report, {
    dryRun: !state,
    alwaysFetch,
    earlyStatus: headStart?.take(repository),
  });
  if (state) {
    await recordIdentity(repository, identityOf(fleet.github.host.webUrl, { ...entry.origin, id: entry.repo.id }));
  }
}

async function audit(
  { git, headStart }: Run,
  place: Exclude<Place, { kind: "missing" }>,
  report: Report,
): Promise<void> {
  const { entry } = place;
  const repository = entry.kind === "link" ? await Repository.open(git, entry.name) : entry.repository;
  if (repository) {
    const tree = await inspectWorkTree(repository, { files: await headStart?.take(repository) });
    const findings = await auditClone(tree, entry.kind === "clone" ? upstreamOf(entry) : undefined);
    const isManaged = place.kind === "managed" || place.kind === "renamed";
    report.findings.push(...findings.filter(({ kind }) => isManaged || kind !== "branch-drift"));
  } else if (entriesAt(entry.name).length > 0) {
    report.findings.push({ kind: "not-in-git" });
  }
}

function upstreamOf(entry: CloneEntry): Upstream {
  const { cloneUrl, defaultBranch } = entry.repo;
  return new Upstream(entry.repository!, { cloneUrl, defaultBranch, redirect: redirectFor(entry) });
}

function noteRename({ followRenames, state }: Run, entry: CloneEntry, report: Report, isExcluded: boolean): void {
  const steps = stepsToFollow(entry);
  if (isExcluded && steps.length > 0) return void report.findings.push(renameFinding(entry, false));
  // A run that has tried to follow it has said so already.
  if (steps.length === 0 || (followRenames && state)) return;
  report.findings.push(renameFinding(entry, !followRenames));
  if (followRenames) report.actions.push(...steps);
}

function collisionFinding(entry: Entry): Finding {
  const collision = (reason: string, advice?: string): Finding => ({ kind: "collision", reason, advice });
  switch (entry.kind) {
    case "file":
      return collision("path is a file, not a directory");
    case "link":
      return collision("path is a symbolic link, not a directory");
    case "clone":
      return entry.underFormerName
        ? collision(
          `directory holds the repo that had this name, now ${fullName(entry.repo)}`,
          "--follow-renames moves it",
        )
        : collision(`directory is a clone of ${fullName(entry.repo)}`);
    case "replaced":
      return collision(
        "directory holds an earlier repo of this name",
        "move it away; or, to sync it with the new repo: git config --unset ghorgsync.identity",
      );
    case "foreign":
      return collision(
        entry.url ? `directory is a clone of another remote: ${entry.url}` : "repository has no origin remote",
      );
    default:
      return collision("directory exists but is not a git repository");
  }
}
