import { styleText } from "node:util";
import { plainText } from "../../src/ui/line.ts";
import { wrapped } from "../../src/ui/wrap.ts";
import type { World } from "../support/world.ts";

export const INHERIT = { stdin: "inherit", stdout: "inherit", stderr: "inherit" } as const;

/** What the program needs to look as it would in the user's own terminal. */
export const TERMINAL = { TERM: Deno.env.get("TERM"), NO_COLOR: Deno.env.get("NO_COLOR"), LANG: Deno.env.get("LANG") };

export type Stage = ReturnType<typeof stageFor>;

export function stageFor(world: World, cwd = world.folder.dir) {
  return {
    world,
    say(text: string) {
      const columns = Deno.stdout.isTerminal() ? Deno.consoleSize().columns || Infinity : Infinity;
      for (const row of wrapped([text], columns - 2)) console.log(styleText("gray", `# ${plainText(row).trim()}`));
    },
    /** Runs the real program. */
    async ghorgsync(...args: string[]) {
      console.log(
        styleText(
          "bold",
          ["$ ghorgsync", ...args.map((word) => /^[\w./=-]+$/.test(word) ? word : `'${word}'`)].join(" "),
        ),
      );
      const { code } = await world.start(args, TERMINAL, { ...INHERIT, cwd }).status;
      if (code !== 0) throw new Error(`ghorgsync exited with ${code}`);
      console.log();
    },
  };
}
