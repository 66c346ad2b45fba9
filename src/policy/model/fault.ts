/** Something in a policy that GitHub refuses, or that has no effect. */
export interface Fault {
  /** The way to it in the file. A text stands for a key, or for the item of a list that has that name. */
  path: Array<string | number>;
  cause: string;
  hint: string;
  /**
   * Without one, every command refuses it. `validate` refuses a `write` fault, but `plan` and `apply` do so only where
   * they would write it: GitHub may have that value already, or have what the policy leaves out.
   */
  severity?: "write" | "warning";
}

/** The fault as a list of one, if the condition holds. */
export function faultIf(condition: unknown, path: Fault["path"], cause: string, hint: string): Fault[] {
  return condition ? [{ path, cause, hint }] : [];
}

export function refusedIf(condition: unknown, path: Fault["path"], cause: string, hint: string): Fault[] {
  return condition ? [{ path, cause, hint, severity: "write" }] : [];
}

export function warnIf(condition: unknown, path: Fault["path"], cause: string, hint: string): Fault[] {
  return condition ? [{ path, cause, hint, severity: "warning" }] : [];
}

/** The faults of a thing that is itself at `step`. */
export function below(step: string, faults: Fault[]): Fault[] {
  return faults.map((fault) => ({ ...fault, path: [step, ...fault.path] }));
}

/** What is known of the account that a policy is for. */
export interface Account {
  /** Its login, if it is a personal account. */
  person?: string;
  /** The policy's `subscription`, if that is below Enterprise. It may be out of date, so it is reason to warn only. */
  lesserPlan?: string;
}

export function needsOrganization({ person }: Account, condition: unknown, path: Fault["path"], what: string): Fault[] {
  return refusedIf(person && condition, path, `a personal account's repos cannot have ${what}`, "Remove it.");
}

export function needsEnterprise(
  { lesserPlan }: Account,
  condition: unknown,
  path: Fault["path"],
  what: string,
): Fault[] {
  const cause = `${what} takes GitHub Enterprise, and the subscription is ${lesserPlan}`;
  return warnIf(lesserPlan && condition, path, cause, "Remove it, or correct `subscription`.");
}
