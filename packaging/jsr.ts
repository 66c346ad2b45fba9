/**
 * Keeps a whole GitHub organization in order. Run this with `deno run -A`: it starts the program again under its own,
 * narrower permissions.
 *
 * @module
 */
import { launch } from "./launch.ts";

const program = import.meta.resolve("../main.ts");
// A checkout needs its deno.json. The published package must not pick up one from the user's folder.
if (import.meta.main) launch(Deno.execPath(), program.startsWith("file:") ? [program] : ["--no-config", program]);
