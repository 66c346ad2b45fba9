import * as z from "zod";
import { type GitHub, parseAnswer } from "../github/client.ts";
import { REPO, type RepoAddress } from "../github/repo.ts";
import { findRepo } from "../github/repos.ts";
import { UserError } from "../ui/errors.ts";

const known = z.object({ id: z.number() }).nullish();
const answer = z.object({ name: z.string(), owner: z.object({ login: z.string() }), parent: known, source: known });

/**
 * Gives the fork's address. Asked again, GitHub gives the fork that there is, under whatever name it has.
 * Without `into`, the fork is the caller's own, and takes the default branch alone.
 */
export async function forkRepo(
  github: GitHub,
  parent: RepoAddress & { id?: number },
  into?: RepoAddress & { isOrganization: boolean },
): Promise<RepoAddress> {
  const data = into
    ? { name: into.name, ...into.isOrganization && { organization: into.owner } }
    : { default_branch_only: true };
  const reply = await github.write(`POST ${REPO}/forks`, { owner: parent.owner, repo: parent.name, data }, {
    creates: true,
    tookEffect: async () => !!into && !!await findRepo(github, into.owner, into.name, [404]),
  });
  if (!reply) return into!;
  const { name, owner: { login: owner }, ...origins } = parseAnswer(answer, reply.data);
  if (parent.id === undefined || [origins.parent?.id, origins.source?.id].includes(parent.id)) return { owner, name };
  throw new UserError(
    `${owner}/${name} is not a fork of it`,
    "An account can have one fork in a network, and none of its own repo.",
  );
}
