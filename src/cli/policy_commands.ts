import { type Command, Option } from "commander";
import { SELECTION_KEYS } from "../config/selection_flags.ts";
import {
  ASKS_ANYWAY,
  branch,
  collect,
  nonEmptyList,
  outputOptions,
  selectionOptions,
  wholeNumber,
  writeOptions,
} from "./options.ts";
import { examples, type Perform } from "./tree.ts";

const PATHS = "policy files or folders (default: policy.yml)";

export function addPolicyCommands(program: Command, perform: Perform): void {
  const plan = comparingCommand(program, "plan", "show how GitHub differs from the policy", PATHS)
    .addOption(new Option("--format <format>", "how to print").choices(["text", "markdown", "json"]).default("text"))
    .option("--ci", "exit 3 if anything would change")
    .option("--out <file>", "save the plan, for apply")
    .action((paths, given) => {
      const flags = { ...given, json: given.json || given.format === "json" };
      return perform(
        flags,
        async (context) => (await import("../policy/commands/plan.ts")).plan(paths, flags, context),
      );
    });

  const apply = applyOptions(comparingCommand(
    program,
    "apply",
    "show the plan, ask, and make GitHub match the policy",
    `${PATHS}, or a saved plan`,
  ))
    .action((paths, flags) =>
      perform(flags, async (context) => (await import("../policy/commands/apply.ts")).apply(paths, flags, context))
    );

  const undo = program.command("undo")
    .description("take back the last apply, where things are still as it left them")
    .argument("[file]", "the record of an apply (default: the last one in this folder)")
    .addOption(
      new Option("--list", "show the records that this folder keeps")
        .conflicts([...SELECTION_KEYS, "undoFile", "maxRemovals", "allowWeakening", "via", "branch"]),
    )
    .action((path, flags) =>
      perform(flags, async (context) => (await import("../policy/commands/undo.ts")).undo(path, flags, context))
    );
  applyOptions(planOptions(undo, "remove nothing, not even what the apply added"));

  const importing = program.command("import")
    .description("write a policy for the organization as it is")
    .option("--out <file>", "where to write it; - for stdout (default: policy.yml)")
    .option(
      "--only <parts>",
      "just these, split by commas: settings, security, actions, or the key of a collection, such as labels or org_rulesets",
      nonEmptyList,
    )
    .option("--rulesets-from-protection", "add a draft ruleset that mirrors each classic protection rule")
    .addOption(
      new Option(
        "--files <name>",
        "instead, fetch each version of this file or folder in the repos, into the --out folder (default: imported); repeatable",
      ).argParser(collect).conflicts(["only", "rulesetsFromProtection"]),
    )
    .addOption(
      new Option("--from <path>", "instead, rewrite this policy file or folder, in any format, as ours; repeatable")
        .argParser(collect).conflicts(["only", "rulesetsFromProtection", "files"]),
    )
    .action((flags) =>
      perform(
        flags,
        async (context) =>
          flags.files
            ? (await import("../files/import_command.ts")).importFiles(flags, context)
            : flags.from
            ? (await import("../policy/commands/rewrite.ts")).rewritePolicy(flags.from, flags, context)
            : (await import("../policy/commands/import.ts")).importPolicy(flags, context),
      )
    );

  const audit = program.command("audit")
    .description("find unprotected branches and tags; needs no policy")
    .action((flags) =>
      perform(flags, async (context) => (await import("../policy/commands/audit.ts")).audit(flags, context))
    );

  const validate = program.command("validate")
    .description("check a policy without asking GitHub")
    .argument("[path...]", PATHS)
    .option("--strict", "exit 1 on a warning too, such as an unsupported key")
    .action((paths, flags) =>
      perform(flags, async (context) => (await import("../policy/commands/plan.ts")).validate(paths, flags, context))
    );

  writeOptions(apply, ASKS_ANYWAY);
  writeOptions(undo, ASKS_ANYWAY);
  writeOptions(importing);
  for (const command of [plan, apply, undo, importing, audit]) outputOptions(selectionOptions(command));
  examples(plan, "ghorgsync plan", "ghorgsync plan config/ --format markdown --out plan.json");
  examples(apply, "ghorgsync apply --repo api", "ghorgsync apply plan.json --yes");
  examples(undo, "ghorgsync undo", "ghorgsync undo --list", "ghorgsync undo undo.jsonl --repo api");
  examples(
    importing,
    "ghorgsync import --org my-org --only settings,labels,rulesets",
    "ghorgsync import --files .github/workflows",
  );
  examples(audit, "ghorgsync audit --org my-org");
  examples(outputOptions(validate), "ghorgsync validate config/");
}

function comparingCommand(program: Command, name: string, description: string, paths: string): Command {
  const command = program.command(name).description(description).argument("[path...]", paths);
  return planOptions(command, "remove nothing, even where the policy is authoritative")
    .option("--force-secrets", "send secrets again, since they cannot be compared")
    .option("--settings-from-repos", "give each repo what its own .github/settings.yml says, as read from GitHub");
}

function applyOptions(command: Command): Command {
  return command
    .addOption(new Option("--auto-approve", "the same as --yes").implies({ yes: true }))
    .option("--allow-weakening", "also make the changes that leave a repo less protected")
    .option("--undo-file <file>", "also write the record for undo here");
}

function planOptions(command: Command, noDelete: string): Command {
  return command
    .option("--no-delete", noDelete)
    .option("--max-removals <n>", "the most things that may be removed, whatever the policy says", wholeNumber(0, 1e9))
    .addOption(
      new Option("--via <way>", "deliver files this way, whatever the policy says").choices(["pull_request", "push"]),
    )
    .option("--branch <name>", "the branch for pull requests, likewise", branch);
}
