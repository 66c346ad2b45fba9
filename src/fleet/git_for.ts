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
