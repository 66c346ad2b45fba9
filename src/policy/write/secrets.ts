import type { Context, Env } from "../../ui/context.ts";
import { UserError } from "../../ui/errors.ts";
import type { Fields } from "../model/json.ts";
import type { TargetPlan } from "../model/state.ts";
import type { ApiRequest } from "../resources/resource.ts";
import { writesFor } from "./requests.ts";

const PREFIX = "env:";

function valueOf(reference: string, env: Env): string | undefined {
  return env.get(reference.slice(PREFIX.length)) || undefined;
}

/** Refuses a plan that would send a secret that is not set, and keeps the others out of all output. */
export function checkSecrets(plans: TargetPlan[], { env, ui }: Context): void {
  const references = new Set(plans.flatMap(writesFor).flatMap(({ secret }) => secret?.reference ?? []));
  const unset = [...references].filter((reference) => !valueOf(reference, env));
  if (unset.length > 0) {
    throw new UserError(
      `nothing was written, because a webhook's secret is not set: ${
        unset.map((reference) => reference.slice(PREFIX.length)).join(", ")
      }`,
      "Set it in the environment.",
    );
  }
  for (const reference of references) ui.hide(valueOf(reference, env)!);
}

export function bodyWithSecret({ body, secret }: ApiRequest, env: Env): Fields | undefined {
  const put = (fields: Fields, [step, ...rest]: string[]): Fields => ({
    ...fields,
    [step!]: rest.length > 0 ? put(fields[step!] as Fields, rest) : valueOf(secret!.reference, env),
  });
  return secret ? put(body!, secret.path) : body;
}
