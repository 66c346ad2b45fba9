import { type Command, InvalidArgumentError, Option } from "commander";
import { isBranchName } from "../config/branch_name.ts";

const MAX_JOBS = 128;

export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function commaList(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...text.split(",").map((item) => item.trim()).filter(Boolean)];
}

export function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
  };
}

/** `90s`, `20m`, `1h30m` or plain seconds, in milliseconds. */
export function duration(text: string): number {
  const [whole, hours = 0, minutes = 0, seconds = 0] = /^(?:(\d{1,2})h)?(?:(\d{1,4})m)?(?:(\d{1,5})s?)?$/.exec(text) ??
    [];
  const milliseconds = 1000 * (3600 * Number(hours) + 60 * Number(minutes) + Number(seconds));
  if (whole && milliseconds > 0) return milliseconds;
  throw new InvalidArgumentError("Give a time such as 90s, 20m or 1h30m.");
}

export function branch(text: string): string {
  if (isBranchName(text)) return text;
  throw new InvalidArgumentError("Give a name that git takes for a branch.");
}

function shard(text: string): { index: number; count: number } {
  const [index = 0, count = 0] = /^\d{1,6}\/\d{1,6}$/.test(text) ? text.split("/").map(Number) : [];
  if (index >= 1 && index <= count) return { index, count };
  throw new InvalidArgumentError("Give I/N with I from 1 to N, such as 2/4.");
}

export function ownerOptions(command: Command): Command {
  return command
    .optionsGroup("Owner (default: from .ghorgsync, then GITHUB_ORG):")
    .addOption(new Option("--org <name>", "an organization").conflicts("user"))
    .option("--user <name>", "a personal account");
}

export const SELECTION_KEYS = ["repo", "repos", "match", "exclude", "topic", "language", "repoLimit", "shard"];

export function selectionOptions(command: Command): Command {
  return ownerOptions(command)
    .optionsGroup("Selection (narrows what .ghorgsync includes):")
    .option("--repo <name>", "this repo; repeatable", collect)
    .option("--repos <file>", "the repos listed in a file, one on each line")
    .option("--match <regex>", "repos whose name matches; repeatable", collect)
    .option("--exclude <pattern>", "not this name or regex; repeatable", collect)
    .option("--topic <topic>", "repos with this topic; repeatable", collect)
    .option("--language <name>", "repos mainly in this language; repeatable", collect)
    .option("--repo-limit <n>", "the first N repos by name; 0 for all", wholeNumber(0, 1_000_000))
    .option("--shard <i/n>", "part I of N, split by repo id", shard);
}

export function outputOptions(command: Command): Command {
  return command
    .optionsGroup("Output:")
    .option("--json", "print one JSON document")
    .option("--verbose", "show more; twice adds raw git and API output", (_, count: number = 0) => count + 1)
    .option("--no-color", "no colour (also: NO_COLOR)")
    .option("--no-progress", "no progress bar");
}

export function dryRun(flags = "--dry-run"): Option {
  return new Option(flags, "show what would be done, and change nothing");
}

export function jobsOption(defaultJobs: number): Option {
  return new Option("--jobs <n>", "repos to work on at once").argParser(wholeNumber(1, MAX_JOBS)).default(defaultJobs);
}

/** Without a description it is about git, and has a default. */
export function timeoutOption(description?: string): Option {
  const option = new Option("--timeout <seconds>", description ?? "end a git that is silent this long");
  return option.argParser(wholeNumber(1, 86_400)).default(description ? undefined : 300);
}
