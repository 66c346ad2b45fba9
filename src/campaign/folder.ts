// A campaign's folder, laid out as turbolift lays it out.
import { basename, join } from "node:path";
import { entryAt } from "../config/files.ts";
import { Part } from "../config/part.ts";
import { branchName, fields, oneOf } from "../config/schema.ts";
import { ownerFromEnvironment } from "../fleet/fleet.ts";
import { readRepoList } from "../fleet/lists/read.ts";
import { located, requireOurHost } from "../fleet/reference.ts";
import { GitHub } from "../github/client.ts";
import { fullName, type RepoAddress } from "../github/repo.ts";
import type { Context } from "../ui/context.ts";
import { ConfigError, UsageError } from "../ui/errors.ts";

export const MARKER = ".campaign";
export const REPO_LIST = "repos.txt";
export const DESCRIPTION = "README.md";

const marker = fields({ version: oneOf("1"), branch: branchName });

export interface FolderFlags {
  repos?: string;
  jobs: number;
  timeout: number;
}

export interface Campaign {
  branch: string;
  repos: RepoAddress[];
}

export async function openCampaign(flags: Pick<FolderFlags, "repos">, context: Context): Promise<Campaign> {
  const { env, ui } = context;
  const branch = branchOfFolder(context);
  const { file, repos: listed } = await readRepoList(flags.repos ?? REPO_LIST, context);
  const hasDefaultOwner = !!env.get("GITHUB_ORG");
  const hasHeader = listed[0]?.mayBeHeader && (!hasDefaultOwner || listed.slice(1).every(({ owner }) => owner));
  const repos = listed.slice(hasHeader ? 1 : 0).map((repo) =>
    located(() => `${file}:${repo.line}`, () => {
      const { owner, name } = repo;
      requireOurHost(repo, context);
      if (owner ?? hasDefaultOwner) return { owner: owner ?? ownerFromEnvironment(env).name, name };
      throw new ConfigError(`"${name}" has no owner`, "Write owner/name, or set GITHUB_ORG.");
    })
  );
  if (repos.length === 0) ui.warn(`${file} names no repo`);
  return {
    branch,
    repos: [...Map.groupBy(repos, (repo) => fullName(repo).toLowerCase()).values()].map(([first]) => first!),
  };
}

export function branchOfFolder(context: Context): string {
  const { cwd } = context;
  if (entryAt(join(cwd, MARKER))) return Part.read(context, MARKER).parse(marker).branch;
  if (entryAt(join(cwd, ".turbolift"))) return basename(cwd).replace(/^(turbolift-)?/, "turbolift-");
  throw new UsageError(
    "this is not a campaign's folder",
    "Go into one, or make one with `ghorgsync campaign init --name NAME`.",
  );
}

export function cloneFolder({ owner, name }: RepoAddress): string {
  return join("work", owner, name);
}

/** An App logs in to one owner: the first. */
export async function connect(repos: RepoAddress[], context: Context): Promise<GitHub> {
  const github = await GitHub.connect(repos[0] && { kind: "organization", name: repos[0].owner }, context);
  github.requireLogin();
  return github;
}
