import { createHash } from "node:crypto";
import { join } from "node:path";
import { confined, joinedPath } from "../../config/repo_path.ts";
import { StateFolder } from "../../config/state_folder.ts";
import { readTextFile } from "../../config/text_file.ts";
import { gitFor } from "../../fleet/git_for.ts";
import { runUserCommand } from "../../fleet/user_command.ts";
import type { Git } from "../../git/git.ts";
import { parseRemoteUrl, resolveSshAlias } from "../../git/remote_url.ts";
import { currentHost, isOnHost } from "../../github/host.ts";
import { Lookups } from "../../github/lookups.ts";
import { fullName, type RepoAddress } from "../../github/repo.ts";
import { ApiSnapshots } from "../../publish/api_snapshots.ts";
import { gitSnapshot } from "../../publish/git_snapshot.ts";
import { readHeads } from "../../publish/heads.ts";
import { openInBrowser } from "../../ui/browser.ts";
import type { Context } from "../../ui/context.ts";
import { type ExitCode, UsageError } from "../../ui/errors.ts";
import { counted } from "../../ui/text.ts";
import { type PullFlags, wishFrom } from "../description.ts";
import { connect } from "../folder.ts";
import { Opening } from "../opening.ts";
import { type Finding, skipped, workThrough } from "../outcomes.ts";
import { failureOf, remake } from "../remake.ts";
import { readAccess } from "../access.ts";
import { localGit } from "../steps/work_clone.ts";
import { changesetFor } from "./changeset.ts";
import { readConfig, saveBrowser } from "./config.ts";
import { parseManifest, readProject } from "./project.ts";
import { MANAGER_ENVIRONMENT, stepsFor } from "./recipes.ts";

export interface DepsFlags extends PullFlags {
  branch: string;
  minor?: boolean;
  config?: string;
  browser?: string;
  workspaces: boolean;
  changeset: boolean;
  jobs: number;
  timeout: number;
}

/** A checkout of the user's. Only its remote and its author are taken from it. */
interface Checkout extends RepoAddress {
  path: string;
  url: string;
  author: Array<[key: string, value: string]>;
}

const NO_MANIFEST = skipped("it has no package.json");

export async function deps(paths: string[], flags: DepsFlags, context: Context): Promise<ExitCode> {
  const { ui, signal } = context;
  const config = readConfig(flags.config, ui);
  const named = paths.length > 0 ? paths : config.repos;
  if (named.length === 0) {
    throw new UsageError(
      "no repo is named",
      'Give the paths of checkouts, or list them under "repos" in repo-updater.config.json.',
    );
  }
  const today = new Date().toISOString().slice(0, 10);
  const pull = wishFrom(flags, { title: `Dep Updates ${today}`, body: `Dep Updates ${today}` });
  const local = localGit(flags, context);
  const found = new Map<string, Checkout>();
  for (const path of named) {
    const checkout = await readCheckout(local, path);
    if (checkout) found.set(fullName(checkout).toLowerCase(), checkout);
  }
  const [checkouts, { branch, jobs }] = [[...found.values()], flags];
  if (flags.dryRun) {
    return (await workThrough(checkouts, {
      branch,
      jobs,
      nameOf: fullName,
      work: (checkout) => rehearse(local, checkout, flags),
    }, context)).exitCode;
  }

  const github = await connect(checkouts, context);
  if (flags.browser !== undefined) saveBrowser(config, flags.browser);
  using state = await StateFolder.lock(ui, signal);
  const [git, opening, snapshots] = [
    gitFor(github, flags.timeout),
    new Opening(github, flags.sleep),
    new ApiSnapshots(new Lookups(github)),
  ];
  const shop = { git, state, opening, snapshots, branch, pull, message: `dep updates ${today}`, cleansUp: true };
  opening.announce(checkouts.length, pull);
  const { outcomes, exitCode } = await workThrough(checkouts, {
    branch,
    jobs,
    nameOf: fullName,
    async work(checkout) {
      const repo = await readAccess(snapshots.lookups, checkout);
      if (repo.archived || repo.isEmpty) return skipped(repo.archived ? "it is archived" : "it is empty");
      const heads = await readHeads(snapshots.lookups, repo, [undefined], branch);
      return await remake(shop, { heads, url: checkout.url, change: (dir) => update(git, dir, checkout, flags) });
    },
  }, context);

  const urls = outcomes.flatMap(({ url, status }) => url && status !== "skipped" ? [url] : []);
  if (urls.length > 0) ui.printAll([[], [["bold", "Pull requests:"]], ...urls.map((url) => [`  ${url}`])]);
  if (
    urls.length > 0 && ui.canAsk && !ui.json &&
    await ui.confirm(`Open ${counted(urls.length, "pull request")} in the browser?`, signal)
  ) {
    openInBrowser(urls, flags.browser ?? config.browser);
  }
  return exitCode;
}

