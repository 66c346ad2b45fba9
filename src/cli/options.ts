import { type Command, InvalidArgumentError, Option } from "commander";
import { isBranchName } from "../config/branch_name.ts";
import { VISIBILITIES } from "../config/selection_flags.ts";

const MAX_JOBS = 128;

export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function commaList(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...text.split(",").map((item) => item.trim()).filter(Boolean)];
}

/** For a list that narrows, where an empty one would take everything. */
export function nonEmptyList(text: string, earlier: string[] = []): string[] {
  if (commaList(text).length > 0) return commaList(text, earlier);
  throw new InvalidArgumentError("It is empty. If it comes from a variable, check that it is set.");
}

export function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
  };
}

const UNIT_SECONDS: Record<string, number> = { s: 1, m: 60, h: 3600, d: 86_400, w: 604_800 };
const DURATION_PART = /(\d{1,9}) ?((?:sec|second|min|minute|hour|day|week)s?|[smhdw]|$)/gy;
/** A timer cannot be set much further ahead. */
const MAX_WAIT_SECONDS = 14 * 86_400;

/** Reads `90s`, `20m`, `1h30m`, `7d`, `2weeks` or plain seconds, and gives seconds. */
export function seconds(least: number, most: number): (text: string) => number {
  return (text) => {
    const parts = [...text.matchAll(DURATION_PART)];
    const total = parts.reduce((sum, [, count, unit]) => sum + Number(count) * UNIT_SECONDS[unit![0] ?? "s"]!, 0);
    const isWhole = text !== "" && parts.map(([part]) => part).join("") === text;
    if (isWhole && total >= least && total <= most) return total;
    const limit = isWhole ? ` It must be from ${least}s to ${most / 3600}h.` : "";
    throw new InvalidArgumentError(`Give a time such as 90s, 20m or 1h30m.${limit}`);
  };
}

/** A time to wait, in milliseconds. */
export function duration(text: string): number {
  return 1000 * seconds(1, MAX_WAIT_SECONDS)(text);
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

function visibility(text: string, earlier: string[] = []): string[] {
  if (VISIBILITIES.some((one) => one === text.toLowerCase())) return [...earlier, text.toLowerCase()];
  throw new InvalidArgumentError("Give public, private or internal, and repeat the flag for several.");
}

export function ownerOptions(command: Command): Command {
  return command
    .optionsGroup("Owner (default: from .ghorgsync, then GITHUB_ORG):")
    .addOption(new Option("--org <name>", "an organization").conflicts("user"))
    .option("--user <name>", "a personal account");
}

export function selectionOptions(command: Command): Command {
  return ownerOptions(quotaOption(command))
    .optionsGroup("Selection (narrows what .ghorgsync includes):")
    .option("--repo <name>", "this name, owner/name or URL; repeatable", collect)
    .option("--repos <file>", "the repos in a list (names, gh's output, JSON or CSV); - for stdin")
    .option("--match <regex>", "repos whose name matches; repeatable", collect)
    .option("--exclude <pattern>", "not this repo or regex; repeatable", collect)
    .option("--topic <topic>", "repos with this topic; repeatable", collect)
    .option("--language <name>", "repos mainly in this language; repeatable", collect)
    .addOption(
      new Option("--visibility <kind>", "repos of this kind; repeatable").choices(VISIBILITIES).argParser(visibility),
    )
    .option("--team <slug>", "repos that this team has access to; repeatable", collect)
    .option("--property <name=value>", "repos with this custom property; repeatable", collect)
    .option("--repo-limit <n>", "the first N repos by name; 0 for all", wholeNumber(0, 1_000_000))
    .option("--shard <i/n>", "part I of N, split by repo id", shard);
}

/** For every command that asks GitHub's API more than a few questions. */
export function quotaOption(command: Command): Command {
  return command.optionsGroup("Options:")
    .option("--wait-for-quota", "when GitHub's quota is used up, sleep until it is renewed");
}

export function outputOptions(command: Command): Command {
  return command
    .optionsGroup("Output:")
    .option("--json", "print one JSON document")
    .option("--verbose", "show more; twice adds raw git and API output", (_, count: number = 0) => count + 1)
    .option("--no-color", "no colour (also: NO_COLOR)")
    .option("--no-progress", "no progress bar");
}

export interface WriteHelp {
  dryRun?: string;
  confirm?: string;
  yes?: string;
  /** Letters that the tool which this command replaces has for them. */
  short?: { dryRun?: string; yes?: string };
}

/** Every command that writes takes these. `guards.ts` knows such a command by them. */
export function writeOptions(command: Command, help: WriteHelp = {}): Command {
  const flag = (long: string, short?: string): string => short ? `${short}, ${long}` : long;
  return command
    .optionsGroup("Before it writes:")
    .option(flag("--dry-run", help.short?.dryRun), help.dryRun ?? "show what would be done, and change nothing")
    .option("--confirm", help.confirm ?? "show that first, and ask")
    .option(flag("--yes", help.short?.yes), help.yes ?? "do not ask")
    .option("--max-failures <n>", "start nothing new after N failures", wholeNumber(1, 1_000_000));
}

export const ASKS_ANYWAY: WriteHelp = { confirm: "show that first, and ask (default)" };

export function jobsOption(defaultJobs: number): Option {
  return new Option("--jobs <n>", "repos to work on at once").argParser(wholeNumber(1, MAX_JOBS)).default(defaultJobs);
}

/** Without a description it is about git, and has a default. */
export function timeoutOption(description?: string): Option {
  const option = new Option("--timeout <duration>", description ?? "end a git that is silent this long");
  return option.argParser(seconds(1, 86_400)).default(description ? undefined : 300, "5m");
}
