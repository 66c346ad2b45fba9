import { Buffer } from "node:buffer";
import { normalizeArguments } from "../../src/cli/arguments.ts";
import { run } from "../../src/cli/run.ts";

export interface Input {
  /** What is piped in. */
  input?: string;
  /** Makes stdin a terminal, on which each question gets the next of these. A function runs while the question waits. */
  answers?: Array<string | (() => string | Promise<string>)>;
}

export function envOf(variables: Record<string, string>) {
  return { get: (name: string) => variables[name], toObject: () => ({ ...variables }) };
}

function sink() {
  const chunks: Uint8Array[] = [];
  return {
    isTerminal: () => false,
    writeSync: (bytes: Uint8Array) => (chunks.push(bytes.slice()), bytes.length),
    text: () => Buffer.concat(chunks).toString(),
  };
}

function source({ input = "", answers }: Input) {
  let rest = new TextEncoder().encode(input);
  const left = [...answers ?? []];
  return {
    isTerminal: () => answers !== undefined,
    async read(buffer: Uint8Array) {
      const answer = left.shift();
      if (answer !== undefined) {
        rest = new TextEncoder().encode(`${typeof answer === "string" ? answer : await answer()}\n`);
      }
      const piece = rest.subarray(0, buffer.length);
      buffer.set(piece);
      rest = rest.subarray(piece.length);
      return piece.length || null;
    },
  };
}

/** Runs a command line in this process, which saves starting one. Deno's permissions do not apply. */
export async function runInProcess(args: string[], cwd: string, env: Record<string, string>, input: Input = {}) {
  const streams = { stdin: source(input), stdout: sink(), stderr: sink(), columns: () => 80 };
  const ending = new AbortController();
  try {
    const code = await run(normalizeArguments(args), {
      cwd,
      env: envOf(env),
      streams,
      interruption: () => ending.signal,
    });
    return { code, stdout: streams.stdout.text(), stderr: streams.stderr.text() };
  } finally {
    // What is still under way would end with the process.
    ending.abort();
  }
}
