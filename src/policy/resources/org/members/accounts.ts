// Finds out whether the people who are to be invited exist.
import pMap from "p-map";
import * as z from "zod";
import { LOOKUPS_AT_ONCE } from "../../../../fleet/fleet.ts";
import { readBatched } from "../../../../github/batch.ts";
import { GitHubError } from "../../../../github/errors.ts";
import type { PolicyContext } from "../../../read/context.ts";

/** With neither field, there is no such user. */
export type FoundUser = {
  id?: number;
  /** Why that could not be read. */
  failure?: string;
};

const profile = z.object({ id: z.number(), type: z.string() });

/** In the order of `logins`, a hundred to a request. An organization or an App is no user. */
export async function findUsers(policyContext: PolicyContext, logins: string[]): Promise<FoundUser[]> {
  const found = await readBatched<string, { databaseId: number }>(policyContext.github, logins, {
    kind: "users",
    batchSize: 100,
    field: (login, variable) => `user(login: ${variable("String!", login)}) { databaseId }`,
  });
  return await pMap(found, ({ data, errors }, index) => {
    if (data || errors.some(({ type }) => type === "NOT_FOUND")) return { id: data?.databaseId };
    // REST has a quota of its own.
    return findUser(policyContext, logins[index]!);
  }, { concurrency: LOOKUPS_AT_ONCE });
}

async function findUser({ rest }: PolicyContext, username: string): Promise<FoundUser> {
  try {
    const { id, type } = await rest.get("/users/{username}", { username }, profile);
    return type === "User" ? { id } : {};
  } catch (error) {
    if (!(error instanceof GitHubError)) throw error;
    return error.status === 404 ? {} : { failure: error.reason };
  }
}
