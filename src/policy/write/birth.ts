// How a repo comes to be: created, forked or migrated.
import * as z from "zod";
import { parseRemoteUrl } from "../../git/remote_url.ts";
import { viewerLogin } from "../../github/account.ts";
import { parseAnswer, type Reply } from "../../github/client.ts";
import { forkOnceReady, waitFor } from "../../github/delays.ts";
import { GitHubError } from "../../github/errors.ts";
import { isOnHost } from "../../github/host.ts";
import { REPO, type Repo } from "../../github/repo.ts";
import { findRepo } from "../../github/repos.ts";
import { UserError } from "../../ui/errors.ts";
import { equalsIgnoringCase } from "../../ui/text.ts";
import type { Subject } from "../model.ts";
import type { Site } from "../read/site.ts";
import { beginBirth, type Born, endBirth, type UnfinishedBirth } from "./birth_reminders.ts";
import { migrate } from "./migration.ts";
import { readReadme } from "./placeholder.ts";

export async function bringAbout(site: Site, subject: Subject): Promise<Born> {
  const { upstream, source, settings = {} } = subject.desired.birth;
  const { github, owner } = site;
  // GitHub would put it under the token's own account without a word.
  if (owner.kind === "user" && !subject.repo && !equalsIgnoringCase(await viewerLogin(github) ?? "", owner.name)) {
    throw new UserError(`only ${owner.name}'s own token can make a repo there`, "Log in as that user.");
  }
  const left = { settings, hasPlaceholder: !upstream && !source };
  if (upstream) return { repo: await fork(site, subject.name, upstream, left), left };
  if (source) return await migrate(site, subject, source, () => create(site, subject, left));
  const repo = await create(site, subject, left);
  await waitFor(github, "the first commit", () => readReadme(github, repo));
  return { repo, left };
}

function find({ github, owner }: Site, name: string): Promise<Repo | undefined> {
  return findRepo(github, owner.name, name, [404]);
}

/** Sends the write that makes a repo. Where that is refused, the name may yet go to a repo that is not ours to set up. */
async function announce(
  site: Site,
  name: string,
  left: UnfinishedBirth,
  route: string,
  parameters: Record<string, unknown>,
): Promise<Reply | undefined> {
  beginBirth(site, name, left);
  try {
    return await site.github.write(route, parameters, {
      creates: true,
      tookEffect: async () => !!await find(site, name),
    });
  } catch (error) {
    if (error instanceof GitHubError && !error.isUncertain) endBirth(site, name);
    throw error;
  }
}

async function create(site: Site, { name, desired }: Subject, left: UnfinishedBirth): Promise<Repo> {
  const { visibility = "private", description } = desired.settings;
  const isOrganization = site.owner.kind === "organization";
  const data = {
    ...{ name, description, private: visibility !== "public" },
    ...isOrganization && { visibility },
    ...left.hasPlaceholder && { auto_init: true, license_template: desired.birth.license_template },
  };
  const [route, at] = isOrganization ? ["POST /orgs/{org}/repos", { org: site.owner.name }] : ["POST /user/repos", {}];
  await announce(site, name, left, route, { ...at, data });
  return await waitFor(site.github, "making the repo", () => find(site, name));
}

async function fork(site: Site, name: string, upstream: string, left: UnfinishedBirth): Promise<Repo> {
  const { github, owner } = site;
  const address = parseRemoteUrl(upstream);
  if (address && !isOnHost(github.host, address.host)) {
    throw new UserError(
      `${upstream} is on another host, and cannot be forked`,
      "Write source in place of upstream, to migrate it.",
    );
  }
  const [parentOwner, parent] = address ? [address.owner, address.name] : upstream.split("/");
  const data = { name, ...owner.kind === "organization" && { organization: owner.name } };
  const reply = await announce(site, name, left, `POST ${REPO}/forks`, { owner: parentOwner, repo: parent, data });
  const made = reply ? parseAnswer(z.object({ name: z.string() }), reply.data).name : name;
  if (!equalsIgnoringCase(made, name)) {
    endBirth(site, name);
    throw new UserError(
      `${owner.name} has a fork of ${upstream} already, named ${made}`,
      "Use that name in the policy.",
    );
  }
  return await forkOnceReady(github, { owner: owner.name, name });
}
