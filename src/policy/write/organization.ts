// Writes the organization's changes, in stages. It is read again for each, since one gives the ids that the next needs.
import { UserError } from "../../ui/errors.ts";
import { subjectOf } from "../model/change.ts";
import type { TargetPlan } from "../model/state.ts";
import { resourceOf } from "../resources/list.ts";
import { deletesTeam, mayReplaceTeam } from "../resources/org/teams/requests.ts";
import type { Stage } from "../resources/resource.ts";
import { changeTitle } from "../show/changes.ts";
import type { Recorder } from "../undo/recorder.ts";
import { Approval } from "./approval.ts";
import { fail, newTask, type Run, type Task, type TaskResult } from "./send.ts";
import { writeAndVerify } from "./task.ts";

export class OrganizationWriter {
  readonly #task: Task;
  /** By subject, as the plan showed it. */
  readonly #stages: Map<string, Stage | undefined>;
  /** A new team or a grant that was not written. */
  #unwritten?: string;

  constructor(readonly run: Run, recorder: Recorder, readonly plan: TargetPlan) {
    this.#task = newTask(plan, new Approval(plan), recorder);
    const { directory } = run.planner.lookups;
    this.#stages = new Map(
      plan.changes.map((change) => [subjectOf(change), resourceOf(change)?.stage?.(change, plan, directory)]),
    );
  }

  get result(): TaskResult {
    const { result } = this.#task;
    result.errors = [...new Set(result.errors)];
    return result;
  }

  has(stage: Stage | undefined): boolean {
    return this.#stages.values().some((one) => one === stage);
  }

  /** A team's grants do not come back, so none is deleted if what may replace it has failed. */
  noteResult({ name, changes }: TargetPlan, { applied, errors }: TaskResult): void {
    if (errors.length === 0) return;
    const done = new Set(applied.map(subjectOf));
    const left = changes.find((change) => mayReplaceTeam(change) && !done.has(subjectOf(change)));
    if (left) this.#unwritten ??= `${changeTitle(left)} was not written in ${name}`;
  }

  async write(stage: Stage | undefined): Promise<void> {
    const task = this.#task;
    if (!this.has(stage) || task.result.isRefused) return;
    const { directory } = this.run.planner.lookups;
    if (stage === "last") this.#holdBackDeletions();
    task.approval = await Approval.of(this.plan, directory);
    await writeAndVerify(this.run, [task], (change) => this.#stages.get(subjectOf(change)) === stage);
    if (stage === "first") directory.forgetTeams();
  }

  #holdBackDeletions(): void {
    this.noteResult(this.plan, this.result);
    const deletions = this.plan.changes.filter(deletesTeam);
    if (!this.#unwritten || deletions.length === 0) return;
    fail(this.run, this.#task, deletions, new UserError(`held back, since ${this.#unwritten}`, "Fix that first."));
  }
}
