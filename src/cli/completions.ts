import type { Command } from "commander";
import { PATH_OPTIONS } from "./path_options.ts";
import { allCommands, commandPath } from "./tree.ts";

export type Shell = keyof typeof SCRIPTS;

interface Word {
  text: string;
  description: string;
}

/** What may follow each command, and each option that takes a value. Keys are words joined by spaces. */
interface Table {
  commands: Map<string, Word[]>;
  values: Map<string, string[] | "path">;
}

export function completionScript(program: Command, shell: Shell): string {
  return SCRIPTS[shell](tableOf(program)).trimStart();
}

function tableOf(program: Command): Table {
  const table: Table = { commands: new Map(), values: new Map() };
  const help = program.createHelp();
  for (const command of allCommands(program)) {
    const path = commandPath(command).join(" ");
    // With no command, the flags are sync's.
    const flagged = command.parent
      ? [command]
      : [command, ...command.commands.filter((child) => child.name() === "sync")];
    const options = flagged.flatMap((one) => help.visibleOptions(one));
    const choices = command.registeredArguments.flatMap((argument) => argument.argChoices ?? []);
    const words = [
      ...help.visibleCommands(command).map((child) => ({
        text: child.name(),
        description: help.subcommandDescription(child),
      })),
      ...choices.map((text) => ({ text, description: text })),
      ...options.map(({ long, description }) => ({ text: long!, description })),
    ];
    table.commands.set(path, [...new Map(words.map((word) => [word.text, word])).values()]);
    for (const { long, argChoices } of options.filter(({ required }) => required)) {
      table.values.set(`${path} ${long}`, PATH_OPTIONS[long!] ? "path" : argChoices ?? []);
    }
  }
  return table;
}

function each<T>(entries: Map<string, T>, line: (key: string, value: T) => string): string {
  return [...entries].map(([key, value]) => line(key, value)).join("\n");
}

const posix = (text: string): string => `'${text.replaceAll("'", `'\\''`)}'`;
const fish = (text: string): string => `'${text.replace(/['\\]/g, "\\$&")}'`;
const powershell = (text: string): string => `'${text.replaceAll("'", "''")}'`;

const SCRIPTS = {
  bash: ({ commands, values }: Table): string => `
_ghorgsync() {
  local command=ghorgsync word words current=\${COMP_WORDS[COMP_CWORD]}
  COMPREPLY=()
  for word in "\${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    [ "$word" = -- ] && { compopt -o default 2>/dev/null; return 0; }
    case "$command $word" in ${[...commands.keys()].map(posix).join("|")}) command="$command $word" ;; esac
  done
  case "$command \${COMP_WORDS[COMP_CWORD-1]}" in
${
    each(values, (key, value) =>
      `    ${posix(key)}) ${
        value === "path" ? "compopt -o default 2>/dev/null; return 0" : `words=${posix(value.join(" "))}`
      } ;;`)
  }
    *) case "$command" in
${each(commands, (key, words) => `      ${posix(key)}) words=${posix(words.map(({ text }) => text).join(" "))} ;;`)}
    esac ;;
  esac
  COMPREPLY=($(compgen -W "$words" -- "$current"))
}
complete -F _ghorgsync ghorgsync
`,

  zsh: ({ commands, values }: Table): string => `
#compdef ghorgsync
_ghorgsync() {
  local command=ghorgsync word
  local -a offers
  for word in "\${(@)words[2,CURRENT-1]}"; do
    [[ $word == -- ]] && { _files; return }
    case "$command $word" in ${[...commands.keys()].map(posix).join("|")}) command="$command $word" ;; esac
  done
  case "$command \${words[CURRENT-1]}" in
${
    each(values, (key, value) =>
      `    ${posix(key)}) ${value === "path" ? "_files; return" : `offers=(${value.map(posix).join(" ")})`} ;;`)
  }
    *) case "$command" in
${
    each(commands, (key, words) =>
      `      ${posix(key)}) offers=(${
        words.map((word) => posix(`${word.text}:${word.description}`)).join(" ")
      }) ;;`)
  }
    esac ;;
  esac
  _describe ghorgsync offers
}
if [[ $funcstack[1] == _ghorgsync ]]; then _ghorgsync "$@"; else compdef _ghorgsync ghorgsync; fi
`,

  fish: ({ commands, values }: Table): string => `
function __ghorgsync_complete
  set -l words (commandline -opc)
  set -l command ghorgsync
  contains -- -- $words; and __fish_complete_path (commandline -ct); and return
  for word in $words[2..-1]
    contains -- "$command $word" ${[...commands.keys()].map(fish).join(" ")}; and set command "$command $word"
  end
  switch "$command $words[-1]"
${
    each(values, (key, value) =>
      `    case ${fish(key)}\n      ${
        value === "path" ? "__fish_complete_path (commandline -ct)" : `string join \\n -- ${value.map(fish).join(" ")}`
      }`)
  }
    case '*'
      switch $command
${
    each(commands, (key, words) =>
      `        case ${fish(key)}\n          printf '%s\\t%s\\n' ${
        words.flatMap(({ text, description }) => [text, description]).map(fish).join(" ")
      }`)
  }
      end
  end
end
complete --command ghorgsync --no-files --arguments '(__ghorgsync_complete)'
`,

  powershell: ({ commands, values }: Table): string => `
Register-ArgumentCompleter -Native -CommandName ghorgsync -ScriptBlock {
  param($current, $ast, $cursor)
  $commands = @{
${each(commands, (key, words) => `    ${powershell(key)} = @(${words.map(({ text }) => powershell(text)).join(", ")})`)}
  }
  $values = @{
${
    each(values, (key, value) =>
      `    ${powershell(key)} = @(${value === "path" ? "" : value.map(powershell).join(", ")})`)
  }
  }
  $command = 'ghorgsync'
  $previous = ''
  foreach ($element in $ast.CommandElements | Select-Object -Skip 1) {
    if ($element.Extent.EndOffset -ge $cursor) { break }
    $previous = $element.Extent.Text
    if ($previous -eq '--') { return }
    if ($commands.ContainsKey("$command $previous")) { $command = "$command $previous" }
  }
  $offers = if ($values.ContainsKey("$command $previous")) { $values["$command $previous"] } else { $commands[$command] }
  $offers | Where-Object { $_.StartsWith($current) } | ForEach-Object {
    [System.Management.Automation.CompletionResult]::new($_, $_, 'ParameterValue', $_)
  }
}
`,
};
