import { normalizeArguments } from "./src/cli/arguments.ts";
import { NO_DOTFILE, quickAnswer, thisRuntime } from "./src/cli/quick_answers.ts";
import { findDotfile } from "./src/config/dotfile_name.ts";
import { write } from "./src/ui/write.ts";

const args = normalizeArguments(Deno.args);
const answer = quickAnswer(args, thisRuntime, () => findDotfile(Deno.cwd()));
if (answer === undefined) Deno.exit(await (await import("./src/cli/run.ts")).run(args));
write(Deno.stdout, answer);
if (answer.startsWith(NO_DOTFILE)) {
  write(Deno.stderr, `${(await import("./src/cli/dotfile_above.ts")).gateHint(Deno.cwd())}\n`);
}
