// The repos that an organization's secret or variable names. The same apply may have yet to make them.
import { GitHubError } from "../../../github/errors.ts";
import { inOneLine, UserError } from "../../../ui/errors.ts";
import { didYouMean } from "../../../ui/suggest.ts";
import type { Change } from "../../model/change.ts";
import type { Fields } from "../../model/json.ts";
import type { Directory } from "../../read/directory.ts";
import type { Items } from "../collection/collection.ts";
import type { Lookups, Stage } from "../resource.ts";
import type { Access, Checked, Shared } from "./access.ts";

export async function withCheckedRepos(
  declared: Map<string, Shared>,
  live: Items<Access>,
  { directory }: Lookups,
): Promise<Map<string, Checked>> {
  const { repos } = directory.policyContext.listing;
  const notPublic = new Set(
    repos.filter(({ visibility }) => visibility !== "public").map(({ name }) => name.toLowerCase()),
  );
  const checked = new Map<string, Checked>();
  for (const [key, item] of declared) {
    const { repositories = [] } = item;
    const problems: string[] = [];
    for (const name of repositories.filter((one) => !live.get(key)?.value.repositories.includes(one))) {
      problems.push(...await problemsWith(name, directory));
    }
    const are_all_private = repositories.every((name) => notPublic.has(name));
    checked.set(key, { ...item, problem: problems.join(" ") || undefined, are_all_private });
  }
  return checked;
}

async function problemsWith(name: string, directory: Directory): Promise<string[]> {
  const { owner, listing } = directory.policyContext;
  try {
    if (directory.isExpected("Repository", name) || await directory.repoId(name)) return [];
  } catch (error) {
    if (!(error instanceof GitHubError)) throw error;
    return [`The repo ${name} could not be looked up: ${inOneLine(error)}`];
  }
  const hint = didYouMean(name, listing.repos.map((repo) => repo.name)) ?? "Correct the name, or remove it.";
  return [`${owner.name} has no repo ${name} that you can see. ${hint}`];
}

export function afterItsRepos({ after }: Change<Shared, Access>): Stage | undefined {
  return after?.repositories?.length ? "last" : undefined;
}

export async function idsOf(names: string[], directory: Directory): Promise<number[]> {
  const ids: number[] = [];
  for (const name of names) {
    const id = await directory.repoId(name);
    if (id === undefined) throw new UserError(`it names the repo ${name}, which was not made`, "Fix that first.");
    ids.push(id);
  }
  return ids;
}

/** The access as a request's body has it. GitHub empties the selection if a visibility comes without it. */
export async function accessBody(
  { visibility, repositories }: Access,
  directory: Directory,
  asText = false,
): Promise<Fields> {
  if (visibility !== "selected") return { visibility };
  const ids = await idsOf(repositories, directory);
  return { visibility, selected_repository_ids: asText ? ids.map(String) : ids };
}
