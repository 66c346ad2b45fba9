import type { Git } from "../git/git.ts";

const MAX_LINES = 2000;

/** A diff without the ids that would tell two repos' equal changes apart. */
export async function readPatch(git: Git, dir: string, args: string[]): Promise<string[]> {
  const options = [
    "--no-color",
    "--no-ext-diff",
    "--no-textconv",
    "--ignore-submodules=dirty",
    "--src-prefix=a/",
    "--dst-prefix=b/",
  ];
  const { stdout } = await git.read(dir, ["diff", ...options, ...args], {
    answers: [1],
    config: [["core.quotePath", "false"]],
  });
  const lines = stdout.split(/\r?\n/).slice(0, -1).filter((line) => !line.startsWith("index "));
  return lines.length > MAX_LINES
    ? [...lines.slice(0, MAX_LINES), `(and ${lines.length - MAX_LINES} more lines)`]
    : lines;
}
