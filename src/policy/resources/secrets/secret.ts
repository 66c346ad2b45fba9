// What all secrets have in common. A policy, a plan and a record hold only the name of a variable, as `env:NAME`.
import * as z from "zod";
import { scalar } from "../../../config/schema.ts";
import { isLoginVariable } from "../../../github/login_variables.ts";
import { ConfigError } from "../../../ui/errors.ts";
import { cannotBeUndone, type Change } from "../../model/change.ts";
import type { Fields } from "../../model/json.ts";
import type { PolicyContext } from "../../read/context.ts";
import type { Delta, Fact } from "../collection/collection.ts";
import type { ApiRequest, Reversal } from "../resource.ts";
import { byName } from "./names.ts";
import { reference, variableIn } from "./reference.ts";
import { sealed, TO_SEAL } from "./seal.ts";

/** GitHub never tells the value, so a live secret has none. */
export type Secret = { value?: string };

export const MAX_SECRETS = 100;

/** Whoever can run a workflow can read its secrets, so a policy must not be able to put our login among them. */
export const secretValue = scalar((written) => {
  const name = variableIn(reference(written));
  if (!isLoginVariable(name)) return written;
  throw new ConfigError(`${name} may hold the login of this run`, "Pass the secret in a variable with another name.");
});

export const secretsSchema = byName("secret", secretValue).optional();

export async function readSecretNames({ rest }: PolicyContext, path: string, at: Fields): Promise<string[]> {
  const found = await rest.list(path, at, z.object({ name: z.string() }), { key: "secrets" });
  return found.map(({ name }) => name.toUpperCase());
}

/** The parts of a collection that need to know nothing of where its secrets are kept. */
export const secretChanges = {
  add: ({ value }: Secret): Delta<Secret> => ({ after: { value }, details: [`set from ${value}`] }),
  update: ({ value }: Secret, _: unknown, { forceSecrets }: { forceSecrets?: boolean }): Delta<Secret> | undefined =>
    forceSecrets && value
      ? { after: { value }, details: [`set again from ${value}`], risks: [cannotBeUndone("its present value is lost")] }
      : undefined,
  remove: (): Delta<Secret> => ({ risks: [cannotBeUndone("its value is lost")] }),
  toSpec: (): Secret => ({}),
  // Only an addition has a way back.
  conceal: (reversal: Reversal): Reversal | undefined => reversal.before ? undefined : reversal,
};

/** `path` is the list that the secret is in. `at` fills what it has besides the owner and the repo. */
export function secretRequest(
  { after }: Pick<Change<Secret>, "after">,
  path: string,
  at: Fields & { item: string },
): Omit<ApiRequest, "changes"> {
  if (!after) return { route: `DELETE ${path}/{item}`, at };
  const { item: _, ...list } = at;
  return {
    route: `PUT ${path}/{item}`,
    at,
    secret: { reference: after.value!, path: [TO_SEAL] },
    finish: (body, context) => sealed(body, path, list, context),
    isUnreadable: true,
  };
}

/**
 * For `import`. The prefix keeps a secret named USER or AWS_ACCESS_KEY_ID from getting the value in someone's shell.
 * A character beyond ASCII becomes its code, so that environments with such names do not share a variable.
 */
export function referenceFor(...words: string[]): string {
  const name = words.join("_").replace(/\P{ASCII}/gu, (one) => `U${one.codePointAt(0)!.toString(16)}`);
  return `env:SECRET_${name.toUpperCase().replace(/\W+/g, "_")}`;
}

export function valuesByName(facts: Fact[]): Fields {
  return Object.fromEntries(facts.map(({ key, value }) => [key, value.value]));
}

export const IMPORT_WARNING =
  "GitHub does not tell a secret's value, so the policy names a variable for each. Repos with a secret of the same name share one";
