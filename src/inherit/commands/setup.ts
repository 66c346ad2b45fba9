// `inherit init` and `add`.
import { dirname, resolve } from "node:path";
import { entryAt } from "../../config/files.ts";
import { Part } from "../../config/part.ts";
import { decodeText, readBounded } from "../../config/text_file.ts";
import { approveFiles, type WriteFlags } from "../../fleet/approval.ts";
import { type Context, startingIn } from "../../ui/context.ts";
import { asUsage, ExitCode, explain, UsageError, UserError } from "../../ui/errors.ts";
import { expanded, isLocal, localPath, shortName } from "../address.ts";
import { listRefs } from "../available_updates.ts";
import { withRepo } from "../config/edits.ts";
import { configFile, gitToward, type InheritFlags, readOperations } from "../context.ts";
import { reposIn } from "../model.ts";
import { latestRelease } from "../versions.ts";
import { writeConfig } from "../config/write.ts";

const START = new TextEncoder().encode(
  "# What this repo inherits. `ghorgsync inherit diff` shows it, and `apply` writes it.\n",
);

interface Added {
  url: string;
  ref?: string;
}

async function locate(uri: string, file: string, context: Context): Promise<Added> {
  const url = asUsage("the upstream", () => expanded(uri, context.env, (message) => context.ui.warn(message)));
  if (isLocal(url) && !await isFolder(localPath(url, resolve(context.cwd, dirname(file))), context)) {
    throw new UsageError(`${url} does not exist`, "Check the path. It starts from the config's folder.");
  }
  const asked = listRefs(url, dirname(file), context);
  const { tags, defaultBranch = "main" } =
    await (isLocal(url) ? asked.catch(() => ({ tags: [], defaultBranch: undefined })) : asked);
  const ref = latestRelease(tags);
  if (!ref && !isLocal(url)) {
    context.ui.warn(`${shortName(url)} has no version tag, so its branch ${defaultBranch} is followed`);
  }
  if (ref && /^v?0\./.test(ref)) {
    context.ui.warn(`${shortName(url)} is at ${ref}: before 1.0, any minor version may break`);
  }
  return { url, ref: ref ?? (isLocal(url) ? undefined : defaultBranch) };
}

/** git is asked, since the folder may lie outside what the program may read. */
async function isFolder(path: string, context: Context): Promise<boolean> {
  return (await gitToward("", context).read(path, ["version"], { answers: [128] })).code === 0;
}

/** Answers whether it was written. `before` is what `added` is appended to, if the config is not a new one. */
async function save(file: string, added: Added[], flags: WriteFlags, context: Context, before?: Uint8Array) {
  const { cwd, ui } = context;
  const bytes = added.reduce(withRepo, before ?? START);
  const written = await approveFiles(flags, context, [{ path: file, text: decodeText(bytes) }]);
  if (written) {
    writeConfig(cwd, file, bytes, before);
    ui.print(...added.map(({ url, ref }) => [`  + ${shortName(url)}${ref ? `@${ref}` : ""}`]), [
      `Wrote ${file}. Next: \`ghorgsync inherit diff\`.`,
    ]);
  }
  ui.printJson({ config: file, added, written, warnings: ui.warnings });
  return written;
}

export async function init(
  uri: string | undefined,
  flags: InheritFlags & WriteFlags & { interactive?: boolean; force?: boolean },
  context: Context,
): Promise<ExitCode> {
  const { ui, signal } = context;
  const file = configFile(flags, context);
  const asks = flags.interactive || uri === undefined;
  if (entryAt(resolve(context.cwd, file)) && !flags.force) {
    throw new UserError(`${file} exists already`, "Add to it with `ghorgsync inherit add`, or pass --force.");
  }
  if (asks) ui.requireTerminal("Name the upstream: ghorgsync inherit init OWNER/REPO");
  const added = uri === undefined ? [] : [await locate(uri, file, context)];
  for (let answer; asks && (answer = await ui.ask("An upstream (a URL or owner/repo; none to finish):", signal));) {
    await locate(answer, file, context).then((one) => added.push(one), (error) => ui.error("error:", explain(error)));
  }
  const hooks = await save(file, added, flags, context) && asks
    ? ["prek", "pre-commit"].find((name) => isInstalled(name, context))
    : undefined;
  if (hooks && await ui.confirm(`Install this repo's git hooks with ${hooks}?`, signal)) {
    const { success } = await new Deno.Command(hooks, {
      ...startingIn(context),
      args: ["install"],
      stdout: ui.json ? "null" : "inherit",
      stderr: "inherit",
    }).output();
    if (!success) throw new UserError(`${hooks} install failed`, "Run it yourself.");
  }
  return ExitCode.done;
}

function isInstalled(program: string, context: Context): boolean {
  try {
    return new Deno.Command(program, { ...startingIn(context), args: ["--version"] }).outputSync().success;
  } catch {
    return false;
  }
}

export async function add(uri: string, flags: InheritFlags & WriteFlags, context: Context): Promise<ExitCode> {
  const { ui, signal } = context;
  const file = configFile(flags, context);
  if (!entryAt(resolve(context.cwd, file))) {
    // A dry run writes nothing, and --confirm asks later.
    const asks = !flags.yes && !flags.dryRun && !flags.confirm;
    if (asks && !ui.canAsk) {
      throw new UsageError(`${file} does not exist, and there is no terminal to ask on`, "Pass --yes to make it.");
    }
    if (asks && !await ui.confirm(`${file} does not exist. Make it?`, signal)) return ExitCode.done;
    await save(file, [await locate(uri, file, context)], flags, context);
    return ExitCode.done;
  }
  const name = shortName(asUsage("the upstream", () => expanded(uri, context.env)));
  if (reposIn(readOperations(file, context)).some(({ url, path }) => shortName(url, path) === name)) {
    ui.print([`${file} has ${name} already.`]);
    ui.printJson({ config: file, added: [], warnings: ui.warnings });
    return ExitCode.done;
  }
  const { value } = Part.read(context, file);
  if (value !== null && !Array.isArray(value)) {
    throw new UserError(
      `${file} is in the first format, which has no list of operations`,
      'Add it under "upstream" by hand.',
    );
  }
  await save(file, [await locate(uri, file, context)], flags, context, readBounded(context.cwd, file));
  return ExitCode.done;
}
