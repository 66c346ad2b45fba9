// Writes down what a run is about to change. Each line is on the disk before the write that it tells of.
import { dirname, resolve } from "node:path";
import { entryAt, unlessOutOfReach } from "../../config/files.ts";
import { recordDelivery } from "../../files/undo_record.ts";
import { explain, UsageError } from "../../ui/errors.ts";
import type { Change } from "../model/change.ts";
import { dueDeliveries, type TargetPlan } from "../model/state.ts";
import type { PolicyContext } from "../read/context.ts";
import { byResource, resourceOf } from "../resources/list.ts";
import { changeTitle } from "../show/changes.ts";
import { createRecordFile } from "./history.ts";
import { checksumOf, type Entries, FORMAT, type Header, isUndoRecord, VERSION } from "./record.ts";

/** Refuses a `--undo-file` that cannot be written, or that would replace anything but an earlier record. */
export function checkUndoFile(cwd: string, path: string | undefined): void {
  if (path === undefined) return;
  const entry = entryAt(resolve(cwd, path));
  if (entry && !(entry.isFile && (entry.size === 0 || isUndoRecord(cwd, path)))) {
    throw new UsageError(`${path} exists, and is not the record of an apply`, "Name another file.");
  }
  // The launcher allows the file, but not the folder around it.
  if (!entry && unlessOutOfReach(() => !entryAt(dirname(resolve(cwd, path))))) {
    throw new UsageError(`--undo-file: there is no folder ${dirname(path)}`, "Make it, or name another file.");
  }
}

function entriesOf(plan: TargetPlan): Entries {
  const { changes, current } = plan;
  return {
    reversals: byResource(changes).flatMap(([resource, own]) => resource.record(own, current)),
    deliveries: dueDeliveries(plan).map((delivery) => recordDelivery(delivery.plan)),
    losses: changes.flatMap((change) =>
      (change.risks ?? []).filter(({ kind }) => kind === "cannot_be_undone").map(({ detail }) =>
        `${changeTitle(change)} cannot be undone in full: ${detail}`
      )
    ),
  };
}

/** In ASCII, so that a line which is cut short cannot make the rest read as another encoding. */
function append(file: Deno.FsFile, value: object): void {
  const text = JSON.stringify(value).replace(
    /[^ -~]/g,
    (one) => `\\u${one.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
  const bytes = new TextEncoder().encode(`${text}\n`);
  for (let done = 0; done < bytes.length;) done += file.writeSync(bytes.subarray(done));
  file.syncDataSync();
}

export class Recorder implements Disposable {
  readonly #header: object;
  /** The one that `--undo-file` names. */
  #named?: Deno.FsFile;
  /** The one in the state folder, made with the first write. Null if that cannot be written. */
  #kept?: { path: string; file: Deno.FsFile } | null;

  constructor(
    readonly policyContext: PolicyContext,
    readonly namedPath?: string,
    undoing?: Pick<Header, "undoes" | "deliversLast">,
  ) {
    const { github, owner } = policyContext;
    const run: Header = {
      id: crypto.randomUUID(),
      at: new Date().toISOString(),
      host: github.host.apiUrl,
      owner,
      ...undoing,
    };
    this.#header = { format: FORMAT, version: VERSION, ...run };
  }

  /** For a run with nothing to do. CI expects the file, but the record of an earlier run is worth more than an empty one. */
  openIfAbsent(): void {
    const { cwd } = this.policyContext.github.context;
    if (this.namedPath !== undefined && !isUndoRecord(cwd, this.namedPath)) this.open();
  }

  /** Where the record is, once there is one. */
  get path(): string | undefined {
    return this.#named ? this.namedPath : this.#kept?.path;
  }

  /** To be called before any write, so that a `--undo-file` that cannot be written stops the run. */
  open(): void {
    if (this.namedPath === undefined || this.#named) return;
    const path = resolve(this.policyContext.github.context.cwd, this.namedPath);
    this.#named = Deno.openSync(path, { create: true, truncate: true, write: true, mode: 0o600 });
    append(this.#named, this.#header);
  }

  aboutToWrite(plan: TargetPlan): void {
    if (plan.changes.length === 0) return;
    const { cwd, ui } = this.policyContext.github.context;
    if (this.#kept === undefined) this.#keep(() => append((this.#kept = createRecordFile(cwd)).file, this.#header));
    const writes = entriesOf(plan);
    this.#addEntries(plan, "writes", writes);
    const warnings = new Set(writes.reversals.map((one) => this.#named && resourceOf(one)!.warningOnRecord?.(one)));
    for (const warning of warnings) if (warning) ui.warnOnce(`${this.namedPath} holds ${warning}`);
  }

  /** Withdraws the entries that these changes would have. */
  notWritten(plan: TargetPlan, changes: Change[]): void {
    this.#addEntries(plan, "refused", entriesOf({ ...plan, changes }));
  }

  end(isComplete: boolean): void {
    this.#add({ end: isComplete ? "complete" : "partial" });
  }

  [Symbol.dispose](): void {
    this.#named?.close();
    this.#kept?.file.close();
  }

  #addEntries({ name, repo, isOrganization }: TargetPlan, as: "writes" | "refused", entries: Entries): void {
    this.#add({ name, id: repo?.id, isOrganization, [as]: entries, sum: checksumOf(entries) });
  }

  #add(line: object): void {
    if (this.#named) append(this.#named, line);
    if (this.#kept) this.#keep(() => append(this.#kept!.file, line));
  }

  /** A folder that cannot be written to is no reason to refuse the work. */
  #keep(write: () => void): void {
    try {
      write();
    } catch (error) {
      this.#kept?.file.close();
      this.#kept = null;
      if (this.#named) return;
      const { ui } = this.policyContext.github.context;
      ui.warnOnce(`this run is not recorded, so it cannot be undone: ${explain(error).message}. Use --undo-file.`);
    }
  }
}
