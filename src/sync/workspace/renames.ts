import { entryAt } from "../../config/files.ts";
import type { ConfigOverride } from "../../git/environment.ts";
import { withRepoPath } from "../../git/remote_url.ts";
import { fullName } from "../../github/repo.ts";
import { UserError } from "../../ui/errors.ts";
import { equalsIgnoringCase } from "../../ui/text.ts";
import { recordIdentity } from "../clone_records.ts";
import { type Action, attempt, type Finding, type Report } from "../report.ts";
import { identityOf } from "./identify.ts";
import type { CloneEntry } from "./matching.ts";
import { moveClone } from "./move_clone.ts";

type Clone = Pick<CloneEntry, "origin" | "repo" | "repository">;

export function hasStaleRemote({ origin, repo }: Clone): boolean {
  return !equalsIgnoringCase(fullName(origin), fullName(repo));
}

/** What following a rename or transfer takes for this clone. Empty if there was none. */
export function stepsToFollow(entry: CloneEntry): Action[] {
  return [
    ...entry.underFormerName ? ["moved" as const] : [],
    ...hasStaleRemote(entry) ? ["remote-mended" as const] : [],
  ];
}

export function renameFinding(entry: CloneEntry, withAdvice: boolean): Finding {
  const { origin, repo, name, underFormerName } = entry;
  const kind = equalsIgnoringCase(origin.owner, repo.owner) ? "renamed" : "transferred";
  const from = fullName({ owner: origin.owner, name: hasStaleRemote(entry) ? origin.name : name });
  const advice = underFormerName
    ? `folder ${name} is left as it is; --follow-renames moves it and mends its remote`
    : "--follow-renames mends its remote";
  return { kind, from, to: fullName(repo), advice: withAdvice ? advice : undefined };
}

/** Anyone may take a name that was given up, so git is never left to follow GitHub's redirect. */
export function redirectFor(entry: Clone): ConfigOverride[] {
  return hasStaleRemote(entry) ? [[`url.${presentUrl(entry)}.insteadOf`, entry.repository.remoteUrl!]] : [];
}

function presentUrl({ origin, repo }: Clone): string {
  return withRepoPath(origin.url, repo.owner, repo.name);
}

/** Follows the renames one at a time. Where one repo took another's name, the folder that frees it goes first. */
export async function followRenames(jobs: Array<[CloneEntry, Report]>, webUrl: string): Promise<void> {
  const waiting = [...jobs];
  const isTaken = ({ repository, repo }: CloneEntry): boolean => !!entryAt(repository.git.pathOf(repo.name));
  while (waiting.length > 0) {
    const free = waiting.findIndex(([entry]) => !entry.underFormerName || !isTaken(entry));
    const [entry, report] = waiting.splice(Math.max(free, 0), 1)[0]!;
    await attempt(report, "rename", async () => {
      // The remote is fixed before the folder moves: until then its old name shows that work is left.
      if (entry.underFormerName && isTaken(entry)) {
        throw new UserError(`${entry.repo.name} is in the way of ${entry.name}`, "Move it away and run again.");
      }
      if (hasStaleRemote(entry)) await fixRemote(entry, webUrl, report);
      if (!entry.underFormerName) return;
      await moveClone(entry.repository, entry.name, entry.repo.name, () => {
        report.actions.push("moved");
        report.folder = entry.repo.name;
      });
    });
  }
}

async function fixRemote(entry: CloneEntry, webUrl: string, report: Report): Promise<void> {
  const repository = entry.repository;
  const { config, remote } = repository;
  for (const key of [`remote.${remote}.pushurl`, `remote.${remote}.url`]) {
    if (!config.all(key).includes(repository.remoteUrl!)) continue;
    await repository.change([
      "config",
      "--local",
      "--fixed-value",
      "--replace-all",
      key,
      presentUrl(entry),
      repository.remoteUrl!,
    ]);
  }
  // While the folder has its former name, the old record is what shows that to be so.
  if (!entry.underFormerName) await recordIdentity(repository, identityOf(webUrl, entry.repo));
  report.actions.push("remote-mended");
}
