// Go's flag parser takes one dash or two, and `=true` or `=false` on a switch.
const GO_SWITCH = /^--?(help|version|verbose|no-color|no-progress|clone|status|clean|force|dry-run)(?:=(.*))?$/;
const GO_TRUE = /^(1|t|true)$/i;
const GO_FALSE = /^(0|f|false)$/i;

/** Makes `sync` the command when none is named, and accepts the flag spellings of the Go ghorgsync for it. */
export function normalizeArguments(args: string[]): string[] {
  const [first] = args;
  const namesCommand = first !== undefined && !first.startsWith("-");
  if (namesCommand && first !== "sync") return args;

  let flags: string[] = [];
  for (const argument of namesCommand ? args.slice(1) : args) {
    const [, name, value = "true"] = GO_SWITCH.exec(argument) ?? [];
    if (name && GO_FALSE.test(value)) flags = flags.filter((flag) => flag !== `--${name}`);
    else flags.push(name && GO_TRUE.test(value) ? `--${name}` : argument);
  }
  if (flags.includes("--version")) return ["--version"];
  return !namesCommand && (flags.includes("--help") || flags.includes("-h")) ? ["--help"] : ["sync", ...flags];
}
