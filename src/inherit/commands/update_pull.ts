// `inherit update --pr`. It works in a fresh clone of the default branch, so nothing of this checkout gets into it.
import { join, relative, resolve } from "node:path";
import { entryAt } from "../../config/files.ts";
import { Part } from "../../config/part.ts";
import { confined, isInside } from "../../config/repo_path.ts";
import { readBounded, readTextFile } from "../../config/text_file.ts";
import { writeAll } from "../../config/write_files.ts";
import { approve, willAsk } from "../../fleet/approval.ts";
import { readCheckout } from "../../fleet/checkout.ts";
import { gitFor } from "../../fleet/git_for.ts";
import { readAccess } from "../../github/access.ts";
import { GitHub } from "../../github/client.ts";
import { Lookups } from "../../github/lookups.ts";
import type { RepoAddress } from "../../github/repo.ts";
import { ApiSnapshots } from "../../publish/api_snapshots.ts";
import { readHeads } from "../../publish/heads.ts";
import { blockedBranch } from "../../publish/propose.ts";
import { ScratchClone } from "../../publish/scratch_clone.ts";
import type { Context } from "../../ui/context.ts";
import { type ExitCode, UserError } from "../../ui/errors.ts";
import { codeSpan } from "../../ui/text.ts";
import { readConfig } from "../config/operations.ts";
import { type Update, withRefs } from "../config/edits.ts";
import { InheritContext } from "../context.ts";
import { writeOutputs } from "./files.ts";
import { findUpdates, type UpdateFlags } from "./update.ts";

const STATUSES = {
  none: "unchanged",
  current: "current",
  declined: "closed",
  open: "opened",
  update: "updated",
  push: "pushed",
  close: "withdrawn",
} as const;
/** The heading under which a description lists new versions. */
const UPSTREAMS = "Upstreams:";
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
  const clone = await ScratchClone.open(git, inherit.state, { ...checkout, heads: found });
  const { dir } = clone;
  const file = join(dir, checkout.prefix, relative(cwd, resolve(cwd, inherit.file)));
  if (!isInside(dir, file) || !entryAt(file)) {
    throw new UserError(`${inherit.file} is not on ${found.base}`, "Commit and push it first.");
  }

  inherit.onDisk = (folder) => {
    const inClone = join(dir, checkout.prefix, relative(cwd, folder));
    if (isInside(dir, inClone)) return confined(dir, inClone, `${relative(cwd, folder)} on ${found.base}`);
    throw new UserError("it is a folder outside this repo, which a pull request does not read", "Give it a ref.");
  };
  const read = () =>
    readConfig(Part.of(context, readTextFile(cwd, confined(dir, file, inherit.file)), inherit.file), () => {});
  const { updates, document, lines, exitCode, heldBack, doubt } = await findUpdates(read(), flags, context);
  const forQuestion = willAsk(flags);
  ui.printAll(lines, { forQuestion });
  if (updates.length > 0 || flags.forceSync) {
    writeAll([{ place: file, bytes: withRefs(readBounded(cwd, file), updates) }]);
    const workspace = inherit.workspace(resolve(dir, checkout.prefix), file);
    writeOutputs(await inherit.outputs(workspace, workspace, read()));
  }
  const edits = await clone.stage();
  const files = edits.map(({ path }) => path);
  ui.printAll(files.map((path) => [`  ~ ${path}`]), { forQuestion });

  const labels = edits.length > 0 && await hasLabel(snapshots.lookups, checkout) ? [LABEL] : [];
  const { action, pull, reason, writes, send } = await clone.propose(snapshots, {
    edits,
    branch,
    message,
    pull: { title, body: bodyOf(updates, files), labels },
    reasonToKeep({ body }) {
      if (heldBack.some((update) => body.includes(updateFrom(update)))) return "its version may need --latest";
      return doubt ??
        (flags.forceSync || body.includes(UPSTREAMS) ? undefined : "only --force-sync compares its files");
    },
  });
  if (action === "blocked") throw blockedBranch(branch, reason!);
  const question = action === "close" ? `Close ${pull!.url}, because ${reason}?` : `Propose this from ${branch}?`;
  const sends = writes > 0 && await approve(flags, context, question);
  const url = sends ? await send() : pull?.url;
  const status = sends || writes === 0 ? STATUSES[action] : action === "close" ? "would withdraw" : "would change";
  if (edits.length === 0) ui.print(["Nothing to propose."]);
  if (action !== "none") {
    ui.print([`Pull request [${status}] ${url ?? `from ${branch}`}${reason ? `: ${reason}` : ""}`]);
  } else if (pull) ui.warn(`${pull.url} is still open: ${reason}`);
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

function updateFrom({ name, repo }: Update): string {
  return `${codeSpan(name)}: ${codeSpan(repo.ref!)} to`;
}

function bodyOf(updates: Update[], files: string[]): string {
  const refs = updates.map((update) => `- ${updateFrom(update)} ${codeSpan(update.to)}\n`)
    .join("");
  const listed = files.slice(0, MAX_LISTED).map((path) => `- ${codeSpan(path)}\n`).join("");
  return `${refs && `${UPSTREAMS}\n\n${refs}\n`}Files:\n\n${listed}${
    files.length > MAX_LISTED ? `- and ${files.length - MAX_LISTED} more\n` : ""
  }`;
}
