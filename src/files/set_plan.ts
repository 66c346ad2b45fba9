// Looks at one set of files in one repo, and decides.
import { CHANGE_WORKFLOWS } from "../github/needs.ts";
import { usesScopes } from "../github/permissions.ts";
import type { Repo } from "../github/repo.ts";
import { decodeExactly } from "../merge/encoding.ts";
import { Committer } from "../publish/commit.ts";
import { readHeads } from "../publish/heads.ts";
import { type Decision, propose, touchesWorkflows } from "../publish/propose.ts";
import { type Edit, EMPTY_SNAPSHOT, Mode, type Snapshot } from "../publish/snapshot.ts";
import { unifiedDiff } from "../ui/diff.ts";
import { formatBytes, namesInBrief } from "../ui/text.ts";
import { editsFor } from "./edits.ts";
import { onBranchInUse } from "./former_branch.ts";
import type { WantedSet } from "./model.ts";
import { type Provenance, provenanceOf } from "./provenance.ts";
import type { Reader, Wiki } from "./reader.ts";
import { inSetOrder, messageFor, pullFor } from "./wording.ts";

export interface ShownEdit extends Edit {
  provenance?: Provenance;
  diff: string[];
}

export interface SetOptions {
  noDelete?: boolean;
  /** The branch that is about to become the default, if it exists. */
  nextDefault?: string;
  /** Whether to read what only a person wants to know. */
  isForShowing?: boolean;
}

export interface SetPlan {
  set: WantedSet;
  /** Empty unless something is to be written. */
  edits: ShownEdit[];
  writes: number;
  notes: string[];
  errors: string[];
  /** Why the wiki cannot be reached. */
  unavailable?: string;
  /** The commit that the edits were made on. */
  baseTip?: string;
  /** The branch that they are for. `isDefault` if it is the default branch, or about to be. */
  base?: { name: string; isDefault: boolean };
  /** Where the branch of its pull request stood. */
  branchTip?: string;
  way?: { decision: Decision } | { wiki: Wiki };
}

