export const ExitCode = { done: 0, failed: 1, usage: 2, interrupted: 130 } as const;
export type ExitCode = typeof ExitCode[keyof typeof ExitCode];

/** A failure that the user can act on: the message says where and why, the hint says what to do. */
export class UserError extends Error {
  readonly label: string = "error:";
  readonly exitCode: ExitCode = ExitCode.failed;

  constructor(message: string, readonly hint?: string) {
    super(message);
  }
}

export class UsageError extends UserError {
  override readonly exitCode: ExitCode = ExitCode.usage;
}

export class ConfigError extends UserError {
  override readonly label: string = "config error:";
}

export interface Explanation {
  message: string;
  hint?: string;
}

/** Words for anything thrown. Never a stack trace. */
export function explain(error: unknown): Explanation {
  if (error instanceof UserError) return { message: error.message, hint: error.hint };
  return { message: error instanceof Error ? error.message : String(error) };
}
