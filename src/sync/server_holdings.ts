// Which of a clone's commits a server has. Each answer costs a request, so it is sought only for commits in doubt.
import { presentCommits } from "../git/history.ts";
import { HEADS, type Refs, REMOTES, under } from "../git/refs.ts";
import type { Repository } from "../git/repository.ts";
import type { Lookups } from "../github/lookups.ts";
import { serverRemotes } from "./provenance.ts";
import type { Upstream } from "./upstream.ts";

export const PULLS = "refs/pull/";

/** The way from a clone's remotes to GitHub. */
export interface Servers {
  /** Undefined for a remote on another host. `gone` if GitHub has no such repo. */
  upstreamOf(repository: Repository): Promise<Upstream | "gone" | undefined>;
  /** Absent without a token, which GraphQL needs. */
  lookups?: Lookups;
}

interface Nodes<T> {
  nodes: Array<T | null>;
}

/** The commits of the remote-tracking branches, by ref. A remote on this machine keeps nothing safe. */
export function trackedOnServers(repository: Repository, refs: Refs): Map<string, string> {
  const local = new Set(repository.remotes).difference(new Set(serverRemotes(repository)));
  const isOfLocal = (ref: string) => local.values().some((remote) => ref.startsWith(`${REMOTES}${remote}/`));
  return new Map([...refs.ids].filter(([ref]) => ref.startsWith(REMOTES) && !isOfLocal(ref)));
}

/** The tips of the server's branches and tags that the clone has. */
export async function serverTips(upstream: Upstream): Promise<string[]> {
  const { branches, tags } = await upstream.refs();
  const ids = [...branches.values(), ...tags.values().map(({ peeled }) => peeled)];
  return [...await presentCommits(upstream.repository, ids)];
}

/** For branches that have moved since the last fetch: the newest commits of the clone's that they still hold. */
export async function stillOnMovedBranches(
  upstream: Upstream,
  refs: Refs,
  isInDoubt: (commit: string) => boolean,
  lookups: Lookups | undefined,
): Promise<string[]> {
  const { repository, repo } = upstream;
  const { branches } = await upstream.refs();
  const moved = [...under(refs.ids, repository.trackingRef(""))].filter(([name, id]) =>
    branches.has(name) && isInDoubt(id)
  );
  const present = await presentCommits(repository, moved.map(([name]) => branches.get(name)!));
  const held = await Promise.all(
    moved.filter(([name]) => !present.has(branches.get(name)!)).map(async ([name, id]) => {
      if (!lookups) return [id];
      type Answer = { ref: { compare: { commits: Nodes<{ parents: Nodes<{ oid: string }> }> } | null } | null };
      const { ref } = await lookups.askCostly<Answer>(
        repo,
        (variable) =>
          `ref(qualifiedName: ${variable("String!", HEADS + name)}) { compare(headRef: ${variable("String!", id)}) {
        commits(first: 1) { nodes { parents(first: 1) { nodes { oid } } } } } }`,
      );
      if (!ref?.compare) {
        return [];
      }
      // The oldest commit that the branch lacks, if it lacks any.
      const [lost] = ref.compare.commits.nodes;
      return lost ? lost.parents.nodes.flatMap((parent) => parent?.oid ?? []) : [id];
    }),
  );
  return [...await presentCommits(repository, held.flat())];
}

/** The commits of the pull requests from these branches. A pull request may have gone on past what the clone has. */
export async function commitsOfPulls(
  { repository, repo }: Upstream,
  branches: string[],
  lookups: Lookups,
): Promise<string[]> {
  const pushedAs = (branch: string) => repository.config.get(`branch.${branch}.merge`)?.replace(HEADS, "") ?? branch;
  const names = new Set(branches.flatMap((branch) => [branch, pushedAs(branch)]));
  const ids = await Promise.all([...names].map(async (name) => {
    type Answer = { pullRequests: Nodes<{ commits: Nodes<{ commit: { oid: string } }> }> };
    const { pullRequests } = await lookups.askCostly<Answer>(
      repo,
      (variable) =>
        `pullRequests(headRefName: ${
          variable("String!", name)
        }, first: 5, orderBy: { field: CREATED_AT, direction: DESC }) {
        nodes { commits(last: 100) { nodes { commit { oid } } } } }`,
    );
    return pullRequests.nodes.flatMap((pull) => pull?.commits.nodes.flatMap((node) => node?.commit.oid ?? []) ?? []);
  }));
  return [...await presentCommits(repository, ids.flat())];
}
