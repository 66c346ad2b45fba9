import type { StateFolder } from "../config/state_folder.ts";
import { Git } from "../git/git.ts";
import type { GitHub } from "../github/client.ts";

/** A git that has this GitHub's token, for that host alone. */
export function gitFor({ login, host, context }: GitHub, timeoutSeconds = 300): Git {
  return new Git({
    timeoutMs: 1000 * timeoutSeconds,
    async credential() {
      const token = await login.token();
      return token === undefined ? undefined : { origin: host.webUrl, token };
    },
  }, context);
}

/** Clones into scratch space, and gives the folder. Progress is the sign of life that tells a large clone from a hung one. */
export async function cloneInto(git: Git, state: StateFolder, url: string, options: string[]): Promise<string> {
  let dir = "";
  await git.transfer(".", () => ["clone", "--progress", ...options, "--", url, dir = state.scratchPath()]);
  return dir;
}
