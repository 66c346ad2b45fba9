// How a repo comes to be: created, copied from a template, forked or migrated.
import { isOnOurHost, requireReference } from "../../fleet/reference.ts";
import { viewerLogin } from "../../github/account.ts";
import { copyOnceReady, forkOnceReady, waitFor } from "../../github/delays.ts";
import { GitHubError } from "../../github/errors.ts";
import { REPO, type Repo } from "../../github/repo.ts";
import { findRepo } from "../../github/repos.ts";
import { forkRepo } from "../../publish/fork.ts";
import { UserError } from "../../ui/errors.ts";
import { equalsIgnoringCase } from "../../ui/text.ts";
import type { Fields } from "../model/json.ts";
import { type Desired, type Target, templateOf } from "../model/state.ts";
import type { PolicyContext } from "../read/context.ts";
import { COLLECTIONS } from "../resources/list.ts";
import { beginCreation, type CreatedRepo, endCreation, type UnfinishedCreation } from "./creation_journal.ts";
import { migrate } from "./migration.ts";
import { readReadme } from "./placeholder.ts";

export async function createRepo(policyContext: PolicyContext, target: Target): Promise<CreatedRepo> {
  const { upstream, source, auto_init, settings = {} } = target.desired.creation;
  const template = templateOf(target.desired.creation);
  const { github, owner } = policyContext;
  // GitHub would put it under the token's own account without a word.
  if (owner.kind === "user" && !target.repo && !equalsIgnoringCase(await viewerLogin(github) ?? "", owner.name)) {
    throw new UserError(`only ${owner.name}'s own token can make a repo there`, "Log in as that user.");
  }
  const left = { settings, hasPlaceholder: !upstream && !source && !template && !auto_init };
  if (upstream) return { repo: await fork(policyContext, target.name, upstream, left), left };
  if (source) return await migrate(policyContext, target, source, () => create(policyContext, target, left));
  if (template) return { repo: await generate(policyContext, target, template, left), left };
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

function visibilityOf({ settings, creation }: Desired): string {
  return String(settings.visibility ?? creation.visibility ?? "private");
}

/** Sends a request that makes a repo of exactly this name. */
async function make(
  policyContext: PolicyContext,
  { name, desired }: Target,
  left: UnfinishedCreation,
  { route, at, body }: { route: string; at: Fields; body: Fields },
): Promise<void> {
  const data = {
    name,
    description: desired.settings.description,
    private: visibilityOf(desired) !== "public",
    ...body,
  };
  const options = { creates: true, tookEffect: async () => !!await find(policyContext, name) };
  await journaled(policyContext, name, left, () => policyContext.github.write(route, { ...at, data }, options));
}

async function create(policyContext: PolicyContext, target: Target, left: UnfinishedCreation): Promise<Repo> {
  const { name, desired } = target;
  const { source, license_template, gitignore_template } = desired.creation;
  const isOrganization = policyContext.owner.kind === "organization";
  const body: Fields = {
    ...isOrganization && { visibility: visibilityOf(desired) },
    ...!source && { auto_init: true, license_template, gitignore_template },
  };
  for (const { key, atCreation } of COLLECTIONS) {
    const declared = desired.items[key];
    if (declared && atCreation) Object.assign(body, await atCreation(declared, policyContext));
  }
  const request = isOrganization
    ? { route: "POST /orgs/{org}/repos", at: { org: policyContext.owner.name }, body }
    : { route: "POST /user/repos", at: {}, body };
  await make(policyContext, target, left, request);
  return await waitFor(policyContext.github, "making the repo", () => find(policyContext, name));
}

/** GitHub makes no internal repo from a template, so that one starts as private. */
async function generate(
  policyContext: PolicyContext,
  target: Target,
  template: string,
  left: UnfinishedCreation,
): Promise<Repo> {
  const { github, owner } = policyContext;
  const reference = requireReference(template);
  // A saved plan can name any template.
  if (!isOnOurHost(reference, github.context)) {
    throw new UserError(`${template} is on another host`, "Write source in place of template, to migrate it.");
  }
  await make(policyContext, target, left, {
    route: `POST ${REPO}/generate`,
    at: { owner: reference.owner, repo: reference.name },
    body: { owner: owner.name, include_all_branches: target.desired.creation.include_all_branches },
  });
  return await copyOnceReady(github, { owner: owner.name, name: target.name }, "the copy of the template");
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
