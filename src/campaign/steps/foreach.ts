import { join } from "node:path";
import { entryAt } from "../../config/files.ts";
import { moveFolder } from "../../config/move_folder.ts";
import { StateFolder } from "../../config/state_folder.ts";
import type { WriteFlags } from "../../fleet/approval.ts";
import { type Outcome, STOPPED } from "../../fleet/outcome.ts";
import { outputLines, runUserCommand } from "../../fleet/user_command.ts";
import { fullName, type RepoAddress } from "../../github/repo.ts";
import type { Context } from "../../ui/context.ts";
import { type ExitCode, explain, UsageError } from "../../ui/errors.ts";
import { counted, shellCommand } from "../../ui/text.ts";
import { runCampaign } from "../batch.ts";
import { cloneFolder, type FolderFlags, openCampaign, REPO_LIST } from "../folder.ts";
import { NOT_CLONED } from "./work_clone.ts";

const RESULTS = ".turbolift_previous_results";
const FOLDERS = { ok: "successful", failed: "failed" } as const;

export interface ForeachFlags extends FolderFlags, WriteFlags {
  successful?: boolean;
  failed?: boolean;
}

export async function foreach(argv: string[], flags: ForeachFlags, context: Context): Promise<ExitCode> {
  const { cwd, ui } = context;
  const earlier = Object.values(FOLDERS).find((name) => flags[name]);
  if (earlier && !entryAt(join(cwd, RESULTS, earlier, REPO_LIST))) {
    throw new UsageError("there are no results of an earlier foreach", `Run one without --${earlier} first.`);
  }
  const { branch, repos } = await openCampaign(earlier ? { repos: join(RESULTS, earlier, REPO_LIST) } : flags, context);
  using state = flags.dryRun ? undefined : await StateFolder.lock(context);
  const results = state?.scratchPath() ?? "";
  const write = (path: string[], name: string, text: string): void => {
    Deno.mkdirSync(join(results, ...path), { recursive: true });
    Deno.writeTextFileSync(join(results, ...path, name), text);
  };

  async function runIn(repo: RepoAddress): Promise<Outcome> {
    const log = (status: keyof typeof FOLDERS, text: string) =>
      write([FOLDERS[status], repo.owner, repo.name], "logs.txt", text);
    const result = await runUserCommand(argv, repo, cloneFolder(repo), context).catch((error) => {
      log("failed", `${explain(error).message}\n`);
      throw error;
    });
    const status = result.exitCode === 0 ? "ok" : "failed";
    log(status, result.stdout + result.stderr);
    return {
      status,
      output: outputLines(result),
      detail: status === "ok" ? undefined : `exit code ${result.exitCode}`,
    };
  }

  const { outcomes, isDeclined, exitCode } = await runCampaign(repos, flags, context, {
    branch,
    jobs: flags.jobs,
    nameOf: fullName,
    question: (count) => `Run ${shellCommand(...argv)} in ${counted(count, "repo")}?`,
    decide: (repo) =>
      entryAt(join(cwd, cloneFolder(repo)))
        ? { preview: () => ({ status: "would run" }), run: () => runIn(repo) }
        : NOT_CLONED,
  });

  if (!state || isDeclined) return exitCode;
  // `--failed` must come back to the repos that `--max-failures` stopped before.
  for (const [status, folder] of Object.entries(FOLDERS)) {
    const names = outcomes.filter((outcome) =>
      (outcome.detail === STOPPED.detail ? "failed" : outcome.status) === status
    ).map(({ repo }) => `${repo}\n`);
    write([folder], REPO_LIST, `# The repos where this was ${folder}:\n# ${JSON.stringify(argv)}\n${names.join("")}`);
  }
  write([], ".gitignore", "*\n");
  // turbolift leaves a link here. Only the link is moved away.
  if (entryAt(join(cwd, RESULTS))) await moveFolder(cwd, RESULTS, state.scratchPath());
  await moveFolder(cwd, results, RESULTS);
  ui.print([`  Logs are in ${RESULTS}`]);
  return exitCode;
}
