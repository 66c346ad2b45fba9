import { isInstalled, PROGRAM } from "./program.ts";
import { type Environment, until, type World } from "./world.ts";

/** util-linux's `script` gives the program a terminal. Other systems' versions cannot be driven through a pipe. */
export const HAS_TERMINAL = Deno.build.os === "linux" && isInstalled("script");

/** Runs the program on a terminal. Each reply is typed once its prompt has appeared. */
export async function runOnTerminal(
  world: World,
  args: string[],
  replies: [RegExp, string | (() => Promise<string>)][] = [],
  env: Environment = {},
  columns = 60,
) {
  const line = `stty cols ${columns}; exec ${[...PROGRAM, ...args].map((word) => `'${word}'`).join(" ")}`;
  const program = ["script", "--quiet", "--return", "--command", line, "/dev/null"];
  const child = world.start([], { TERM: "xterm", ...env }, { program, stdin: "piped", stderr: "null" });
  let screen = "";
  const shown = child.stdout.pipeThrough(new TextDecoderStream()).pipeTo(
    new WritableStream({ write: (text) => void (screen += text) }),
  );
  const keyboard = child.stdin.getWriter();
  for (const [prompt, keys] of replies) {
    await until(() => prompt.test(screen), `${prompt} on the screen`);
    await keyboard.write(new TextEncoder().encode(typeof keys === "string" ? keys : await keys()));
  }
  const [{ code }] = await Promise.all([child.status, shown]);
  await keyboard.close().catch(() => {});
  return { code, screen };
}
