// What came of the work on one repo or pull request. Each command's text and JSON are views of this.
import { ExitCode, explain, type Explanation } from "../ui/errors.ts";

export interface Outcome {
  /** `failed`, `skipped`, or a word of the command's own. */
  status: string;
  detail?: string;
  url?: string;
  /** What a command printed. */
  output?: string[];
  diff?: string[];
  /** With a status other than `failed`, the work was done or passed over, and something failed all the same. */
  error?: Explanation;
}

/** A batch gives these two itself, and they are told apart by identity. */
export const DECLINED: Outcome = skipped("the answer was no");
export const STOPPED: Outcome = skipped("stopped by --max-failures");

export function skipped(detail: string): Outcome {
  return { status: "skipped", detail };
}

export function failed(error: unknown): Outcome {
  return { status: "failed", error: explain(error) };
}

export function isFailure({ status, error }: Outcome): boolean {
  return status === "failed" || error !== undefined;
}

export function exitCodeOf(results: Array<{ outcome: Outcome }>): ExitCode {
  return results.some(({ outcome }) => isFailure(outcome)) ? ExitCode.failed : ExitCode.done;
}
