// Writes the organization's changes, in stages. It is read again for each, since one gives the ids that the next needs.
import { subjectOf } from "../model/change.ts";
import type { TargetPlan } from "../model/state.ts";
import { resourceOf } from "../resources/list.ts";
import type { Stage } from "../resources/resource.ts";
import type { Recorder } from "../undo/recorder.ts";
import { Approval } from "./approval.ts";
import { newTask, type Run, type Task, type TaskResult } from "./send.ts";
import { writeAndVerify } from "./task.ts";

export class OrganizationWriter {
  readonly #task: Task;
  /** By subject, as the plan showed it. */
  readonly #stages: Map<string, Stage | undefined>;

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

  async write(stage: Stage | undefined): Promise<void> {
    const task = this.#task;
    if (!this.has(stage) || task.result.isRefused) return;
    const { directory } = this.run.planner.lookups;
    task.approval = await Approval.of(this.plan, directory);
    await writeAndVerify(this.run, [task], (change) => this.#stages.get(subjectOf(change)) === stage);
    if (stage === "first") directory.forgetTeams();
  }
}
