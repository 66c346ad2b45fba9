import { join } from "node:path";
import { entryAt } from "../../config/files.ts";
import { approveFiles, type WriteFlags } from "../../fleet/approval.ts";
import { fullName } from "../../github/repo.ts";
import type { Context } from "../../ui/context.ts";
import { ExitCode, UsageError } from "../../ui/errors.ts";
import { counted } from "../../ui/text.ts";
import { TEMPLATE } from "../description.ts";
import { DESCRIPTION, MARKER, readCampaignList, REPO_LIST } from "../folder.ts";
import { chooseTargets, type TargetFlags } from "../targets.ts";

const LIST_HEADER = "# One owner/name or URL on each line. Comment a line out to leave that repo for later.\n";

/** It writes only what is missing, and a list of repos only where there is none. */
export async function init(
  flags: TargetFlags & WriteFlags & { name: string },
  fills: boolean,
  context: Context,
): Promise<ExitCode> {
  const { name } = flags;
  const folder = name.replaceAll("/", "-");
  const [at, list] = [(file = ""): string => join(context.cwd, folder, file), join(folder, REPO_LIST)];
  const isCampaign = [MARKER, ".turbolift"].some((file) => entryAt(at(file)));
  if (!isCampaign && entryAt(at()) && [...Deno.readDirSync(at())].length > 0) {
    throw new UsageError(`${folder} exists, and is not a campaign's folder`, "Choose another name.");
  }
  const listed = entryAt(at(REPO_LIST)) ? (await readCampaignList(list, context)).repos.length : 0;
  const repos = fills && listed === 0 ? (await chooseTargets(flags, context)).repos.map(fullName) : [];
  if (fills && listed > 0) context.ui.warn(`${list} names repos already, and is left as it is`);

  const files = {
    ...!isCampaign && { [MARKER]: `version: 1\nbranch: ${JSON.stringify(name)}\n` },
    ".gitignore": "work\n",
    [DESCRIPTION]: TEMPLATE,
    [REPO_LIST]: LIST_HEADER,
  };
  const missing = Object.entries(files).filter(([file]) => !entryAt(at(file)));
  const names = repos.length > 0 ? `\n${repos.join("\n")}\n` : "";
  const shown = [...new Set([...missing.map(([file]) => file), ...names ? [REPO_LIST] : []])]
    .map((file) => ({ path: join(folder, file), text: file === REPO_LIST ? names.trimStart() : undefined }));
  const written = await approveFiles(flags, context, shown);
  const count = listed + repos.length;
  const document = { folder, repos: count, written, warnings: context.ui.warnings };
  if (!written) return context.ui.printJson(document), ExitCode.done;

  Deno.mkdirSync(at("work"), { recursive: true });
  for (const [file, text] of missing) Deno.writeTextFileSync(at(file), text);
  if (names) Deno.writeTextFileSync(at(REPO_LIST), names, { append: true });
  context.ui.print([`The campaign is in ${folder}, with ${counted(count, "repo")} in ${REPO_LIST}.`], [
    `Next: cd ${folder}, ${count > 0 ? "" : `fill in ${REPO_LIST}, `}and run \`ghorgsync campaign clone\`.`,
  ]);
  context.ui.printJson(document);
  return ExitCode.done;
}
