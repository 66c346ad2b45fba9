import { Argument, Command } from "commander";
import { ExitCode } from "../ui/errors.ts";
import type { Streams } from "../ui/terminal.ts";
import { printable } from "../ui/text.ts";
import { write } from "../ui/write.ts";
import { addCampaignCommands } from "./campaign_commands.ts";
import { addInheritCommands } from "./inherit_commands.ts";
import { addPolicyCommands } from "./policy_commands.ts";
import { addPullCommands } from "./pull_commands.ts";
import { thisRuntime, versionLine } from "./quick_answers.ts";
import { addSyncCommands } from "./sync_commands.ts";
import { examples, type Perform } from "./tree.ts";

export function buildProgram(perform: Perform, { stdout, stderr }: Pick<Streams, "stdout" | "stderr"> = Deno): Command {
  const program = new Command("ghorgsync")
    .description("Keep a whole GitHub organization in order. With no command, sync the clones in this folder.")
    .version(versionLine(thisRuntime()), "--version", "print the version")
    .helpOption("-h, --help", "print this help")
    .helpCommand("help [command]", "print the help of a command")
    .enablePositionalOptions()
    .configureHelp({ helpWidth: 80 })
    .showHelpAfterError("Run it with --help for the usage.")
    .configureOutput({
      writeOut: (text) => write(stdout, text),
      writeErr: (text) => write(stderr, text),
      outputError: (text, print) => print(text.split("\n").map(printable).join("\n")),
    })
    .exitOverride();
  addSyncCommands(program, perform);
  addPullCommands(program, perform);
  addPolicyCommands(program, perform);
  addCampaignCommands(program, perform);
  addInheritCommands(program, perform);

  const completions = program.command("completions")
    .description("print a script that completes commands and flags")
    .addArgument(new Argument("<shell>", "your shell").choices(["bash", "zsh", "fish", "powershell"]))
    .action((shell) =>
      perform({}, async ({ ui }) => {
        ui.printVerbatim((await import("./completions.ts")).completionScript(program, shell));
        return ExitCode.done;
      })
    );
  examples(
    completions,
    'eval "$(ghorgsync completions bash)"     # in ~/.bashrc',
    'eval "$(ghorgsync completions zsh)"      # in ~/.zshrc, after compinit',
    "ghorgsync completions fish | source      # in config.fish",
    "ghorgsync completions powershell | Out-String | Invoke-Expression",
  );

  // `ghorgsync --status` is the usual way to call sync, so its flags belong on the first help page.
  program.addHelpText("after", ({ command }) => {
    const sync = command.commands.find((child) => child.name() === "sync")!.helpInformation();
    return sync.slice(sync.indexOf("\nOptions:")).replace("Options:", "Options of sync:").replace(/^ +-h, .*\n/m, "")
      .trimEnd();
  });
  return examples(program, "ghorgsync init my-org", "ghorgsync", "ghorgsync --status");
}
