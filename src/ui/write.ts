export type Stream = Pick<typeof Deno.stdout, "writeSync" | "isTerminal">;

export function write(stream: Stream, text: string): void {
  const bytes = new TextEncoder().encode(text);
  for (let written = 0; written < bytes.length;) {
    try {
      written += stream.writeSync(bytes.subarray(written));
    } catch (error) {
      // A reader that left, such as `head` or a closed terminal, is no reason to stop half way through a step.
      if (error instanceof Deno.errors.BrokenPipe || (error as { code?: string }).code === "EIO") return;
      if (!(error instanceof Deno.errors.WouldBlock)) throw error;
    }
  }
}
