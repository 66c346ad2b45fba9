import { join } from "node:path";
import { DOTFILE, findDotfile } from "../../config/dotfile_name.ts";
import { readYamlFile } from "../../config/yaml_file.ts";
import { approveFiles, type WriteFlags } from "../../fleet/approval.ts";
import { readDotfile } from "../../fleet/dotfile.ts";
import { checkedOwner, type FleetFlags, ownerFromEnvironment, ownerFromFlags } from "../../fleet/fleet.ts";
import type { Owner } from "../../github/repo.ts";
import type { Context } from "../../ui/context.ts";
import { ExitCode, UsageError, UserError } from "../../ui/errors.ts";
import { equalsIgnoringCase } from "../../ui/text.ts";

const OPTIONAL_SETTINGS = `
# Which repos to keep here:
# include_public: true
# include_private: true
# include_archived: false
# include_forks: true
# include_repos: [api, '^service-']
# exclude_repos: [legacy-repo, '^sandbox-']
# topics: [backend]
# languages: [Go, TypeScript]
# visibility: [private, internal]
# teams: [core]
# properties: { tier: "1" }

# How to clone them:
# protocol: ssh
# clone_filter: blob:none
# clone_depth: 1
# submodules: true
# lfs: true

# How to update them: default-branch, current-branch or fetch-only
# update: default-branch
# ignore_untracked: false

# Whether every command shows what it would write, and asks:
# confirm: false
`;

export async function init(
  name: string | undefined,
  flags: FleetFlags & WriteFlags,
  context: Context,
): Promise<ExitCode> {
  const { cwd, env, ui } = context;
  const flagged = ownerFromFlags(flags);
  if (flagged && name !== undefined) throw new UsageError("the owner is named twice", "Give NAME, --org or --user.");
  const owner = flagged ?? (name === undefined ? ownerFromEnvironment(env) : checkedOwner("organization", name));

  const existing = findDotfile(cwd);
  if (existing) {
    const present = readDotfile(readYamlFile(cwd, existing), (message) => ui.warn(message)).owner;
    if (present.kind !== owner.kind || !equalsIgnoringCase(present.name, owner.name)) {
      throw new UserError(
        `${existing} already names ${present.kind} ${present.name}`,
        "Edit it, or use another folder.",
      );
    }
  } else {
    const text = ownerLine(owner) + OPTIONAL_SETTINGS;
    if (!await approveFiles(flags, context, [{ path: DOTFILE, text }])) {
      ui.printJson({ file: DOTFILE, owner: owner.name, created: false });
      return ExitCode.done;
    }
    Deno.writeTextFileSync(join(cwd, DOTFILE), text, { createNew: true });
  }
  const outcome = existing ? `${existing} already names ${owner.name}.` : `Wrote ${DOTFILE} for ${owner.name}.`;
  ui.print([`${outcome} Run \`ghorgsync\` to clone its repos here.`]);
  ui.printJson({ file: existing ?? DOTFILE, owner: owner.name, created: !existing });
  return ExitCode.done;
}

function ownerLine({ kind, name }: Owner): string {
  const readsAsOtherType = /^(\d.*|null|true|false|yes|no|on|off|y|n)$/i.test(name);
  return `${kind}: ${readsAsOtherType ? `"${name}"` : name}\n`;
}
