import { type Command, InvalidArgumentError, Option } from "commander";
import { SELECTION_KEYS } from "../config/selection_flags.ts";
import type { Context } from "../ui/context.ts";
import { type ExitCode, UsageError } from "../ui/errors.ts";
import {
  ASKS_ANYWAY,
  branch,
  collect,
  commaList,
  duration,
  jobsOption,
  nonEmptyList,
  outputOptions,
  quotaOption,
  selectionOptions,
  timeoutOption,
  type WriteHelp,
  writeOptions,
} from "./options.ts";
import { mergeMethodOption, mergeOptions } from "./pull_commands.ts";
import { examples, type Perform } from "./tree.ts";

const CHOOSING_KEYS = [...SELECTION_KEYS, "org", "user", "search"];

// deno-lint-ignore no-explicit-any -- commander does not know the flags' types
type Work = (flags: any, context: Context, args: string[]) => Promise<ExitCode>;

export function addCampaignCommands(program: Command, perform: Perform): void {
  const campaign = program.command("campaign").description("make one change in many repos, and follow it to the merge")
    .helpCommand(false);
  examples(
    campaign,
    "ghorgsync campaign init --name bump-node --topic service",
    "ghorgsync campaign run --branch fmt --message 'Run gofmt' -- gofmt -w .",
  );
  const add: Add = (name, description, example, configure, work, writes = {}) => {
    const command = configure(campaign.command(name).description(description));
    if (writes) writeOptions(command, writes);
    examples(outputOptions(command), `ghorgsync campaign ${name} ${example}`.trim())
      .action(() => perform(command.opts(), (context) => work(command.opts(), context, command.args)));
  };
  addSteps(add);
  addFollowing(add);
  addOneStep(add);
}

type Add = (
  name: string,
  description: string,
  example: string,
  configure: (command: Command) => Command,
  work: Work,
  /** False for a command that only reads. */
  writes?: WriteHelp | false,
) => void;

function addSteps(add: Add): void {
  add(
    "init",
    "make a campaign's folder; the selection fills its repos.txt",
    "--name bump-node --org my-org --search node:18",
    (command) => targetOptions(command.requiredOption("-n, --name <name>", "of the folder, and of the branch", branch)),
    async (flags, context) =>
      (await import("../campaign/steps/init.ts")).init(flags, CHOOSING_KEYS.some((key) => key in flags), context),
  );
  add(
    "clone",
    "clone the repos into work/, and start the branch",
    "",
    (command) => quotaOption(folderOptions(command.option("--fork", "fork each repo, even where you may push"))),
    async (flags, context) => (await import("../campaign/steps/clone.ts")).clone(flags, context),
  );
  add(
    "foreach",
    "run a command in each clone",
    "-- sed -i s/node:18/node:22/ Dockerfile",
    (command) =>
      folderOptions(
        userCommand(command)
          .addOption(new Option("--successful", "only where the last one passed").conflicts(["failed", "repos"]))
          .addOption(new Option("--failed", "only where the last one failed").conflicts("repos")),
      ),
    async (flags, context, argv) => (await import("../campaign/steps/foreach.ts")).foreach(argv, flags, context),
  );
  add(
    "diff",
    "show the changes, committed or not; equal ones once",
    "",
    folderOptions,
    async (flags, context) => (await import("../campaign/steps/changes.ts")).diff(flags, context),
    false,
  );
  add(
    "commit",
    "commit all changes, new files too",
    "--message 'Move to Node 22'",
    (command) => folderOptions(command.addOption(message())),
    async (flags, context) => (await import("../campaign/steps/changes.ts")).commit(flags, context),
  );
  add(
    "create-prs",
    "push, and open the pull requests that are missing",
    "--draft --sleep 30s",
    (command) => pullOptions(quotaOption(folderOptions(command.addOption(description())))),
    async (flags, context) => (await import("../campaign/steps/create_prs.ts")).createPrs(flags, context),
    { yes: "do not ask, even if it still says TODO" },
  );
}

/** These work in a campaign's folder, or anywhere with --branch. */
function addFollowing(add: Add): void {
  const following: Add = (name, summary, example, configure, work, writes) =>
    add(
      name,
      summary,
      example,
      (command) =>
        targetOptions(
          gitOptions(configure(command)).option(
            "--branch <name>",
            "without a folder: this branch, in the selected repos",
            branch,
          ),
        ),
      (flags, context, args) => {
        if (flags.branch !== undefined || !CHOOSING_KEYS.some((key) => key !== "repos" && key in flags)) {
          return work(
            flags,
            context,
            args,
          );
        }
        throw new UsageError(
          "a campaign's folder lists its own repos",
          "Name another list with --repos, or select repos and pass --branch.",
        );
      },
      writes,
    );
  following(
    "pr-status",
    "count the pull requests by their state",
    "--list",
    (command) => command.option("--list", "also list each, with its reviews and checks"),
    async (flags, context) => (await import("../campaign/pr_status.ts")).prStatus(flags, context),
    false,
  );
  following(
    "update-prs",
    "push to, reword or close the open pull requests",
    "--push --yes",
    (command) =>
      command.addOption(new Option("--push", "push new commits").conflicts("branch"))
        .option("--amend-description", "replace the title and the description")
        .option("--close", "close them, and keep the branches")
        .addOption(description()),
    async (flags, context) => (await import("../campaign/update_prs.ts")).updatePrs(flags, context),
    ASKS_ANYWAY,
  );
  following(
    "merge",
    "merge the pull requests that are ready, as `pr merge` does",
    "--wait 20m",
    mergeOptions,
    async (flags, context) => (await import("../campaign/merge.ts")).merge(flags, context),
  );
}

