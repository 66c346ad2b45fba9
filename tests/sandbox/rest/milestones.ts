import { idOf } from "../ids.ts";
import { onRepo } from "./guards.ts";
import { ABRIDGED, invalid, noContent, notFound, type Routes } from "./route.ts";

const LIST = "/repos/{owner}/{repo}/milestones";
const PACIFIC_MS = 8 * 3_600_000;

/** GitHub keeps the day that it is in California at that time, and answers with its midnight. */
function dueOn(sent: string | null): string | null {
  return sent && `${new Date(Date.parse(sent) - PACIFIC_MS).toJSON().slice(0, 10)}T08:00:00Z`;
}

function save(repo, milestone, body, status: number): Response {
  const next = { ...milestone, ...body, ..."due_on" in body && { due_on: dueOn(body.due_on) } };
  if (repo.milestones.some((other) => other !== milestone && other.title === next.title)) {
    return invalid("Milestone", undefined, { code: "already_exists", field: "title" });
  }
  if (!repo.milestones.includes(milestone)) repo.milestones.push(milestone);
  return Response.json({ number: idOf(milestone), ...Object.assign(milestone, next) }, { status, headers: ABRIDGED });
}

function onMilestone(handle) {
  return onRepo((repo, { params, body }) => {
    const milestone = repo.milestones.find((one) => idOf(one) === Number(params.milestone_number));
    return milestone ? handle(milestone, repo, body) : notFound();
  });
}

export const milestoneRoutes: Routes = {
  [`POST ${LIST}`]: onRepo((repo, { body }) =>
    save(repo, { state: "open", description: null, due_on: null }, body, 201)
  ),

  [`PATCH ${LIST}/{milestone_number}`]: onMilestone((milestone, repo, body) => save(repo, milestone, body, 200)),

  [`DELETE ${LIST}/{milestone_number}`]: onMilestone((milestone, repo) => {
    repo.milestones = repo.milestones.filter((other) => other !== milestone);
    return noContent();
  }),
};
