// A campaign's folder, laid out as turbolift lays it out.
import { basename, join } from "node:path";
import { entryAt } from "../config/files.ts";
import { Part } from "../config/part.ts";
import { branchName, fields, oneOf } from "../config/schema.ts";
import { readTextFile } from "../config/text_file.ts";
import { ownerFromEnvironment } from "../fleet/fleet.ts";
import { parseRepoList } from "../fleet/names.ts";
import { GitHub } from "../github/client.ts";
import { currentHost, isOnHost } from "../github/host.ts";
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

export function openCampaign({ repos: list = REPO_LIST }: Pick<FolderFlags, "repos">, context: Context): Campaign {
  const { cwd, env, ui } = context;
  const branch = branchOfFolder(context);
  const host = currentHost(env);
  const repos = parseRepoList(readTextFile(cwd, list), list).map(({ owner, name, host: named, line }) => {
    if (named && !isOnHost(host, named)) {
      throw new ConfigError(
        `${list}:${line}: ${name} is on ${named}`,
        `One run works on one GitHub. For that one, set GH_HOST=${named}.`,
      );
    }
    if (owner ?? env.get("GITHUB_ORG")) return { owner: owner ?? ownerFromEnvironment(env).name, name };
    throw new ConfigError(`${list}:${line}: "${name}" has no owner`, "Write owner/name.");
  });
  if (repos.length === 0) ui.warn(`${list} names no repo`);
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
