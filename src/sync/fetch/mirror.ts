import { distance, hasCommit } from "../../git/history.ts";
import { HEADS, readRefs, type Refs, TAGS, under } from "../../git/refs.ts";
import type { RemoteRefs } from "../../git/remote_refs.ts";
import type { Repository } from "../../git/repository.ts";
import { otherWorktrees } from "../../git/worktrees.ts";
import { shellCommand } from "../../ui/text.ts";
import type { Finding } from "../report.ts";
import { nameInTheWay } from "../update/obstacles.ts";
import { namesClash } from "./fetch_plan.ts";

/** A bare repository that keeps the server's branches as its own, and has no remote-tracking ones. */
export function isMirror({ isBare, config, remote }: Repository): boolean {
  return isBare && config.all(`remote.${remote}.fetch`).some((refspec) => /:refs\/(heads\/)?\*$/.test(refspec));
}

/**
 * The mirror's own refspec would rewind and delete branches, which may be all that is left of them. These only add and
 * fast-forward. `fetch` takes the refspecs, and counts a rejected ref as no failure.
 */
export async function fetchMirror(
  repository: Repository,
  server: RemoteRefs,
  fetch: (refspecs: string[]) => Promise<unknown>,
): Promise<{ refs: Refs; findings: Finding[]; advanced: string[] }> {
  const { config, remote, dir } = repository;
  const worktrees = await otherWorktrees(repository);
  const inUse = worktrees.flatMap(({ branch }) => branch ?? []);
  const mirrorsAll = config.all(`remote.${remote}.fetch`).some((refspec) => refspec.endsWith(":refs/*"));
  const before = under((await readRefs(repository)).ids, HEADS);
  const clashes = [...before.keys()].filter((branch) => !server.branches.has(branch)).flatMap((branch) =>
    [...server.branches.keys()].filter((other) => namesClash(branch, other)).map((other) => [branch, other] as const)
  );
  await fetch([
    `${HEADS}*:${HEADS}*`,
    `${TAGS}*:${TAGS}*`,
    ...mirrorsAll ? ["+refs/pull/*:refs/pull/*"] : [],
    ...clashes.map(([, branch]) => `^${HEADS}${branch}`),
    // git refuses to move a branch that is checked out, so those are only downloaded.
    ...inUse.map((branch) => `^${HEADS}${branch}`),
    ...inUse.flatMap((branch) => server.branches.get(branch) ?? []),
  ]);

  const findings: Finding[] = clashes.map(([local, wanted]) => nameInTheWay(dir, local, wanted));
  const refs = await readRefs(repository);
  const after = under(refs.ids, HEADS);
  for (const [branch, local] of after) {
    const tip = server.branches.get(branch);
    if (!tip || tip === local || !await hasCommit(repository, tip)) continue;
    const { ahead, behind } = await distance(repository, local, tip);
    if (ahead === 0 || (behind === 0 && inUse.includes(branch))) continue;
    const worktree = worktrees.find((one) => one.branch === branch);
    const command = worktree
      ? shellCommand("git", "-C", worktree.path, "reset", "--keep", tip)
      : shellCommand("git", "-C", dir, "fetch", remote, `+${HEADS}${branch}:${HEADS}${branch}`);
    const advice = `to give up its own commits and follow the server: ${command}`;
    findings.push({ kind: "diverged", branch, upstream: `${remote}/${branch}`, ahead, behind, advice });
  }
  return { refs, findings, advanced: [...after.keys()].filter((branch) => after.get(branch) !== before.get(branch)) };
}
