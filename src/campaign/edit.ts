import { compileGlob } from "../config/pattern.ts";
import { joinedPath, repoPath } from "../config/repo_path.ts";
import type { GitHub } from "../github/client.ts";
import { early, Lookups } from "../github/lookups.ts";
import { fullName, type Repo } from "../github/repo.ts";
import { decodeExactly } from "../merge/encoding.ts";
import { ApiSnapshots } from "../publish/api_snapshots.ts";
import { Committer } from "../publish/commit.ts";
import { type Heads, NoBase, readHeads } from "../publish/heads.ts";
import { isLfsPointer } from "../publish/lfs.ts";
import { findRoute, type Proposal } from "../publish/publish.ts";
import type { PullRequestSpec } from "../publish/pull_spec.ts";
import type { Route } from "../publish/route.ts";
import { blobId, type Edit, type FileEntry, isFile, Mode, type Snapshot } from "../publish/snapshot.ts";
import type { Context } from "../ui/context.ts";
import { unifiedDiff } from "../ui/diff.ts";
import { asUsage, type ExitCode, UsageError } from "../ui/errors.ts";
import { parseDescription, type PullFlags, specFrom } from "./description.ts";
import { Opening } from "./opening.ts";
import { type Finding, UNCHANGED, workThrough } from "./outcomes.ts";
import { endedPull, noChange, send, settled } from "./propose.ts";
import { replacer } from "./replace.ts";
import { chooseTargets, type TargetFlags } from "./targets.ts";

const ATTEMPTS = 3;
/** What was read longer ago than this is read again before it is written. */
const FRESH_MS = 60_000;

export interface EditFlags extends TargetFlags, PullFlags {
  path: string[];
  find: string;
  replace: string;
  message: string;
  branch?: string;
  push?: boolean;
  again?: boolean;
  base?: string[];
}

interface Planned {
  proposal: Proposal;
  route: Route;
  diff: string[];
}

export async function edit(flags: EditFlags, context: Context): Promise<ExitCode> {
  const { branch, dryRun } = flags;
  if (!branch === !flags.push) {
    throw new UsageError("say where the commits go, in one way", "Pass --branch NAME for pull requests, or --push.");
  }
  const pull = specFrom(flags, parseDescription(flags.message));
  const plan = planner(flags, pull);
  const { github, repos } = await chooseTargets(flags, context);
  github.requireLogin();
  const [snapshots, opening] = [freshSnapshots(github, true), new Opening(github, flags.sleep)];
  const jobs = repos.map((repo) => ({ repo, first: early(plan(snapshots, repo)) }));
  const due = (await Promise.all(jobs.map(({ first }) => first.catch(() => undefined)))).filter((one) =>
    one && "route" in one && one.route.kind === "afresh"
  );
  const readAt = performance.now();
  if (!dryRun) opening.announce(due.length, pull);

  const { exitCode } = await workThrough(jobs, {
    branch,
    jobs: 1,
    nameOf: ({ repo }) => fullName(repo),
    async work({ repo, first }) {
      let planned = await first;
      if ("route" in planned && !dryRun && performance.now() - readAt > FRESH_MS) {
        planned = await plan(freshSnapshots(github), repo);
      }
      for (let attempt = 1; "route" in planned; attempt++) {
        const { proposal, proposal: { heads }, route, diff } = planned;
        const verdict = settled(proposal, route);
        if (verdict || dryRun) return verdict ?? { status: "changed", diff };
        try {
          return await send(opening, new Committer(github, heads, proposal.message), proposal, route);
        } catch (error) {
          planned = await plan(freshSnapshots(github), repo);
          if (attempt === ATTEMPTS || ("route" in planned && planned.proposal.heads.baseTip === heads.baseTip)) {
            throw error;
          }
        }
      }
      return planned;
    },
  }, context);
  return exitCode;
}

function freshSnapshots(github: GitHub, showsProgress = false): ApiSnapshots {
  return new ApiSnapshots(new Lookups(github, showsProgress));
}

/** Checks the flags. The planner gives a finding for a repo that needs no change. */
function planner(
  flags: EditFlags,
  pull: PullRequestSpec,
): (snapshots: ApiSnapshots, repo: Repo) => Promise<Planned | Finding> {
  const { branch, message } = flags;
  const replace = asUsage("--find and --replace", () => replacer(flags.find, flags.replace));
  const globs = asUsage(
    "--path",
    () => flags.path.map((glob) => repoPath(glob).split("/").map((step) => step === "**" ? step : compileGlob(step))),
  );

  return async (snapshots, repo) => {
    const ended = await endedPull(snapshots.lookups, repo, flags);
    if (ended) return ended;
    let searched: Heads | undefined;
    for (const base of flags.base ?? [undefined]) {
      const heads = await readHeads(snapshots.lookups, repo, [base], branch).catch((error) =>
        error instanceof NoBase ? undefined : Promise.reject(error)
      );
      if (!heads) continue;
      searched = heads;
      const snapshot = snapshots.at(repo, heads.baseTip);
      const files = new Map((await Promise.all(globs.map((steps) => filesMatching(snapshot, "", steps)))).flat());
      if (files.size === 0) continue;
      const changes = (await Promise.all([...files].map(([path, before]) => edited(snapshot, path, before, replace))))
        .flat();
      if (changes.length === 0) break;
      const proposal = { heads, branch, message, pull, again: flags.again, edits: changes.map(({ edit }) => edit) };
      return {
        proposal,
        route: await findRoute(snapshots, proposal),
        diff: flags.dryRun ? changes.flatMap(({ diff }) => diff()) : [],
      };
    }
    return searched ? await noChange(snapshots.lookups, searched, branch) : UNCHANGED;
  };
}

type GlobSegment = "**" | ((name: string) => boolean);

/** Only the folders that can hold a match are read. */
async function filesMatching(
  snapshot: Snapshot,
  folder: string,
  steps: GlobSegment[],
): Promise<Array<[string, FileEntry]>> {
  const [step, ...rest] = steps;
  if (!step) return [];
  const here = [...await snapshot.list(folder)].map(
    ([name, entry]): Promise<Array<[string, FileEntry]>> | Array<[string, FileEntry]> => {
      const path = joinedPath(folder, name);
      if (step !== "**" && !step(name)) return [];
      if (entry.mode === Mode.folder) return filesMatching(snapshot, path, step === "**" ? steps : rest);
      return rest.length === 0 && isFile(entry) ? [[path, entry]] : [];
    },
  );
  return (await Promise.all([step === "**" ? filesMatching(snapshot, folder, rest) : [], ...here])).flat();
}

async function edited(
  snapshot: Snapshot,
  path: string,
  before: FileEntry,
  replace: (text: string) => string,
): Promise<Array<{ edit: Edit; diff(): string[] }>> {
  const stored = await snapshot.bytes(before.oid);
  const decoded = isLfsPointer(stored) ? undefined : decodeExactly(stored);
  const text = decoded && replace(decoded.text);
  if (!decoded || text === decoded.text) return [];
  const bytes = decoded.encode(text!);
  return [{
    edit: { path, before, after: { mode: before.mode, oid: blobId(bytes), bytes } },
    diff: () => [`--- a/${path}`, `+++ b/${path}`, ...unifiedDiff(decoded.text, text!)],
  }];
}
