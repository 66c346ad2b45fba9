// How a repo comes to be: created, forked or migrated.
import * as z from "zod";
import { parseRemoteUrl } from "../../git/remote_url.ts";
import { viewerLogin } from "../../github/account.ts";
import { parseAnswer } from "../../github/client.ts";
import { forkOnceReady, waitFor } from "../../github/delays.ts";
import { GitHubError } from "../../github/errors.ts";
import { isOnHost } from "../../github/host.ts";
import { REPO, type Repo } from "../../github/repo.ts";
import { findRepo } from "../../github/repos.ts";
import { UserError } from "../../ui/errors.ts";
import { equalsIgnoringCase } from "../../ui/text.ts";
import type { Subject } from "../model.ts";
import type { Site } from "../read/site.ts";
import { beginBirth, type Born, endBirth } from "./birth_reminders.ts";
import { migrate } from "./migration.ts";

export async function bringAbout(site: Site, subject: Subject): Promise<Born> {
  const { upstream, source, settings = {} } = subject.desired.birth;
  const { github, owner } = site;
  // GitHub would put it under the token's own account without a word.
  if (owner.kind === "user" && !subject.repo && !equalsIgnoringCase(await viewerLogin(github) ?? "", owner.name)) {
    throw new UserError(`only ${owner.name}'s own token can make a repo there`, "Log in as that user.");
  }
  if (source) return await migrate(site, subject, source, () => create(site, subject, false));
  beginBirth(site, subject.name, { settings, hasPlaceholder: !upstream });
  const repo = await (upstream ? fork(site, subject.name, upstream) : create(site, subject, true)).catch((error) => {
    // The name may be that of somebody else's repo, which is not ours to set up.
    if (error instanceof GitHubError && error.status === 422) endBirth(site, subject.name);
    throw error;
  });
  if (!upstream) await removePlaceholder(site, repo, { isNew: true });
  return { repo, settings };
}

function find({ github, owner }: Site, name: string): Promise<Repo | undefined> {
  return findRepo(github, owner.name, name, [404]);
}

async function create(site: Site, { name, desired }: Subject, withFirstCommit: boolean): Promise<Repo> {
  const { visibility = "private", description } = desired.settings;
  const isOrganization = site.owner.kind === "organization";
  const data = {
    ...{ name, description, private: visibility !== "public" },
    ...isOrganization && { visibility },
    ...withFirstCommit && { auto_init: true, license_template: desired.birth.license_template },
  };
  const tookEffect = async () => !!await find(site, name);
  await site.github.write(isOrganization ? "POST /orgs/{org}/repos" : "POST /user/repos", {
    ...isOrganization && { org: site.owner.name },
    data,
  }, { tookEffect, creates: true });
  return await waitFor(site.github, "making the repo", () => find(site, name));
}

/** GitHub makes a first commit, and with it the default branch, only around a README. */
export async function removePlaceholder(
  { github }: Site,
  { owner, name }: Repo,
  { isNew }: { isNew: boolean },
): Promise<void> {
  const [path, at] = [`${REPO}/contents/README.md`, { owner, repo: name }];
  const read = () =>
    github.get(path, at).then(
      ({ data }) => parseAnswer(z.object({ sha: z.string(), content: z.string().default("") }), data),
      (error) => error instanceof GitHubError && error.status === 404 ? undefined : Promise.reject(error),
    );
  const readme = isNew ? await waitFor(github, "the first commit", read) : await read();
  // It has the repo's name and description. Anything more is a person's.
  const [title, , ...more] = Buffer.from(readme?.content ?? "", "base64").toString().trim().split("\n");
  if (!readme || !(isNew || (title === `# ${name}` && more.length === 0))) return;
  const data = { message: "Remove the placeholder README", sha: readme.sha };
  try {
    await github.write(`DELETE ${path}`, { ...at, data }, { tookEffect: async () => !await read() });
  } catch (error) {
    if (!(error instanceof GitHubError) || error.isPassing) throw error;
    github.context.ui.warn(`${name} keeps its placeholder README: ${error.message}`);
  }
}

async function fork(site: Site, name: string, upstream: string): Promise<Repo> {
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
  const tookEffect = async () => !!await find(site, name);
  const reply = await github.write(`POST ${REPO}/forks`, { owner: parentOwner, repo: parent, data }, {
    tookEffect,
    creates: true,
  });
  const made = reply ? parseAnswer(z.object({ name: z.string() }), reply.data).name : name;
  if (!equalsIgnoringCase(made, name)) {
    throw new UserError(
      `${owner.name} has a fork of ${upstream} already, named ${made}`,
      "Use that name in the policy.",
    );
  }
  return await forkOnceReady(github, { owner: owner.name, name });
}
