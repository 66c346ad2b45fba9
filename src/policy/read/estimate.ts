// How much of GitHub's quota it takes to read repos.
import type { Estimate } from "../../github/quota.ts";
import { REPO } from "../../github/repo.ts";
import { REPOS_AT_ONCE } from "../../github/sections.ts";
import type { Collection } from "../model.ts";
import { applies, SETTINGS } from "../resources/settings/table.ts";
import type { PolicyContext, Reading } from "./context.ts";

const READ_FOR_EACH_REPO: Partial<Record<Collection, string>> = {
  teams: "/teams",
  collaborators: "/invitations",
  webhooks: "/hooks",
  variables: "/actions/variables",
};
/** A page of ten rulesets, each with its rules and its bypass actors. */
const LISTS_IN_RULESETS = 21;

/** The least that it takes: further pages and whole rulesets are not known beforehand, and a cached read may be free. */
export function estimateOfReads({ rest }: PolicyContext, wanted: Array<Pick<Reading, "repo" | "needs">>): Estimate {
  let [requests, lists] = [0, 0];
  const isFree = rest.freeReads();
  for (const { repo, needs: { settings, collections } } of wanted) {
    const { visibility, security } = repo;
    const paths = settings.filter((name) => {
      const { field, security: feature = "" } = SETTINGS[name]!;
      return !field && security?.[feature] === undefined && applies(name, { visibility });
    }).flatMap((name) => SETTINGS[name]!.path ?? []);
    paths.push(...collections.flatMap((name) => READ_FOR_EACH_REPO[name] ?? []));
    requests += new Set(paths.filter((path) => !isFree(REPO + path, repo))).size;
    if (collections.includes("rulesets")) lists += LISTS_IN_RULESETS;
  }
  return { core: requests, graphql: Math.max(lists / 100, wanted.length / REPOS_AT_ONCE) };
}
