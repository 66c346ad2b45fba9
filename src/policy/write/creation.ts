// How a repo comes to be: created, forked or migrated.
import { isOnOurHost, requireReference } from "../../fleet/reference.ts";
import { viewerLogin } from "../../github/account.ts";
import { forkOnceReady, waitFor } from "../../github/delays.ts";
import { GitHubError } from "../../github/errors.ts";
import type { Repo } from "../../github/repo.ts";
import { findRepo } from "../../github/repos.ts";
import { forkRepo } from "../../publish/fork.ts";
import { UserError } from "../../ui/errors.ts";
import { equalsIgnoringCase } from "../../ui/text.ts";
import type { Target } from "../model/state.ts";
import type { PolicyContext } from "../read/context.ts";
import { beginCreation, type CreatedRepo, endCreation, type UnfinishedCreation } from "./creation_journal.ts";
import { migrate } from "./migration.ts";
import { readReadme } from "./placeholder.ts";

export async function createRepo(policyContext: PolicyContext, target: Target): Promise<CreatedRepo> {
  const { upstream, source, settings = {} } = target.desired.creation;
  const { github, owner } = policyContext;
  // GitHub would put it under the token's own account without a word.
  if (owner.kind === "user" && !target.repo && !equalsIgnoringCase(await viewerLogin(github) ?? "", owner.name)) {
    throw new UserError(`only ${owner.name}'s own token can make a repo there`, "Log in as that user.");
  }
  const left = { settings, hasPlaceholder: !upstream && !source };
  if (upstream) return { repo: await fork(policyContext, target.name, upstream, left), left };
  if (source) return await migrate(policyContext, target, source, () => create(policyContext, target, left));
  const repo = await create(policyContext, target, left);
  await waitFor(github, "the first commit", () => readReadme(github, repo));
  return { repo, left };
}

function find({ github, owner }: PolicyContext, name: string): Promise<Repo | undefined> {
  return findRepo(github, owner.name, name, [404]);
}

/** Sends the write that makes a repo. Where that is refused, the name may yet go to a repo that is not ours to set up. */
async function journaled<T>(
  policyContext: PolicyContext,
  name: string,
  left: UnfinishedCreation,
  write: () => Promise<T>,
): Promise<T> {
  beginCreation(policyContext, name, left);
  try {
    return await write();
  } catch (error) {
    if (error instanceof GitHubError && !error.isUncertain) endCreation(policyContext, name);
    throw error;
  }
}

async function create(
  policyContext: PolicyContext,
  { name, desired }: Target,
  left: UnfinishedCreation,
): Promise<Repo> {
  const { visibility = "private", description } = desired.settings;
  const isOrganization = policyContext.owner.kind === "organization";
  const data = {
    ...{ name, description, private: visibility !== "public" },
    ...isOrganization && { visibility },
    ...left.hasPlaceholder && { auto_init: true, license_template: desired.creation.license_template },
  };
  const [route, at] = isOrganization
    ? ["POST /orgs/{org}/repos", { org: policyContext.owner.name }]
    : ["POST /user/repos", {}];
  const options = { creates: true, tookEffect: async () => !!await find(policyContext, name) };
  await journaled(policyContext, name, left, () => policyContext.github.write(route, { ...at, data }, options));
  return await waitFor(policyContext.github, "making the repo", () => find(policyContext, name));
}

async function fork(
  policyContext: PolicyContext,
  name: string,
  upstream: string,
  left: UnfinishedCreation,
): Promise<Repo> {
  const { github, owner } = policyContext;
  const { owner: parentOwner = owner.name, name: parent, ...place } = requireReference(upstream);
  if (!isOnOurHost(place, github.context)) {
    throw new UserError(
      `${upstream} is on another host, and cannot be forked`,
      "Write source in place of upstream, to migrate it.",
    );
  }
  const into = { owner: owner.name, name, isOrganization: owner.kind === "organization" };
  const { name: made } = await journaled(
    policyContext,
    name,
    left,
    () => forkRepo(github, { owner: parentOwner, name: parent }, into),
  );
  if (!equalsIgnoringCase(made, name)) {
    endCreation(policyContext, name);
    throw new UserError(
      `${owner.name} has a fork of ${upstream} already, named ${made}`,
      "Use that name in the policy.",
    );
  }
  return await forkOnceReady(github, { owner: owner.name, name });
}
