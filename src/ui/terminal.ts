import { styleText } from "node:util";
import { type Explanation, UsageError } from "./errors.ts";
import { type Line, plainText, textOf, withText } from "./line.ts";
import { progressLine } from "./progress.ts";
import { printable, printableJson, redact, settledLines } from "./text.ts";
import { UNBROKEN, wrapped } from "./wrap.ts";
import { type Stream, write } from "./write.ts";

export interface OutputOptions {
  verbose?: number;
  color?: boolean | "always" | "never" | "auto";
  /** Print nothing less urgent than this. */
  silence?: "error" | "warn";
  progress?: boolean;
  json?: boolean;
}

export interface Streams {
  stdin: Pick<typeof Deno.stdin, "read" | "isTerminal">;
  stdout: Stream;
  stderr: Stream;
  /** The terminal's width. */
  columns(): number;
}

export interface Progress extends Disposable {
  advance(count?: number): void;
  /** For work that is found on the way. */
  extend(count: number): void;
}

const CLEAR_LINE = "\r\x1b[2K";
const SHORTEST_SECRET = 8;
const CHUNK_BYTES = 65_536;

/** Everything the program shows or asks. Results go to stdout, diagnostics to stderr. */
export class Terminal {
  readonly verbosity: number;
  readonly json: boolean;
  readonly warnings: string[] = [];
  readonly #streams: Streams;
  readonly #color: boolean | "always";
  readonly #silence?: "error" | "warn";
  readonly #showsProgress: boolean;
  readonly #secrets = new Set<string>();
  #input?: Promise<Uint8Array>;
  #progress?: { done: number; total: number; unit?: string };

  constructor(streams: Streams, env: Pick<Deno.Env, "get">, options: OutputOptions = {}) {
    this.#streams = streams;
    const capable = env.get("TERM") !== "dumb";
    this.verbosity = options.verbose ?? 0;
    this.json = options.json ?? false;
    this.#silence = options.silence;
    this.#color = options.color === "always"
      ? "always"
      : capable && options.color !== false && options.color !== "never" && env.get("NO_COLOR") === undefined;
    this.#showsProgress = capable && options.progress !== false && !this.json && this.#streams.stdout.isTerminal();
  }

  /** Keeps a value out of all later output. */
  hide(secret: string): void {
    if (secret.length >= SHORTEST_SECRET) this.#secrets.add(secret);
  }

  /** Result lines. With `--json` the document takes their place. */
  print(...lines: Line[]): void {
    if (!this.json && !this.#silence) this.#writeLines(this.#streams.stdout, lines);
  }

  /** For more lines than a call can take as arguments. */
  printAll(lines: Line[], { forQuestion = false } = {}): void {
    for (let at = 0; at < lines.length; at += 1000) {
      this[forQuestion ? "printForQuestion" : "print"](...lines.slice(at, at + 1000));
    }
  }

  /** What a question is about. The user must see it even when stdout is a document or a file. */
  printForQuestion(...lines: Line[]): void {
    this.#writeLines(
      this.json || !this.#streams.stdout.isTerminal() ? this.#streams.stderr : this.#streams.stdout,
      lines,
    );
  }

