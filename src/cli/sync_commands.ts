import { type Command, Option } from "commander";
import { DOTFILE, findDotfile } from "../config/dotfile_name.ts";
import { UPDATE_MODES } from "../config/update_modes.ts";
import type { FleetFlags } from "../fleet/fleet.ts";
import type { SyncFlags } from "../sync/sync_all.ts";
import type { Context } from "../ui/context.ts";
import { ExitCode, UsageError } from "../ui/errors.ts";
import { gateHint } from "./dotfile_above.ts";
import { jobsOption, outputOptions, ownerOptions, selectionOptions, timeoutOption, writeOptions } from "./options.ts";
import { NO_DOTFILE } from "./quick_answers.ts";
import { examples, type Perform } from "./tree.ts";

export function addSyncCommands(program: Command, perform: Perform): void {
  const sync = program.command("sync")
    .summary("clone, fetch, fast-forward and audit every repo (the default)")
    .description(
      `Keep the clones in this folder in step with the owner that ${DOTFILE} names. Local work is never touched.`,
    )
    .addOption(new Option("--clone", "only clone the missing repos").conflicts(["status", "clean"]))
    .addOption(
      new Option("--status", "only report work that exists nowhere else").conflicts(["clean", "followRenames"]),
    )
    .addOption(
      new Option("--update <mode>", "what follows the fetch").choices(UPDATE_MODES).conflicts(["status", "clone"]),
    )
    .option("--clean", "then delete git-ignored files, asking for each repo")
    .addOption(
      new Option("--prune", "move clones of deleted, archived and excluded repos to .pruned/, after asking").conflicts([
        "status",
        "clone",
      ]),
    )
    .option("--force", "with --clean or --prune: do not ask")
    .option("--follow-renames", "move renamed repos' folders and fix their remotes")
    .option("--always-fetch", "run git fetch even where the server has no news")
    .addOption(jobsOption(24))
    .addOption(timeoutOption())
    .allowExcessArguments()
    .action((flags, { args }) => perform(flags, (context) => gatedSync(args, flags, context)));
  examples(
    outputOptions(selectionOptions(writeOptions(sync))),
    "ghorgsync",
    "ghorgsync --status",
    "ghorgsync --topic backend --dry-run",
  );

  const init = program.command("init")
    .description(`write ${DOTFILE} in this folder`)
    .argument("[name]", "the organization")
    .action((name, flags) =>
      perform(flags, async (context) => (await import("../sync/commands/init.ts")).init(name, flags, context))
    );
  examples(outputOptions(ownerOptions(writeOptions(init))), "ghorgsync init my-org", "ghorgsync init --user octocat");

  const list = program.command("list")
    .description("print the selected repos")
    .action((flags) =>
      perform(
        flags,
        async (context) =>
          await inFolderAbove(flags, context) ?? (await import("../sync/commands/list.ts")).list(flags, context),
      )
    );
  examples(outputOptions(selectionOptions(list)), "ghorgsync list --language Go", "ghorgsync list --org my-org --json");

  const exec = program.command("exec")
    .summary("run a command in each clone")
    .description("Run a command in each selected clone, with REPOSITORY set to owner/name. No shell reads it.")
    .usage("[options] -- <command...>")
    .argument("<command...>", "the program and its arguments")
    .passThroughOptions()
    .addOption(jobsOption(8))
    .addOption(timeoutOption("end a command that is silent this long"))
    .action((argv, flags) =>
      perform(
        flags,
        async (context) =>
          await inFolderAbove(flags, context) ?? (await import("../sync/commands/exec.ts")).exec(argv, flags, context),
      )
    );
  examples(
    outputOptions(selectionOptions(writeOptions(exec, { dryRun: "show where it would run" }))),
    "ghorgsync exec -- git log -1 --oneline",
    "ghorgsync exec --language Go -- sh -c 'go vet ./... && go test ./...'",
  );

  const doctor = program.command("doctor")
    .description("check git, the dotfile, the host, the token, the rate limit and git's access")
    .action((flags) =>
      perform(flags, async (context) => {
        const { PART_NEEDS } = await import("../policy/needs.ts");
        return (await import("../sync/commands/doctor.ts")).doctor(flags, context, PART_NEEDS);
      })
    );
  examples(
    outputOptions(ownerOptions(doctor)),
    "ghorgsync doctor",
    "GH_HOST=github.example.com ghorgsync doctor --org my-org",
  );
}

async function inFolderAbove(flags: FleetFlags, context: Context): Promise<ExitCode | undefined> {
  return findDotfile(context.cwd)
    ? undefined
    : await (await import("./folder_above.ts")).runInFolderAbove(flags, context);
}

async function gatedSync([stray]: string[], flags: SyncFlags, context: Context): Promise<ExitCode> {
  if (stray !== undefined) {
    throw new UsageError(
      `sync takes no argument such as "${stray}"`,
      `Put the command first: ghorgsync ${stray} [options]. For one repo use --repo.`,
    );
  }
  if (flags.force && !flags.clean && !flags.prune) {
    throw new UsageError(
      "--force skips the questions that require --clean or --prune",
      "Add one of them, or leave it out.",
    );
  }
  if (findDotfile(context.cwd)) return await (await import("../sync/commands/sync.ts")).sync(flags, context);
  const elsewhere = flags.status ? await inFolderAbove(flags, context) : undefined;
  if (elsewhere !== undefined) return elsewhere;
  const hint = gateHint(context.cwd);
  context.ui.print([NO_DOTFILE]);
  context.ui.note(hint);
  context.ui.printJson({ repos: [], folders: [], warnings: [NO_DOTFILE, hint] });
  return ExitCode.done;
}
