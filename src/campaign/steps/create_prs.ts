import { readStatus } from "../../git/status.ts";
import { readAccess } from "../../github/access.ts";
import { GitHubError } from "../../github/errors.ts";
import { early } from "../../github/lookups.ts";
import { fullName } from "../../github/repo.ts";
import { PullKeeper } from "../../publish/pull.ts";
import type { Context } from "../../ui/context.ts";
import { ExitCode, UsageError } from "../../ui/errors.ts";
import { isUnwritten, type PullFlags, readDescription, specFrom } from "../description.ts";
import { findPulls } from "../find_pulls.ts";
import { branchOfFolder, DESCRIPTION, type FolderFlags } from "../folder.ts";
import { Opening } from "../opening.ts";
import { skipped, UNCHANGED, workThrough } from "../outcomes.ts";
import { NOT_CLONED } from "./work_clone.ts";

export interface CreateFlags extends FolderFlags, PullFlags {
  description?: string;
  yes?: boolean;
}

export async function createPrs(flags: CreateFlags, context: Context): Promise<ExitCode> {
  const { ui, signal } = context;
  const { description: file = DESCRIPTION } = flags;
  branchOfFolder(context);
  const spec = specFrom(flags, readDescription(context.cwd, file, flags));
  if (isUnwritten(spec) && !flags.yes && !flags.dryRun) {
    if (!ui.canAsk) {
      throw new UsageError(`${file} still says TODO`, "Write the title and the description there, or pass --yes.");
    }
    if (!await ui.confirm(`${file} still says TODO. Open the pull requests all the same?`, signal)) {
      return ExitCode.done;
    }
  }

  const { github, lookups, branch, members } = await findPulls(flags, context);
  const jobs = members.map((member) => ({ ...member, access: early(readAccess(lookups, member.repo)) }));
  const opening = new Opening(github, flags.sleep);
  const lacking = await Promise.all(members.map(({ found }) => found.then((one) => one && !one.pull, () => false)));
  opening.announce(lacking.filter(Boolean).length, spec);

  const { exitCode } = await workThrough(jobs, {
    branch,
    jobs: flags.jobs,
    nameOf: ({ repo }) => fullName(repo),
    async work({ found, access }) {
      const { clone, pull } = await found ?? {};
      if (!clone) return NOT_CLONED;
      const [tip, loose] = [await clone.tip(), await readStatus(clone.repository)];
      const detail = loose.length > 0 ? "some changes are not committed" : undefined;
      if (!tip) return { ...UNCHANGED, detail };
      const open = pull?.state === "OPEN" ? pull : undefined;
      if (pull && !open && await clone.isSettledBy(pull, tip)) {
        return { ...skipped(`its pull request is ${pull.state.toLowerCase()}`), url: pull.url };
      }
      if (flags.dryRun) {
        return {
          status: !open ? "would open" : open.headRefOid === tip.oid ? "unchanged" : "would push",
          detail,
          url: open?.url,
        };
      }

      const repo = await access;
      const keeper = new PullKeeper(github, { repo, base: repo.defaultBranch, branch, headOwner: clone.headOwner });
      const send = async () => {
        const isSent = open?.headRefOid !== tip.oid && await clone.push();
        const { url } = await keeper.ensure(spec, open, tip.oid);
        return { status: !open ? "opened" : isSent ? "updated" : "unchanged", detail, url };
      };
      return await (open ? send() : opening.inTurn(send)).catch((error) =>
        error instanceof GitHubError && /No commits between/.test(error.message) ? UNCHANGED : Promise.reject(error)
      );
    },
  }, context);
  return exitCode;
}