async function readCheckout(git: Git, path: string): Promise<Checkout | undefined> {
  const leaveOut = (reason: string): undefined => void git.context.ui.warn(`${path} is left out: ${reason}`);
  const place = await git.read(path, ["rev-parse", "--is-inside-work-tree", "--show-prefix"], { answers: [128] });
  if (place.stdout !== "true\n\n") return leaveOut("it is not the top of a git checkout");
  const { stdout } = await git.read(path, [
    "config",
    "--get-regexp",
    "^(remote\\.origin\\.url|user\\.(name|email|signingkey))$",
  ], { answers: [1] });
  const settings = new Map(stdout.matchAll(/^(\S+) (.*)$/gm).map(([, key, value]) => [key!, value!]));
  const url = settings.get("remote.origin.url") ?? "";
  const address = parseRemoteUrl(url);
  const host = currentHost();
  const isOurs = address &&
    (isOnHost(host, address.host) ||
      (address.transport === "ssh" && isOnHost(host, await resolveSshAlias(address.host))));
  if (!isOurs) return leaveOut(`its origin is not on ${new URL(host.webUrl).host}`);
  return {
    path,
    url,
    owner: address.owner,
    name: address.name,
    author: [...settings].filter(([key]) => key.startsWith("user.")),
  };
}

async function rehearse(
  git: Git,
  { path }: Checkout,
  { minor = false, workspaces, changeset, branch }: DepsFlags,
): Promise<Finding> {
  const project = await readProject(await gitSnapshot(git, path, "HEAD"));
  if (!project) return NO_MANIFEST;
  const steps = [
    "clone the default branch",
    ...stepsFor(project, minor, workspaces).map(({ argv, folder }) =>
      argv.join(" ") + (folder ? ` (in ${folder})` : "")
    ),
    ...changeset && project.usesChangesets ? ["write a changeset"] : [],
    `commit, push to ${branch}, and open a pull request`,
  ];
  return { status: "would update", output: steps.map((step) => `[dry-run] ${step}`) };
}

async function update(
  git: Git,
  dir: string,
  checkout: Checkout,
  { minor = false, workspaces, changeset }: DepsFlags,
): Promise<Finding | undefined> {
  const project = await readProject(await gitSnapshot(git, dir, "HEAD"));
  if (!project) return NO_MANIFEST;
  for (const [key, value] of checkout.author) await git.change(dir, ["config", key, value]);
  // What an install leaves behind is no part of the change, even where the repo forgot to ignore it.
  Deno.mkdirSync(join(dir, ".git/info"), { recursive: true });
  Deno.writeTextFileSync(
    join(dir, ".git/info/exclude"),
    "node_modules/\n/package-lock.json\n/.yarn/install-state.gz\n/.pnp.*\n",
  );

  // Changesets fails on a workspace's root, unless that is a member.
  const isWorkspace = project.members.length > 0;
  const manifests = () =>
    (isWorkspace ? project.members : [""]).map((folder) => joinedPath(folder, "package.json")).map((path) =>
      parseManifest(readTextFile(join(dir, path)), path)
    );
  const before = manifests();
  for (const { argv, folder = "" } of stepsFor(project, minor, workspaces)) {
    const failure = failureOf(
      argv.join(" "),
      await runUserCommand(argv, checkout, join(dir, folder), git.context.signal, MANAGER_ENVIRONMENT),
    );
    if (failure) return failure;
  }
  const text = changeset && project.usesChangesets &&
    changesetFor(manifests().map((after, index) => ({ before: before[index]!, after })), isWorkspace);
  if (text) {
    // Named for its content, so that the next run makes the very same commit.
    Deno.mkdirSync(join(dir, ".changeset"), { recursive: true });
    Deno.writeTextFileSync(
      join(
        confined(dir, join(dir, ".changeset"), ".changeset"),
        `dep-updates-${createHash("sha1").update(text).digest("hex").slice(0, 8)}.md`,
      ),
      text,
      { createNew: true },
    );
  }
  return undefined;
}
