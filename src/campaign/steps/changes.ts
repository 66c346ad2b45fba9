// `campaign commit` and `campaign diff`.
import type { WriteFlags } from "../../fleet/approval.ts";
import type { Write } from "../../fleet/batch.ts";
import type { Outcome } from "../../fleet/outcome.ts";
import { records } from "../../git/git.ts";
import { pausedOperation } from "../../git/paused.ts";
import type { Repository } from "../../git/repository.ts";
import { readStatus } from "../../git/status.ts";
import { fullName } from "../../github/repo.ts";
import { stageAll, WITHOUT_OWN_IGNORES } from "../../publish/git_commit.ts";
import type { Context } from "../../ui/context.ts";
import { type ExitCode, UserError } from "../../ui/errors.ts";
import { counted, namesInBrief } from "../../ui/text.ts";
import { runCampaign, UNCHANGED } from "../batch.ts";
import { type FolderFlags, openCampaign } from "../folder.ts";
import { readPatch } from "../patch.ts";
import { localGit, NOT_CLONED, WorkClone } from "./work_clone.ts";

const MAX_NEW_FILES_SHOWN = 50;

export function commit(flags: FolderFlags & WriteFlags & { message: string }, context: Context): Promise<ExitCode> {
  return inEachClone(flags, context, async ({ repository }) => {
    const [files, paused] = [await readStatus(repository), await pausedOperation(repository)];
    // Adding everything would commit the marks of a conflict.
    if (paused || files.some(({ status }) => /U|AA|DD/.test(status))) {
      throw new UserError(paused ? `a ${paused} is under way` : "it has conflicts", "Finish that by hand.");
    }
    return files.length === 0 ? { ...UNCHANGED, detail: await ignoredByUser(repository) } : {
      preview: () => ({ status: "would commit", detail: namesInBrief(files.map(({ path }) => path), false) }),
      basis: () => readStatus(repository),
      async run() {
        const staged = await stageAll(repository.git, repository.dir, "HEAD", []);
        const warning = await ignoredByUser(repository);
        if (staged.length === 0) return { ...UNCHANGED, detail: warning };
        await repository.change(["commit", "--quiet", "--file=-"], { input: flags.message });
        return { status: "committed", detail: [counted(staged.length, "file"), warning].filter(Boolean).join("; ") };
      },
    };
  });
}

/** Names what is still untracked once all else is staged. */
async function ignoredByUser(repository: Repository): Promise<string | undefined> {
  const left = records(
    await repository.read(["ls-files", "--others", "--exclude-standard", "-z"], { config: WITHOUT_OWN_IGNORES }),
  );
  return left.length > 0 ? `your global gitignore leaves out ${namesInBrief(left, false)}` : undefined;
}

/** All that the pull request would hold after one more `commit`. */
export function diff(flags: FolderFlags, context: Context): Promise<ExitCode> {
  return inEachClone(flags, context, async (clone) => {
    const { repository, repository: { git, dir } } = clone;
    const lines = await readPatch(git, dir, [await clone.start(), "--"]);
    const added = records(await repository.read(["ls-files", "--others", "--exclude-standard", "-z"]));
    for (const [index, path] of added.entries()) {
      lines.push(
        ...index < MAX_NEW_FILES_SHOWN
          ? await readPatch(git, dir, ["--no-index", "--", "/dev/null", path])
          : [`+++ b/${path}`],
      );
    }
    return lines.length === 0 ? UNCHANGED : { status: "changed", diff: lines };
  });
}

async function inEachClone(
  flags: FolderFlags & WriteFlags,
  context: Context,
  decide: (clone: WorkClone) => Promise<Outcome | Write>,
): Promise<ExitCode> {
  const { branch, repos } = await openCampaign(flags, context);
  const git = localGit(flags, context);
  const { exitCode } = await runCampaign(repos, flags, context, {
    branch,
    jobs: flags.jobs,
    nameOf: fullName,
    question: (count) => `Commit in ${counted(count, "repo")}?`,
    async decide(repo) {
      const clone = await WorkClone.open(git, repo, branch);
      await clone?.requireOnBranch();
      return clone ? await decide(clone) : NOT_CLONED;
    },
  });
  return exitCode;
}
