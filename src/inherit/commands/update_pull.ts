// `inherit update --pr`. It works in a fresh clone of the default branch, so nothing of this checkout gets into it.
import { join, relative, resolve } from "node:path";
import { entryAt } from "../../config/files.ts";
import { Part } from "../../config/part.ts";
import { confined, isInside } from "../../config/repo_path.ts";
import { readBounded, readTextFile } from "../../config/text_file.ts";
import { writeAll } from "../../config/write_files.ts";
import { readCheckout } from "../../fleet/checkout.ts";
import { cloneInto, gitFor } from "../../fleet/git_for.ts";
import { readAccess } from "../../github/access.ts";
import { GitHub } from "../../github/client.ts";
import { Lookups } from "../../github/lookups.ts";
import type { RepoAddress } from "../../github/repo.ts";
import { ApiSnapshots } from "../../publish/api_snapshots.ts";
import { GitCommitter, stageAll } from "../../publish/git_commit.ts";
import { readHeads } from "../../publish/heads.ts";
import { blockedBranch, findRoute, publishWith, writesNeeded } from "../../publish/publish.ts";
import type { Context } from "../../ui/context.ts";
import { type ExitCode, UserError } from "../../ui/errors.ts";
import { codeSpan } from "../../ui/text.ts";
import { readConfig } from "../config.ts";
import { type Update, withRefs } from "../config_edits.ts";
import { InheritContext } from "../context.ts";
import { writeOutputs } from "./files.ts";
import { findUpdates, type UpdateFlags } from "./update.ts";

const LABEL = "dependencies";
const MAX_LISTED = 100;

export interface PullFlags extends UpdateFlags {
  branch?: string;
  title?: string;
  message?: string;
  forceSync?: boolean;
}

export async function updateByPull(flags: PullFlags, context: Context): Promise<ExitCode> {
  const { cwd, ui } = context;
  const { branch = "chore/upstream-sync", title = "chore(deps): update inherited files", message = title } = flags;
  using inherit = await InheritContext.open(flags, context);
  const checkout = await readCheckout(inherit.gitFor(), ".");
  const github = await GitHub.connect({ kind: "organization", name: checkout.owner }, context);
  github.requireLogin();
  const [git, snapshots] = [gitFor(github), new ApiSnapshots(new Lookups(github))];
  const found = await readHeads(snapshots.lookups, await readAccess(snapshots.lookups, checkout), [undefined], branch);
  const dir = await cloneInto(git, inherit.state, checkout.url, [
    "--origin=origin",
    "--depth=1",
    "--no-tags",
    ...checkout.cloneOptions,
  ]);
  const file = join(dir, checkout.prefix, relative(cwd, resolve(cwd, inherit.file)));
  if (!isInside(dir, file) || !entryAt(file)) {
    throw new UserError(`${inherit.file} is not on ${found.base}`, "Commit and push it first.");
  }
  const heads = { ...found, baseTip: (await git.read(dir, ["rev-parse", "HEAD"])).stdout.trim() };

  inherit.onDisk = (folder) => {
    const inClone = join(dir, checkout.prefix, relative(cwd, folder));
    if (isInside(dir, inClone)) return confined(dir, inClone, `${relative(cwd, folder)} on ${found.base}`);
    throw new UserError("it is a folder outside this repo, which a pull request does not read", "Give it a ref.");
  };
  const read = () =>
    readConfig(Part.of(context, readTextFile(cwd, confined(dir, file, inherit.file)), inherit.file), () => {});
  const { updates, document, lines, exitCode } = await findUpdates(read(), flags, context);
  ui.printAll(lines);
  if (updates.length > 0 || flags.forceSync) {
    writeAll([{ place: file, bytes: withRefs(readBounded(cwd, file), updates) }]);
    const workspace = inherit.workspace(resolve(dir, checkout.prefix), file);
    writeOutputs(await inherit.outputs(workspace, workspace, read()));
  }
  const edits = await stageAll(git, dir, heads.baseTip);
  const files = edits.map(({ path }) => path);
  ui.printAll(files.map((path) => [`  ~ ${path}`]));

  let [status, url]: [string, string | undefined] = ["unchanged", undefined];
  if (edits.length > 0) {
    const pull = {
      title,
      body: bodyOf(updates, files),
      labels: await hasLabel(snapshots.lookups, checkout) ? [LABEL] : [],
    };
    const proposal = { heads, edits, branch, message, pull };
    const route = await findRoute(snapshots, proposal);
    if (route.kind === "blocked") throw blockedBranch(branch, route.reason);
    url = "pull" in route ? route.pull?.url : undefined;
    status = route.kind === "declined"
      ? "closed"
      : writesNeeded(proposal, route) === 0
      ? "current"
      : flags.dryRun
      ? "would change"
      : url
      ? "updated"
      : "opened";
    if (status === "updated" || status === "opened") {
      url = await publishWith(github, new GitCommitter(git, dir, heads, message), proposal, route);
    }
  }
  ui.print([edits.length === 0 ? "Nothing to propose." : `Pull request [${status}] ${url ?? `from ${branch}`}`]);
  ui.printJson({ ...document, files, status, url, warnings: ui.warnings });
  return exitCode;
}

async function hasLabel(lookups: Lookups, repo: RepoAddress): Promise<boolean> {
  const asked = lookups.ask<{ label: object | null }>(
    repo,
    (variable) => `label(name: ${variable("String!", LABEL)}) { name }`,
  );
  return await asked.then(({ label }) => !!label, () => false);
}

function bodyOf(updates: Update[], files: string[]): string {
  const refs = updates.map(({ name, repo, to }) => `- ${codeSpan(name)}: ${codeSpan(repo.ref!)} to ${codeSpan(to)}\n`)
    .join("");
  const listed = files.slice(0, MAX_LISTED).map((path) => `- ${codeSpan(path)}\n`).join("");
  return `${refs && `Upstreams:\n\n${refs}\n`}Files:\n\n${listed}${
    files.length > MAX_LISTED ? `- and ${files.length - MAX_LISTED} more\n` : ""
  }`;
}