/** Without a repo, it plans for one that is yet to be made. */
export async function planSet(
  reader: Reader,
  repo: Repo | undefined,
  set: WantedSet,
  options: SetOptions,
): Promise<SetPlan> {
  const plan: SetPlan = { set, edits: [], writes: 0, notes: [], errors: [] };
  const noDelete = options.noDelete ?? false;
  if (set.isWiki || !repo) {
    const wiki = repo && await reader.wiki(repo);
    if (set.isWiki && !wiki) {
      return { ...plan, unavailable: "it is turned off, or its first page has not been made on the site" };
    }
    const snapshot = wiki?.snapshot ?? EMPTY_SNAPSHOT;
    const { edits, errors, notes } = await editsFor(set, snapshot, noDelete);
    return {
      ...plan,
      errors,
      notes,
      writes: edits.length > 0 ? 1 : 0,
      baseTip: wiki?.snapshot.commit,
      way: wiki && { wiki },
      edits: await Promise.all(edits.map((edit) => shown(edit, snapshot))),
    };
  }

  const { base } = set.delivery;
  const preferred = set.exact?.base ?? options.nextDefault;
  const bases = base ? [base] : [...preferred ? [preferred] : [], undefined];
  Object.assign(plan, await onBranchInUse(reader.lookups, repo, bases, set));
  const { delivery } = plan.set;
  const branch = delivery.via === "pull_request" ? delivery.branch : undefined;
  const heads = await readHeads(reader.lookups, repo, bases, branch);
  const snapshot = reader.snapshots.at(repo, heads.baseTip);
  const { edits, errors, notes } = await editsFor(set, snapshot, noDelete);
  plan.errors = errors;
  plan.notes.push(...notes);
  if (edits.length === 0 && errors.length > 0) return plan;

  const named = [...new Set([...heads.begunWith ?? [], ...edits.map(({ path }) => path)])].sort().map((path) => ({
    path,
  }));
  const message = messageFor(delivery, inSetOrder(set, named));
  const decision = await propose(reader.snapshots, {
    heads,
    edits,
    branch: heads.begunWith && !repo.fork ? undefined : branch,
    message,
    pull: pullFor(delivery, inSetOrder(set, edits)),
    reasonToKeep(_, paths) {
      if (noDelete) return "--no-delete is given";
      return paths.every((path) => set.pushedPaths?.includes(path) ?? true) ? undefined : "it changes other files";
    },
  }, new Committer(reader.github, heads, message));
  const { action, pull, reason, dropped, writes } = decision;
  const forWorkflows = touchesWorkflows(edits) && reader.github.lacks(CHANGE_WORKFLOWS);
  const seenTip = set.exact?.branchTip;
  if (pull && writes > 0 && seenTip !== undefined && seenTip !== heads.branchTip) {
    plan.errors.push(`the branch ${branch} has just changed, so it is left as it is. Run it again.`);
  } else if (action === "none") {
    if (pull) plan.notes.push(`no file is to change, but the pull request from ${branch} is still open: ${reason}`);
  } else if (action === "blocked") {
    plan.errors.push(
      `the branch ${branch} is left as it is: ${reason}. Merge its pull request, or delete the branch.`,
    );
  } else if (action === "declined") {
    plan.notes.push(`the pull request from ${branch} was closed. Reopen it, or delete the branch to get a new one.`);
  } else if (action === "current") plan.notes.push(`files wait in the open pull request from ${branch}`);
  else if (forWorkflows && usesScopes(reader.github.holder)) {
    plan.errors.push(`its files are left as they are, since one is a workflow. ${forWorkflows}`);
  } else {
    // An App that only plans is not meant to write.
    if (forWorkflows) plan.notes.push(`one of its files is a workflow, which this App cannot apply. ${forWorkflows}`);
    if (dropped?.length) {
      plan.notes.push(`its pull request will no longer change ${namesInBrief(dropped, false)}`);
    }
    const isWhole = new Set(set.files.filter(({ bytes }) => bytes).map(({ path }) => path));
    const described = edits.map(async (edit): Promise<ShownEdit> => {
      if (!options.isForShowing) return { ...edit, diff: [] };
      const asks = !set.exact && edit.before && edit.before.oid !== edit.after?.oid &&
        (isWhole.has(edit.path) || !edit.after);
      // A history that cannot be read is no reason to hold the file back.
      const [plain, provenance] = await Promise.all([
        shown(edit, snapshot),
        asks ? provenanceOf(reader.lookups, heads, edit).catch(() => undefined) : undefined,
      ]);
      return { ...plain, provenance };
    });
    return {
      ...plan,
      writes,
      baseTip: heads.baseTip,
      base: { name: heads.base, isDefault: !base || base === repo.defaultBranch },
      branchTip: heads.branchTip,
      way: { decision },
      edits: await Promise.all(described),
    };
  }
  return plan;
}

const diffs = new Map<string, string[]>();

async function shown(edit: Edit, snapshot: Snapshot): Promise<ShownEdit> {
  const { before, after } = edit;
  const mode = before && after
    ? before.mode !== after.mode ? [`mode ${before.mode} -> ${after.mode}`] : []
    : after && after.mode !== Mode.file
    ? [`mode ${after.mode}`]
    : [];
  if (after?.mode === Mode.link) {
    return { ...edit, diff: [...mode, `a link to ${new TextDecoder().decode(after.bytes)}`] };
  }
  const key = `${before?.oid} ${after?.oid}`;
  if (before?.oid === after?.oid) return { ...edit, diff: mode };
  if (!diffs.has(key)) {
    const [was, is] = [before ? await snapshot.preview(before.oid) : "", after ? decodeExactly(after.bytes)?.text : ""];
    if (!diffs.has(key)) {
      diffs.set(
        key,
        was === undefined || is === undefined
          ? [`(binary or very large${after ? `, ${formatBytes(after.bytes.length)}` : ""})`]
          : unifiedDiff(was.replace(/^\ufeff/, ""), is),
      );
    }
  }
  return { ...edit, diff: mode.length > 0 ? [...mode, ...diffs.get(key)!] : diffs.get(key)! };
}
