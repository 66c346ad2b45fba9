// The checks that come before every command, so that a new command cannot miss them.
import type { Command } from "commander";
import { findDotfile } from "../config/dotfile_name.ts";
import type { Context } from "../ui/context.ts";
import { UsageError } from "../ui/errors.ts";
import { dotfileAsks } from "./confirm_setting.ts";
import { commandPath } from "./tree.ts";

/** Text, where an empty value is a choice. Any other flag would quietly vanish with an unset `"$VARIABLE"`. */
const MAY_BE_EMPTY = ["find", "replace", "title", "body", "message", "labels", "reviewers"];
const ORDER_HINT = "Put ghorgsync's flags first, then --, then the command.";
const EMPTY_HINT = "Give it a value, or leave it out. If it comes from a variable, check that it is set.";

/** `words` are all that followed the program's name. */
export async function guard(command: Command, words: string[], context: Context): Promise<void> {
  const runsUserCommand = command.registeredArguments[0]?.name() === "command";
  const takesWriteFlags = command.options.some(({ long }) => long === "--confirm");
  refuseEmptyValues(command, runsUserCommand, takesWriteFlags);
  if (runsUserCommand) warnOfMisplacedFlags(command, words.slice(commandPath(command).length - 1), context);

  const flags = command.opts();
  // Without a dotfile in this very folder, sync does nothing.
  const isGated = command.name() === "sync" && !findDotfile(context.cwd);
  const writes = takesWriteFlags && !flags.status && !flags.list && flags.out !== "-" && !isGated;
  const asks = writes && !flags.yes && !flags.dryRun && (flags.confirm || await dotfileAsks(context));
  command.setOptionValue("confirm", asks);
  if (asks) context.ui.requireTerminal();
}

function refuseEmptyValues(command: Command, runsUserCommand: boolean, writes: boolean): void {
  const isBlank = (value: unknown): boolean => typeof value === "string" && value.trim() === "";
  for (const option of command.options) {
    const key = option.attributeName();
    const value = command.getOptionValue(key);
    const isEmpty = Array.isArray(value) ? value.some(isBlank) : isBlank(value);
    if (!isEmpty || MAY_BE_EMPTY.includes(key)) continue;
    const isVariable = command.getOptionValueSource(key) === "env";
    // A workflow's unset input arrives as an empty variable, which does no harm to a report.
    if (isVariable && !writes) continue;
    const name = isVariable ? option.envVar : option.long;
    const danger = key === "sourceBranch" ? ", and would match every branch" : "";
    throw new UsageError(`${name} is empty${danger}`, EMPTY_HINT);
  }
  if (command.args.slice(0, runsUserCommand ? 1 : undefined).some(isBlank)) {
    throw new UsageError("an argument is empty", EMPTY_HINT);
  }
}

/** Without `--`, a flag after the user's command could be meant for either program. */
function warnOfMisplacedFlags(command: Command, words: string[], { ui }: Context): void {
  const optionOf = (word: string) => command.options.find(({ long }) => long === word.split("=")[0]);
  const own = words.includes("--") ? words.slice(0, words.indexOf("--")) : words;
  let start = 0;
  while (own[start]?.startsWith("-")) {
    const word = own[start]!;
    start += command.options.some(({ long, short, required }) => required && (word === long || word === short)) ? 2 : 1;
  }
  for (const word of own.slice(start + 1).filter(optionOf)) {
    const { long } = optionOf(word)!;
    // As in `npm init --yes`, it would answer our question for the user.
    if (long === "--yes" && !command.args.includes(word)) {
      throw new UsageError(`--yes comes after the command, and could be meant for ${own[start]}`, ORDER_HINT);
    }
    const taker = command.args.includes(word) ? `goes to ${own[start]}` : `is taken by ghorgsync, not by ${own[start]}`;
    ui.warn(`${long} comes after the command, and ${taker}. ${ORDER_HINT}`);
  }
}
