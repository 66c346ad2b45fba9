import { Command } from "commander";
import { printable } from "../ui/text.ts";
import { VERSION } from "../ui/version.ts";
import { addSyncCommands } from "./sync_commands.ts";
import { examples, type Perform } from "./tree.ts";

export function buildProgram(perform: Perform): Command {
  const { os, arch } = Deno.build;
  const program = new Command("ghorgsync")
    .description("Keep a whole GitHub organization in order. With no command, sync the clones in this folder.")
    .version(
      `ghorgsync version v${VERSION} (deno${Deno.version.deno}, ${os}/${arch})`,
      "--version",
      "print the version",
    )
    .helpOption("-h, --help", "print this help")
    .helpCommand("help [command]", "print the help of a command")
    .enablePositionalOptions()
    .showHelpAfterError("Run it with --help for the usage.")
    .configureOutput({ outputError: (text, write) => write(text.split("\n").map(printable).join("\n")) })
    .exitOverride();
  addSyncCommands(program, perform);

  // `ghorgsync --status` is the usual way to call sync, so its flags belong on the first help page.
  program.addHelpText("after", ({ command }) => {
    const sync = command.commands.find((child) => child.name() === "sync")!.helpInformation();
    return sync.slice(sync.indexOf("\nOptions:")).replace("Options:", "Options of sync:").replace(/^ +-h, .*\n/m, "")
      .trimEnd();
  });
  return examples(program, "ghorgsync init my-org", "ghorgsync", "ghorgsync --status");
}
