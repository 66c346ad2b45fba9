import type { SetPlan } from "../../files/set_plan.ts";
import type { Env } from "../../ui/context.ts";
import type { Fields } from "../json.ts";
import type { Change } from "../model.ts";
import type { PolicyContext } from "../read/context.ts";

/** One request that changes something, as a value. */
export interface Write {
  /** The changes that it makes. */
  changes: Change[];
  /** A REST route. `{owner}`, `{org}` and `{repo}` are filled in; `at` fills the rest. */
  route?: string;
  at?: Record<string, unknown>;
  mutation?: string;
  /** In place of a request: a commit, and perhaps a pull request. */
  files?: SetPlan;
  /** A function is asked at the last moment: for a secret, or for what must be read just before. */
  body?: Fields | ((policyContext: PolicyContext) => Fields | Promise<Fields>);
}

export function secretOf(reference: unknown, env: Env): string | undefined {
  return typeof reference === "string" ? env.get(reference.slice("env:".length)) || undefined : undefined;
}
