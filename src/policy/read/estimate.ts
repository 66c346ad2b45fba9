// How much of GitHub's quota it takes to read repos.
import type { Estimate } from "../../github/quota.ts";
import { REPO } from "../../github/repo.ts";
import { REPOS_AT_ONCE } from "../../github/sections.ts";
import { RESOURCES } from "../resources/list.ts";
import type { PolicyContext, RepoReading } from "./context.ts";

/** The least that it takes: further pages and whole rulesets are not known beforehand, and a cached read may be free. */
export function estimateOfReads({ rest }: PolicyContext, wanted: Array<Pick<RepoReading, "repo" | "needs">>): Estimate {
  let [requests, nested] = [0, 0];
  const isFree = rest.freeReads();
  for (const reading of wanted) {
    for (const { paths, lists } of RESOURCES.map((resource) => resource.cost(reading))) {
      requests += new Set(paths.filter((path) => !isFree(REPO + path, reading.repo))).size;
      nested += lists;
    }
  }
  return { core: requests, graphql: Math.max(nested / 100, wanted.length / REPOS_AT_ONCE) };
}
