import { type Command, InvalidArgumentError, Option } from "commander";
import { SELECTION_KEYS } from "../config/selection_flags.ts";
import type { Verb } from "../pulls/act/model.ts";
import { UsageError } from "../ui/errors.ts";
import {
  collect,
  duration,
  nonEmptyList,
  outputOptions,
  seconds,
  selectionOptions,
  wholeNumber,
  writeOptions,
} from "./options.ts";
import { examples, type Perform } from "./tree.ts";

const EXAMPLE_URL = "https://github.com/my-org/api/pull/7";

export function addPullCommands(program: Command, perform: Perform): void {
  const pr = program.command("pr").description("report on, merge, rebase or close pull requests in bulk").helpCommand(
    false,
  );
  examples(pr, "ghorgsync pr report", "ghorgsync pr merge --source-branch dependabot/ --max-bump minor --dry-run");

  const report = pr.command("report")
    .description("group the open pull requests by branch name")
    .option(
      "--source-branch-prefix <list>",
      "only branches that start with one of these, split by commas",
      nonEmptyList,
    )
    .addOption(
      new Option("--min-group-size <n>", "leave out smaller groups").argParser(wholeNumber(1, 1_000_000)).default(2)
        .env("GHPRMERGE_MIN_GROUP_SIZE"),
    )
    .addOption(
      new Option("--verbosity <level>", "how much to show").choices(["brief", "standard", "verbose"]).default(
        "standard",
      ),
    )
    .addOption(authorOption())
    .addOption(forksOption())
    .addOption(strictOption())
    .action((flags) =>
      perform(flags, async (context) => (await import("../pulls/commands/report.ts")).report(flags, context))
    );
  examples(outputOptions(selectionOptions(report)), "ghorgsync pr report --source-branch-prefix dependabot/,renovate/");

  const blocked = pr.command("blocked")
    .description("list the pull requests that cannot merge, and why")
    .argument("[org]", "the same as --org")
    .addOption(new Option("--format <format>", "how to print").choices(["table", "json"]).default("table"))
    .option("--include-drafts", "list drafts too")
    .addOption(authorOption())
    .action((org, given) => {
      const flags = { ...given, org: org ?? given.org, json: given.json || given.format === "json" };
      return perform(flags, async (context) => (await import("../pulls/commands/blocked.ts")).blocked(flags, context));
    });
  examples(outputOptions(selectionOptions(blocked)), "ghorgsync pr blocked my-org --format json");

  const merge = mergeOptions(actingCommand(pr, "merge", "merge the pull requests that are ready", perform));
  const rebase = actingCommand(pr, "rebase", "update the branches that are behind", perform)
    .option("--recreate", "have the bot start afresh, which discards other people's commits");
  const close = actingCommand(pr, "close", "close pull requests, ready or not", perform).addOption(deleteOption());

  const help = { confirm: "show that first, and ask (--like always does)" };
  for (const command of [merge, rebase, close]) outputOptions(selectionOptions(writeOptions(command, help)));
  examples(
    merge,
    "ghorgsync pr merge --source-branch dependabot/ --max-bump minor --wait 20m",
    `ghorgsync pr merge --like ${EXAMPLE_URL}`,
  );
  examples(rebase, "ghorgsync pr rebase --source-branch renovate/");
  examples(close, `ghorgsync pr close --like ${EXAMPLE_URL} --dry-run`);
}

export function mergeOptions(command: Command): Command {
  return command.addOption(mergeMethodOption())
    .option("--skip-rebase", "merge a branch that is behind, where GitHub allows it")
    .addOption(strictOption())
    .option(
      "--wait <duration>",
      "update a branch that is behind, and wait this long for each one's checks (90s, 20m, 1h)",
      duration,
    )
    .option("--fix", "the same as --wait 5m")
    .addOption(
      new Option("--auto", "turn on auto-merge where only required checks or reviews are outstanding").conflicts([
        "wait",
        "fix",
        "strictChecks",
      ]),
    )
    .addOption(
      new Option("--min-merge-delay <duration>", "the least time between two merges").argParser(seconds(0, 86_400))
        .env("GHPRMERGE_MIN_MERGE_DELAY"),
    )
    .addOption(deleteOption());
}

export function mergeMethodOption(): Option {
  return new Option("--merge-method <method>", "default: the first of these that the repo allows").choices([
    "merge",
    "squash",
    "rebase",
  ]);
}

function actingCommand(pr: Command, verb: Verb, description: string, perform: Perform): Command {
  return pr.command(verb)
    .description(description)
    .argument("[url...]", "exactly these pull requests: URLs, or as in api#1")
    .optionsGroup("Which pull requests (URLs, --source-branch or --like):")
    .option("--source-branch <text>", "those whose branch name holds this text; repeatable", collect)
    .option("--like <url>", "those that make the same change as this URL or api#1")
    .option("--threshold <score>", "with --like: the least score, from 0 to 1", score, 0.8)
    .option("--override <code>", "with --like: go on only if the source still has this code")
    .addOption(authorOption())
    .addOption(forksOption())
    .addOption(
      new Option("--max-bump <size>", "only dependency updates up to this size").choices(["patch", "minor", "major"]),
    )
    .optionsGroup("Options:")
    .action((urls, flags, command) =>
      perform(flags, async (context) => {
        checkPicking(urls, command);
        return (await import("../pulls/commands/act.ts")).act(verb, urls, flags, context);
      })
    );
}

function checkPicking(urls: string[], command: Command): void {
  const isGiven = (key: string): boolean => command.getOptionValueSource(key) === "cli";
  if ([urls.length > 0, isGiven("sourceBranch"), isGiven("like")].filter(Boolean).length !== 1) {
    throw new UsageError(
      "say which pull requests, in one way",
      "Give URLs or names such as api#1, or --source-branch TEXT, or --like URL.",
    );
  }
  if (!isGiven("like") && ["threshold", "override"].some(isGiven)) {
    throw new UsageError("--threshold and --override require --like", "Add --like URL, or leave them out.");
  }
  if (urls.length > 0 && [...SELECTION_KEYS, "author"].some(isGiven)) {
    throw new UsageError("URLs name their pull requests exactly", "Leave out --author and the selection flags.");
  }
}

function authorOption(): Option {
  return new Option("--author <login>", "only those by this login, such as dependabot[bot]").env("GHPRMERGE_AUTHOR");
}

function forksOption(): Option {
  return new Option("--include-forks", "also those that come from a fork");
}

function strictOption(): Option {
  return new Option("--strict-checks", "skipped and neutral checks do not pass");
}

function deleteOption(): Option {
  return new Option("--delete-source-branch", "then delete the branch, unless something needs it");
}

function score(text: string): number {
  if (/^\d*\.?\d+$/.test(text) && Number(text) <= 1) return Number(text);
  throw new InvalidArgumentError("Give a number from 0 to 1, such as 0.9.");
}