function addOneStep(add: Add): void {
  const base = () =>
    new Option("--base <list>", "branches to start from, in order of preference (default: the default branch)")
      .argParser((text, earlier?: string[]) => nonEmptyList(text, earlier).map(branch));
  add(
    "run",
    "clone, run a command, commit, push and open pull requests",
    "--branch fmt --message 'Run gofmt' -- gofmt -w .",
    (command) =>
      targetOptions(pullOptions(gitOptions(
        userCommand(command).requiredOption("--branch <name>", "the branch of the pull requests", branch).addOption(
          message(),
        ).addOption(base()).addOption(again())
          .option("--check <command>", "a shell command that must pass after the change")
          .addOption(new Option("--interactive", "show each diff, and ask").conflicts(["dryRun", "yes"])),
      ))),
    async (flags, context, argv) => (await import("../campaign/run.ts")).run(argv, flags, context),
    { dryRun: "run the command and show the diffs; push nothing" },
  );
  add(
    "edit",
    "find and replace in files, without cloning",
    "--path '.github/workflows/*.yml' \\\n    --find 'checkout@v\\d+' --replace checkout@v5 --branch bump -m Bump",
    (command) =>
      targetOptions(pullOptions(
        command.requiredOption("--path <glob>", "the files; ** spans folders; repeatable", collect)
          .requiredOption("--find <regex>", "RE2; ^ and $ match at each line")
          .requiredOption("--replace <text>", "$1 and ${name} are groups; $$ is a dollar")
          .option("--branch <name>", "the branch of the pull requests", branch)
          .option("--push", "instead, commit straight to the base")
          .addOption(message()).addOption(base()).addOption(again()),
      )),
    async (flags, context) => (await import("../campaign/edit.ts")).edit(flags, context),
    { dryRun: "show the diffs, and change nothing" },
  );
  add(
    "deps",
    "update npm, pnpm, Yarn and Bun dependencies",
    "--minor api web",
    (command) =>
      pullOptions(gitOptions(
        quotaOption(command).argument("[path...]", "checkouts (default: those in the config file)")
          .option("-m, --minor", "no new major versions")
          .option("-c, --config <file>", "default: ./repo-updater.config.json, then ~/.config/repo-updater/config.json")
          .option("-b, --browser <program>", "open the pull requests with this, now and later")
          .option("--no-workspaces", "update the root package only")
          .option("--no-changeset", "write no changeset")
          .option("--branch <name>", "the branch of the pull requests", branch, "chore/dep-updates"),
        4,
      )),
    async (flags, context, paths) => (await import("../campaign/deps/command.ts")).deps(paths, flags, context),
    { dryRun: "show the steps, and run none", confirm: "run them, show the diffs, and ask", short: { dryRun: "-n" } },
  );
}

function message(): Option {
  return new Option("-m, --message <text>", "the commit's message").makeOptionMandatory().argParser((text) => {
    if (text.trim() !== "") return text;
    throw new InvalidArgumentError("Say what the commit does.");
  });
}

function description(): Option {
  return new Option("--description <file>", "its first line is the title (default: README.md)");
}

function again(): Option {
  return new Option("--again", "also where this branch's pull request was merged or closed");
}

function userCommand(command: Command): Command {
  return command.usage("[options] -- <command...>").argument(
    "<command...>",
    "run as it is, with REPOSITORY set; no shell reads it",
  );
}

function gitOptions(command: Command, jobs = 16): Command {
  return command.addOption(jobsOption(jobs)).addOption(timeoutOption());
}

function folderOptions(command: Command): Command {
  return gitOptions(command.option("--repos <file>", "the list of repos; - for stdin (default: repos.txt)"));
}

function targetOptions(command: Command): Command {
  return selectionOptions(command).option("--search <query>", "repos in which GitHub's code search finds this");
}

function pullOptions(command: Command): Command {
  return command.optionsGroup("New pull requests:")
    .option("--title <text>", "their title")
    .option("--body <text>", "their description")
    .addOption(new Option("--draft", "open them as drafts").conflicts("autoMerge"))
    .option("--labels <list>", "split by commas", commaList)
    .option("--reviewers <list>", "logins, and teams as org/slug; split by commas", commaList)
    .option("--auto-merge", "let GitHub merge each once its rules are met")
    .addOption(mergeMethodOption())
    .option("--sleep <duration>", "wait this long between two (30s, 2m)", duration);
}
