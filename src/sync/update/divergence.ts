import { distance } from "../../git/history.ts";
import { HEADS, type Refs, REMOTES } from "../../git/refs.ts";
import type { Repository } from "../../git/repository.ts";
import { diffCommits } from "../../git/trees.ts";
import { worktreeUsing } from "../../git/worktrees.ts";
import { namesInBrief, shellCommand } from "../../ui/text.ts";
import { trackingLog } from "../local_work/provenance.ts";
import type { Finding } from "../report.ts";
import { untrackedInTheWay } from "./obstacles.ts";

/** The remote branch that a local one follows: the configured one, or else its namesake. */
export function upstreamBranch(
  { config, remote }: Repository,
  branch: string,
  defaultBranch: string | undefined,
): { remote: string; branch: string; name: string } {
  // The default branch is held against GitHub's, even if it tracks a fork.
  const configured = (variable: string) =>
    branch === defaultBranch ? undefined : config.get(`branch.${branch}.${variable}`);
  const found = { remote: configured("remote") ?? remote, branch: configured("merge")?.replace(HEADS, "") ?? branch };
  return { ...found, name: `${found.remote}/${found.branch}` };
}

/** The branches that no fast-forward can bring in step, each with the command that would. */
export async function findDivergence(
  repository: Repository,
  refs: Refs,
  defaultBranch: string | undefined,
  unpushed: Finding[],
): Promise<Finding[]> {
  const named = (wanted: "unpushed" | "dropped"): string[] =>
    unpushed.flatMap((one) => one.kind === wanted && one.type === "branch" ? [one.name] : []);
  const [withOwnWork, dropped] = [named("unpushed"), named("dropped")];
  const kept = [defaultBranch, dropped.find((name) => name === refs.branch)].filter((name) => name !== undefined);

  const findings: Finding[] = [];
  for (const branch of new Set([...withOwnWork, ...kept])) {
    const upstream = upstreamBranch(repository, branch, defaultBranch);
    const [local, remote] = [refs.ids.get(HEADS + branch), refs.ids.get(REMOTES + upstream.name)];
    // A topic branch that was started from the default branch tracks it, and is expected to fall behind.
    if (!local || !remote || upstream.branch !== branch) continue;
    const { ahead, behind } = await distance(repository, local, remote);
    const hasOwnWork = withOwnWork.includes(branch);
    const wasRewound = () => !hasOwnWork && (dropped.includes(branch) || trackingLog(repository, branch).wasRewritten);
    if (ahead === 0 || (behind === 0 && !wasRewound())) continue;

    const own = unpushed.find((one) => one.kind === "unpushed" && one.type === "branch" && one.name === branch);
    const dir = refs.branch === branch && !repository.isBare
      ? repository.dir
      : (await worktreeUsing(repository, branch))?.path;
    const advice = own?.kind === "unpushed"
      ? rebaseAdvice(dir ?? (repository.isBare ? undefined : repository.dir), upstream.name, own)
      : `it has no unpushed work of yours; to follow the server: ${
        dir === undefined
          ? shellCommand("git", "-C", repository.dir, "branch", "--force", branch, upstream.name)
          : shellCommand("git", "-C", dir, "reset", "--keep", upstream.name) +
            await caution(repository, dir, local, remote)
      }`;
    findings.push({ kind: "diverged", branch, upstream: upstream.name, ahead, behind, advice });
  }
  return findings;
}

/** A plain rebase would bring back what a force-push removed, which may be a leaked secret. */
function rebaseAdvice(
  dir: string | undefined,
  upstream: string,
  own: Extract<Finding, { kind: "unpushed" }>,
): string | undefined {
  if (dir === undefined) return undefined;
  const rebase = (...args: string[]) => shellCommand("git", "-C", dir, "rebase", ...args, own.name);
  if (own.dropped && !own.base) {
    return `to put your commits on top, and leave out those that the server dropped: ${
      rebase("--interactive", upstream)
    }`;
  }
  return `to put your commits on top: ${
    own.base ? rebase("--onto", upstream, own.base.slice(0, 12)) : rebase(upstream)
  }`;
}

/** `git reset` overwrites ignored files without a word. */
async function caution(repository: Repository, dir: string, from: string, to: string): Promise<string> {
  if (repository.lacksTrees || dir !== repository.dir) {
    return " (it overwrites an ignored file whose path the server tracks)";
  }
  const paths = untrackedInTheWay(repository, await diffCommits(repository, from, to));
  return paths.length > 0 ? ` (first move these away, or it overwrites them: ${namesInBrief(paths, false)})` : "";
}
