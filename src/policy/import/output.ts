// Where `import` puts a policy: in a new file, or with "-" on stdout.
import { Buffer } from "node:buffer";
import { resolve } from "node:path";
import { entryAt } from "../../config/files.ts";
import { MAX_FILE_BYTES } from "../../config/limits.ts";
import { approveFiles, type WriteFlags } from "../../fleet/approval.ts";
import type { Context } from "../../ui/context.ts";
import { UsageError } from "../../ui/errors.ts";
import { formatBytes } from "../../ui/text.ts";

export function checkOutput(out: string, { json }: { json?: boolean }, { cwd }: Context): void {
  if (out === "-" && json) throw new UsageError("--json and --out - both want stdout", "Name a file.");
  if (out !== "-" && entryAt(resolve(cwd, out))) {
    throw new UsageError(`${out} exists already`, "Name another file with --out, or print it with --out -.");
  }
}

export function isTooLarge(text: string): boolean {
  return Buffer.byteLength(text) > MAX_FILE_BYTES;
}

/** Answers whether a file was written. */
export async function writeOutput(out: string, text: string, flags: WriteFlags, context: Context): Promise<boolean> {
  if (isTooLarge(text)) {
    context.ui.warn(
      `the policy has more than the ${formatBytes(MAX_FILE_BYTES)} that \`plan\` reads of a file. Split it.`,
    );
  }
  if (out === "-") return context.ui.printVerbatim(text), false;
  const isApproved = await approveFiles(flags, context, [{ path: out, text }]);
  if (isApproved) Deno.writeTextFileSync(resolve(context.cwd, out), text, { createNew: true });
  return isApproved;
}
