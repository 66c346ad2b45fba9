import * as z from "zod";
import { GitHubError } from "../../github/errors.ts";
import { ORGANIZATION } from "../../github/repo.ts";
import { equalsIgnoringCase } from "../../ui/text.ts";
import type { PolicyContext } from "./context.ts";

const account = z.object({ login: z.string(), plan: z.object({ name: z.string() }).nullish() });
const answers = new WeakMap<PolicyContext, Promise<string | undefined>>();

/** The owner's plan, such as "free" or "team". Undefined if the token is not told. It is asked once in a run. */
export function readSubscription(policyContext: PolicyContext): Promise<string | undefined> {
  return answers.getOrInsertComputed(policyContext, async ({ github, rest, owner }) => {
    if (github.serverVersion !== undefined) return "enterprise";
    const [path, at] = owner.kind === "user" ? ["/user", {}] : [ORGANIZATION, { org: owner.name }];
    const found = await rest.get(path, at, account).catch((error) =>
      error instanceof GitHubError ? undefined : Promise.reject(error)
    );
    return found && equalsIgnoringCase(found.login, owner.name) ? found.plan?.name.toLowerCase() : undefined;
  });
}
