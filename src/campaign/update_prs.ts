import { fullName } from "../github/repo.ts";
import { editPull, UNFINISHED } from "../publish/pull.ts";
import type { Context } from "../ui/context.ts";
import { ExitCode, UsageError } from "../ui/errors.ts";
import { counted } from "../ui/text.ts";
import { readDescription } from "./description.ts";
import { type FindFlags, findPulls } from "./find_pulls.ts";
import { DESCRIPTION } from "./folder.ts";
import { skipped, UNCHANGED, workThrough } from "./outcomes.ts";
import { NOT_CLONED } from "./steps/work_clone.ts";

const ACTIONS = {
  close: { question: "Close", would: "would close" },
  push: { question: "Push to", would: "would push" },
  amendDescription: { question: "Replace the title and description of", would: "would amend" },
} as const;

export interface UpdateFlags extends FindFlags, Partial<Record<keyof typeof ACTIONS, boolean>> {
  description?: string;
  yes?: boolean;
  dryRun?: boolean;
}

export async function updatePrs(flags: UpdateFlags, context: Context): Promise<ExitCode> {
  const { ui, signal } = context;
  const [action, ...others] = (Object.keys(ACTIONS) as Array<keyof typeof ACTIONS>).filter((name) => flags[name]);
  if (!action || others.length > 0) {
    throw new UsageError("say what to do, in one way", "Pass --close, --push or --amend-description.");
  }
  const asks = !flags.yes && !flags.dryRun;
  if (asks) ui.requireTerminal();
  const wording = flags.amendDescription
    ? readDescription(context.cwd, flags.description ?? DESCRIPTION, {})
    : undefined;

  const { github, branch, members } = await findPulls(flags, context);
  const states = await Promise.all(members.map(({ found }) => found.then((one) => one?.pull?.state, () => undefined)));
  const count = states.filter((state) => state === "OPEN").length;
  if (
    asks &&
    !await ui.confirm(`${ACTIONS[action].question} ${counted(count, "open pull request")} from ${branch}?`, signal)
  ) {
    ui.print(["Nothing was written."]);
    return ExitCode.done;
  }

  const { exitCode } = await workThrough(members, {
    branch,
    jobs: flags.jobs,
    nameOf: ({ repo }) => fullName(repo),
    async work({ repo, found }) {
      const one = await found;
      if (!one) return NOT_CLONED;
      const { clone, pull } = one;
      if (!pull) return UNCHANGED;
      const { url, state } = pull;
      if (state !== "OPEN") return { ...skipped(`its pull request is ${state.toLowerCase()}`), url };
      const body = [wording?.body, pull.body.includes(UNFINISHED) && UNFINISHED].filter(Boolean).join("\n\n");
      const isCurrent = action === "push"
        ? pull.headRefOid === (await clone!.tip())?.oid
        : wording?.title === pull.title && body === pull.body;
      if (isCurrent) return { ...UNCHANGED, url };
      if (flags.dryRun) return { status: ACTIONS[action].would, url };
      if (action === "push") return { status: await clone!.push() ? "updated" : "unchanged", url };
      await editPull(github, repo, pull, wording ? { title: wording.title, body } : { state: "closed" });
      return { status: wording ? "amended" : "closed", url };
    },
  }, context);
  return exitCode;
}
