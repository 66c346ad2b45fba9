import type { Lookups } from "./lookups.ts";
import type { Repo, RepoAddress } from "./repo.ts";

/** A repo under its present name, and what we may do there. */
export interface Access extends Pick<Repo, "id" | "owner" | "name" | "defaultBranch" | "cloneUrl" | "archived"> {
  isEmpty: boolean;
  canPush: boolean;
}

interface Data {
  databaseId: number;
  name: string;
  owner: { login: string };
  url: string;
  isArchived: boolean;
  viewerPermission: string | null;
  defaultBranchRef: { name: string } | null;
}

export async function readAccess(lookups: Lookups, repo: RepoAddress): Promise<Access> {
  const data = await lookups.ask<Data>(
    repo,
    () => "databaseId name owner { login } url isArchived viewerPermission defaultBranchRef { name }",
  );
  return {
    id: data.databaseId,
    owner: data.owner.login,
    name: data.name,
    defaultBranch: data.defaultBranchRef?.name ?? "",
    cloneUrl: `${data.url}.git`,
    archived: data.isArchived,
    isEmpty: !data.defaultBranchRef,
    // An App is told of no permission.
    canPush: /^(ADMIN|MAINTAIN|WRITE|)$/.test(data.viewerPermission ?? ""),
  };
}
