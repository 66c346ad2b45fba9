import { isLoginVariable } from "../../github/login_variables.ts";
import type { Context, Env } from "../../ui/context.ts";
import { UserError } from "../../ui/errors.ts";
import type { Fields } from "../model/json.ts";
import type { TargetPlan } from "../model/state.ts";
import type { ApiRequest } from "../resources/resource.ts";
import { isTooLarge, MAX_KB } from "../resources/secrets/names.ts";
import { variableIn } from "../resources/secrets/reference.ts";
import { TO_SEAL } from "../resources/secrets/seal.ts";
import { writesFor } from "./requests.ts";

function valueOf(reference: string, env: Env): string | undefined {
  return env.get(variableIn(reference)) || undefined;
}

/** Refuses a plan that would send a secret that is unset, too large or a login, and keeps the others out of all output. */
export function checkSecrets(plans: TargetPlan[], { env, ui }: Context): void {
  const secrets = plans.flatMap(writesFor).flatMap(({ secret }) => secret ?? []);
  function refuse(found: typeof secrets, why: string, hint: string): void {
    const names = [...new Set(found.map(({ reference }) => variableIn(reference)))].join(", ");
    if (names) throw new UserError(`nothing was written, because a secret ${why}: ${names}`, hint);
  }
  const sealed = secrets.filter(({ path }) => path[0] === TO_SEAL);
  // A saved plan or an undo record has not been through the policy's schema.
  refuse(
    sealed.filter(({ reference }) => isLoginVariable(variableIn(reference))),
    "may hold the login of this run",
    "Pass it in a variable with another name.",
  );
  refuse(secrets.filter(({ reference }) => !valueOf(reference, env)), "is not set", "Set it in the environment.");
  refuse(
    sealed.filter(({ reference }) => isTooLarge(valueOf(reference, env)!)),
    `has more than ${MAX_KB} KB`,
    "GitHub takes no more. Keep it in an encrypted file, and make the secret its key.",
  );
  for (const { reference } of secrets) ui.hide(valueOf(reference, env)!);
}

export function bodyWithSecret({ body, secret }: ApiRequest, env: Env): Fields | undefined {
  const put = (fields: Fields, [step, ...rest]: string[]): Fields => ({
    ...fields,
    [step!]: rest.length > 0 ? put(fields[step!] as Fields, rest) : valueOf(secret!.reference, env),
  });
  return secret ? put(body ?? {}, secret.path) : body;
}
