/**
 * Keeps a whole GitHub organization in order. Run this with `deno run -A`: it starts the program again under its own,
 * narrower permissions.
 *
 * @module
 */
import { normalizeArguments } from "../src/cli/arguments.ts";
import { quickAnswer, thisRuntime } from "../src/cli/quick_answers.ts";
import { launch } from "./launch.ts";

if (import.meta.main) {
  const answer = quickAnswer(normalizeArguments(Deno.args), thisRuntime);
  const program = import.meta.resolve("../main.ts");
  if (answer !== undefined) console.log(answer.trimEnd());
  // A checkout needs its deno.json and its lockfile. The published package must not pick up those of the user's folder.
  else {launch(
      Deno.execPath(),
      program.startsWith("file:") ? ["--frozen", program] : ["--no-config", "--no-lock", program],
    );}
}
