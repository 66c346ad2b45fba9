// A person's login, wherever a policy names one.
import type * as z from "zod";
import type { Part } from "../../config/part.ts";
import { scalar } from "../../config/schema.ts";
import { isOwnerName } from "../../github/repo.ts";
import { ConfigError } from "../../ui/errors.ts";

/** One spelling for each login. GitHub ignores case, and people write `@name`. */
export function loginKey(written: string): string {
  return written.trim().replace(/^@(?=.)/, "").toLowerCase();
}

/** Gives the `loginKey`. As the key of a mapping it would merge `bob` and `@Bob` in silence: use `byLogin` there. */
export const login: z.ZodType<string> = scalar((written) => {
  if (isOwnerName(loginKey(written))) return loginKey(written);
  throw new ConfigError(`"${written}" is not a person's login`, hintOn(written));
});

function hintOn(written: string): string {
  if (/\[bot\]$/i.test(written)) return "An App gets its access by being installed. Remove it.";
  if (/.@/.test(written)) return "Write the login of that person's account, not an email address.";
  return "Write the name alone, as it is at the end of the profile's URL.";
}

/** The entries of a mapping from logins, by `loginKey`. */
export function byLogin<T>(mapping: Part, values: Record<string, T>): Map<string, T> {
  const found = new Map<string, T>();
  for (const [written, value] of Object.entries(values)) {
    const place = mapping.at(written);
    const key = place.parse(login, written);
    if (found.has(key)) throw place.error(`"${key}" stands twice`, "Keep one of the two.");
    found.set(key, value);
  }
  return found;
}
