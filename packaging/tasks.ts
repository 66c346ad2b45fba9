import { Command, Option } from "commander";
import { collect } from "../src/cli/options.ts";
import { thisProcess } from "../src/cli/process.ts";
import { explain, UserError } from "../src/ui/errors.ts";
import { Terminal } from "../src/ui/terminal.ts";
import { bundle } from "./build.ts";
import { compile, TARGETS } from "./compile.ts";
import { generate } from "./generated.ts";
import { install } from "./install.ts";
import { permissionFlags } from "./permissions.ts";

const tasks = new Command("deno task");
tasks.command("permissions").action(() => console.log(permissionFlags().join(" ")));
tasks.command("bundle").action(() => bundle());
tasks.command("compile")
  .addOption(new Option("--target <triple>", "the system to build for").choices(TARGETS).default(Deno.build.target))
  .option("--host <host>", "also allow this Enterprise host; repeatable", collect)
  .option("--path <folder>", "also allow reading and writing under this folder; repeatable", collect)
  .option("--output <file>", "where to write the binary (default: dist/TARGET/ghorgsync)")
  .action(compile);
tasks.command("install")
  .option("--root <folder>", "install into its bin and lib (default: DENO_INSTALL_ROOT, or ~/.deno)")
  .action(install);
tasks.command("docs").option("--check", "fail if a generated file is stale").action(generate);

try {
  await tasks.parseAsync(Deno.args, { from: "user" });
} catch (error) {
  new Terminal(thisProcess().streams, Deno.env).error("error:", explain(error));
  Deno.exit(error instanceof UserError ? error.exitCode : 1);
}
