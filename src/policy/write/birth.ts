// How a repo comes to be: created, forked or migrated.
import * as z from "zod";
import { cloneInto, gitFor } from "../../fleet/git_for.ts";
import { lines } from "../../git/git.ts";
import { parseRemoteUrl } from "../../git/remote_url.ts";
import { viewerLogin } from "../../github/account.ts";
import { parseAnswer } from "../../github/client.ts";
import { GitHubError } from "../../github/errors.ts";
import { forkOnceReady, waitFor } from "../../github/delays.ts";
import { isOnHost } from "../../github/host.ts";
import { REPO, type Repo } from "../../github/repo.ts";
import { findRepo } from "../../github/repos.ts";
import { UserError } from "../../ui/errors.ts";
import { equalsIgnoringCase } from "../../ui/text.ts";
import type { Subject } from "../model.ts";
import type { Site } from "../read/site.ts";

const EVERYTHING = ["refs/heads/*:refs/heads/*", "refs/tags/*:refs/tags/*"];

export async function bringAbout(site: Site, subject: Subject): Promise<Repo> {
  const { upstream, source } = subject.desired.birth;
  const { github, owner } = site;
  // GitHub would put it under the token's own account without a word.
  if (owner.kind === "user" && !subject.repo && !equalsIgnoringCase(await viewerLogin(github) ?? "", owner.name)) {
    throw new UserError(`only ${owner.name}'s own token can make a repo there`);
  }
  if (upstream) return await fork(site, subject.name, upstream);
  if (source) return await migrate(site, subject, source);
  const repo = await create(site, subject, true);
  await removeReadme(site, repo);
  return repo;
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
async function removeReadme(site: Site, { owner, name }: Repo): Promise<void> {
  const [path, at] = [`${REPO}/contents/README.md`, { owner, repo: name }];
  const blobId = () =>
    site.github.get(path, at).then(
      ({ data }) => parseAnswer(z.object({ sha: z.string() }), data).sha,
      (error) => error instanceof GitHubError && error.status === 404 ? undefined : Promise.reject(error),
    );
  const data = {
    message: "Remove the placeholder README",
    sha: await waitFor(site.github, "the first commit", blobId),
  };
  try {
    await site.github.write(`DELETE ${path}`, { ...at, data }, { tookEffect: async () => !await blobId() });
  } catch (error) {
    if (!(error instanceof GitHubError)) throw error;
    site.github.context.ui.warn(`${name} keeps its placeholder README: ${error.message}`);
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

/** The source is fetched before anything is made, and pushed whole or not at all. */
async function migrate(site: Site, subject: Subject, source: string): Promise<Repo> {
  const { github } = site;
  const git = gitFor(github).bare;
  const state = await site.state();
  // A bare clone takes branches and tags, and leaves the refs of pull requests, which GitHub would refuse.
  const dir = await cloneInto(git, state, source, ["--bare"]);
  const branches = lines((await git.read(dir, ["for-each-ref", "--format=%(refname:strip=2)", "refs/heads"])).stdout);
  if (branches.length === 0) {
    throw new UserError(`${source} has no branch to migrate`, "Check the URL, or leave out source.");
  }
  const head = (await git.read(dir, ["symbolic-ref", "--quiet", "HEAD"], { answers: [1] })).stdout.trim().replace(
    "refs/heads/",
    "",
  );
  const first = branches.includes(head) ? head : branches[0]!;
  const main = String(subject.desired.settings.default_branch ?? first);
  if (!branches.includes(main)) await git.change(dir, ["branch", "--move", "--", first, main]);

  const repo = subject.repo ?? await create(site, subject, false);
  await git.transfer(dir, () => ["push", "--atomic", "--no-verify", "--progress", "--", repo.cloneUrl, ...EVERYTHING]);
  await Deno.remove(dir, { recursive: true }).catch(() => {});
  const isDefault = async () => (await find(site, repo.name))?.defaultBranch === main;
  if (!await isDefault()) {
    await github.write(`PATCH ${REPO}`, { owner: repo.owner, repo: repo.name, data: { default_branch: main } }, {
      tookEffect: isDefault,
    });
  }
  return repo;
}