  /** A result that the program made itself and that must arrive byte for byte, such as a script. */
  printVerbatim(text: string): void {
    write(this.#streams.stdout, text);
  }

  /** The result as one document, with `--json` only. */
  printJson(document: unknown): void {
    if (this.json) write(this.#streams.stdout, printableJson(document, (text) => redact(text, this.#secrets)) + "\n");
  }

  note(message: string): void {
    if (!this.#silence) this.#writeLines(this.#streams.stderr, [[message]]);
  }

  warn(message: string): void {
    this.warnings.push(message);
    if (this.#silence !== "error") this.#writeLines(this.#streams.stderr, [[["yellow", "warning:"], " ", message]]);
  }

  warnOnce(message: string): void {
    if (!this.warnings.includes(message)) this.warn(message);
  }

  error(label: string, { message, hint }: Explanation): void {
    const lines: Line[] = [[["red", label], " ", message]];
    if (hint) lines.push(["  ", hint]);
    this.#writeLines(this.#streams.stderr, lines);
  }

  /** Shown from `--verbose`: what is asked of git and GitHub. */
  debug(message: string): void {
    if (this.verbosity >= 1) this.#writeLines(this.#streams.stderr, [[["gray", `  ${message}`]]]);
  }

  /** Shown from a second `--verbose`: what they answered. */
  trace(output: string): void {
    if (this.verbosity < 2) return;
    this.#writeLines(
      this.#streams.stderr,
      settledLines(output.replaceAll("\0", "\n")).map((line) => [UNBROKEN, ["gray", `    ${line}`]]),
    );
  }

  /** Shows a bar below the output until disposed, unless the work is part of what another bar counts. */
  progress(total: number, unit?: string): Progress {
    const progress = { done: 0, total, unit };
    if (this.#showsProgress) this.#progress ??= progress;
    const redraw = (): void => void (this.#progress === progress && this.#drawProgress());
    redraw();
    return {
      advance: (count = 1) => (progress.done += count, redraw()),
      extend: (count) => (progress.total += count, redraw()),
      [Symbol.dispose]: () => {
        if (this.#progress !== progress) return;
        this.#clearProgress();
        this.#progress = undefined;
      },
    };
  }

  get canAsk(): boolean {
    return this.#streams.stdin.isTerminal();
  }

  /** Refuses to go on where a question that is to come could not be asked. */
  requireTerminal(hint = "Pass --yes, or --dry-run to look first."): void {
    if (!this.canAsk) throw new UsageError("there is no terminal to ask on", hint);
  }

  /** Asks a question whose default answer is no. */
  async confirm(question: string, signal: AbortSignal): Promise<boolean> {
    return /^y(es)?$/i.test(await this.ask(`${question} [y/N]`, signal));
  }

  /** Gives one line of the user's, trimmed. */
  async ask(question: string, signal: AbortSignal): Promise<string> {
    signal.throwIfAborted();
    this.#clearProgress();
    write(this.#streams.stderr, plainText(this.#safe([`${question} `])));
    const buffer = new Uint8Array(1024);
    const length = await this.#read(buffer, signal).catch(() => null);
    if (length === null) write(this.#streams.stderr, "\n");
    signal.throwIfAborted();
    return new TextDecoder().decode(buffer.subarray(0, length ?? 0)).trim();
  }

  /** All of stdin, or its start if that is more than `maxBytes` already. A second call gives the same. */
  readInput(maxBytes: number, signal: AbortSignal): Promise<Uint8Array> {
    return this.#input ??= (async () => {
      if (this.canAsk) this.note(`Reading stdin. End it with ${Deno.build.os === "windows" ? "Ctrl-Z" : "Ctrl-D"}.`);
      const buffer = new Uint8Array(maxBytes + 1);
      let length = 0;
      for (
        let read;
        length < buffer.length && (read = await this.#read(buffer.subarray(length, length + CHUNK_BYTES), signal));
      ) {
        length += read;
      }
      signal.throwIfAborted();
      return buffer.subarray(0, length);
    })();
  }

  /** Null at the end of the input, and on Ctrl-C. */
  async #read(buffer: Uint8Array, signal: AbortSignal): Promise<number | null> {
    if (signal.aborted) return null;
    const interrupted = Promise.withResolvers<null>();
    const stop = (): void => interrupted.resolve(null);
    signal.addEventListener("abort", stop);
    try {
      return await Promise.race([this.#streams.stdin.read(buffer), interrupted.promise]);
    } finally {
      signal.removeEventListener("abort", stop);
    }
  }

  #writeLines(stream: Stream, lines: Line[]): void {
    if (lines.length === 0) return;
    this.#clearProgress();
    const columns = stream.isTerminal() ? this.#streams.columns() : Infinity;
    const rows = lines.flatMap((line) => wrapped(this.#safe(line), columns));
    write(stream, rows.map((row) => this.#painted(stream, row) + "\n").join(""));
    this.#drawProgress();
  }

  #safe(line: Line): Line {
    return line.map((part) =>
      part === UNBROKEN ? part : withText(part, printable(redact(textOf(part), this.#secrets)))
    );
  }

  #painted(stream: Stream, line: Line): string {
    if (this.#color !== "always" && !(this.#color && stream.isTerminal())) return plainText(line);
    return line.map((part) =>
      typeof part === "string" ? part : part[1] && styleText(part[0], part[1], { validateStream: false })
    ).join("");
  }

  #clearProgress(): void {
    if (this.#progress?.total) write(this.#streams.stdout, CLEAR_LINE);
  }

  #drawProgress(): void {
    if (!this.#progress?.total) return;
    const line = progressLine(this.#progress.done, this.#progress.total, this.#streams.columns(), this.#progress.unit);
    write(this.#streams.stdout, CLEAR_LINE + this.#painted(this.#streams.stdout, line));
  }
}
