export const ExitCode = { done: 0, failed: 1, usage: 2, findings: 3, interrupted: 130 } as const;
export type ExitCode = typeof ExitCode[keyof typeof ExitCode];

const MAX_MESSAGE_LENGTH = 1000;
const FOR_SYSTEM_ERRORS = "Check that path, its permissions and the space on its disk.";
const FOR_OUR_FAULTS = "Run it again with --verbose, and report it if it comes back.";

export type Warn = (message: string) => void;

/** A failure that the user can act on: the message says where and why, the hint says what to do. */
export class UserError extends Error {
  readonly label: string = "error:";
  readonly exitCode: ExitCode = ExitCode.failed;

  constructor(message: string, readonly hint: string) {
    super(message);
  }
}

export class UsageError extends UserError {
  override readonly exitCode: ExitCode = ExitCode.usage;
}

export class ConfigError extends UserError {
  override readonly label: string = "config error:";
}

/** Parses a flag's value with what is otherwise used for files. */
export function asUsage<T>(flag: string, parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    throw error instanceof ConfigError ? new UsageError(`${flag}: ${error.message}`, error.hint) : error;
  }
}

export interface Explanation {
  message: string;
  hint?: string;
}

/** Words for anything thrown. Never a stack trace. */
export function explain(error: unknown): Explanation {
  if (error instanceof UserError) return { message: clipped(error.message), hint: error.hint };
  const { name, message } = error instanceof Error ? error : new Error(String(error));
  if (name === "NotCapable") return { message: explainRefusal(message) };
  return { message: clipped(message), hint: /\(os error \d+\)/.test(message) ? FOR_SYSTEM_ERRORS : FOR_OUR_FAULTS };
}

/** A message quotes what was wrong, which can be a whole file. */
function clipped(message: string): string {
  const half = MAX_MESSAGE_LENGTH / 2;
  return message.length <= MAX_MESSAGE_LENGTH
    ? message
    : `${message.slice(0, half)} … ${message.slice(-half)}`.toWellFormed();
}

/** The message and its hint, for a list of failures. */
export function inOneLine(error: unknown): string {
  return joinedWithHint(explain(error));
}

export function joinedWithHint({ message, hint }: Explanation): string {
  return hint && !message.endsWith(hint) ? `${message.replace(/\.$/, "")}. ${hint}` : message;
}

/** Deno's own advice is to pass a flag, which the user of a binary cannot. */
function explainRefusal(message: string): string {
  const [, access, resource = ""] = /^Requires (\w+) access to "(.*)"/s.exec(message) ?? [];
  if (access === "net") {
    const host = resource.replace(/:\d+$/, "");
    return `ghorgsync may not connect to ${host}: if it is your GitHub, name it in GH_HOST and use the npm package, ` +
      `or a binary from \`deno task compile --host ${host}\``;
  }
  // Deno guards network shares and device files whatever else is allowed.
  if (access === "all") return `ghorgsync may not open ${resource}: use a plain file or folder on a local disk`;
  if (access !== "read" && access !== "write") return `ghorgsync is not permitted to do this: ${message}`;
  return `ghorgsync may not ${access} ${resource}: move it under the working folder, ` +
    "or use a binary from `deno task compile --path FOLDER`";
}
