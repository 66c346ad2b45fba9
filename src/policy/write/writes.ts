import { ORGANIZATION, REPO } from "../../github/repo.ts";
import { changedKeys, type Fields } from "../json.ts";
import { type Change, type Collection, COLLECTIONS, type TargetPlan } from "../model.ts";
import { protectionInput } from "../resources/branch_protection/rule.ts";
import type { PolicyContext } from "../read/context.ts";
import { readRuleset } from "../resources/rulesets/rest.ts";
import { type Ruleset, rulesetToRest } from "../resources/rulesets/ruleset.ts";
import { settingWrites } from "../resources/settings/requests.ts";
import { secretOf, type Write } from "./write.ts";

type Request = Omit<Write, "changes">;

const WRITES_OF_A_PULL_REQUEST = 3;
const INVITATION_NAMES: Record<string, string> = { pull: "read", push: "write" };

export function isArchiving({ kind, key, after }: Change): boolean {
  return kind === "settings" && key === "archived" && after === true;
}

/** The requests that make a plan's changes, in order. Removals come late, after whatever replaces them. */
export function writesFor(plan: TargetPlan): Write[] {
  const { changes } = plan;
  const of = (kind: Change["kind"]): Change[] => changes.filter((change) => change.kind === kind);
  const settings = settingWrites(of("settings"), plan);
  const items = changes.filter(({ kind }) => kind !== "topics" && COLLECTIONS.includes(kind as Collection))
    .map((change): Write => ({ changes: [change], ...itemRequest(change, plan) }));
  const isRemoval = ({ changes }: Write): boolean => changes[0]!.action === "remove";
  return [
    ...settings.filter(({ changes }) => changes[0]!.key === "archived" && !changes.some(isArchiving)),
    // Files go in before a branch is renamed under them, and before any new rule could keep them out.
    ...(plan.deliveries ?? []).filter((delivery) => changes.includes(delivery.changes[0]!)).map((
      { changes, plan },
    ) => ({ changes, files: plan })),
    ...settings.filter(({ changes }) => changes[0]!.key !== "archived"),
    ...topicWrites(of("topics"), plan),
    ...items.filter((write) => !isRemoval(write)),
    ...items.filter(isRemoval),
    ...settings.filter(({ changes }) => changes.some(isArchiving)),
  ];
}

export function writeCount(plan: TargetPlan): number {
  // A saved plan has not looked at its branches yet.
  const unseen = plan.deliveries ? 0 : plan.changes.filter(({ kind }) => kind === "delivery").length;
  return writesFor(plan).reduce((count, { files }) => count + (files?.writes ?? 1), unseen * WRITES_OF_A_PULL_REQUEST);
}

function topicWrites(changes: Change[], { current }: TargetPlan): Write[] {
  const names = new Set(current.items.topics?.keys());
  for (const { action, key } of changes) action === "add" ? names.add(key) : names.delete(key);
  return changes.length > 0 ? [{ changes, route: `PUT ${REPO}/topics`, body: { names: [...names] } }] : [];
}

function itemRequest(change: Change, plan: TargetPlan): Request {
  const { kind, key, action, id, invitationId } = change;
  const after = change.after as Fields;
  const method = { add: "POST", update: "PATCH", remove: "DELETE" }[action];
  const inList = (list: string, item: unknown, body?: Request["body"]): Request =>
    action === "add"
      ? { route: `POST ${list}`, body }
      : { route: `${method} ${list}/{item}`, at: { item }, body: action === "update" ? body : undefined };
  const grant = (path: string): Request => ({
    route: `${after ? "PUT" : "DELETE"} ${path}`,
    at: { item: key },
    body: after,
  });

  if (kind === "labels") {
    const { name, ...rest } = after ?? {};
    return inList(`${REPO}/labels`, id, { [action === "add" ? "name" : "new_name"]: name, ...rest });
  }
  if (kind === "variables") return inList(`${REPO}/actions/variables`, key, { name: key, ...after });
  if (kind === "teams") return grant(`/orgs/{org}/teams/{item}${REPO}`);
  if (kind === "collaborators") {
    const role = String(after?.permission);
    return invitationId === undefined
      ? grant(`${REPO}/collaborators/{item}`)
      : inList(`${REPO}/invitations`, invitationId, { permissions: INVITATION_NAMES[role] ?? role });
  }
  if (kind === "webhooks") {
    const config = ({ github }: PolicyContext): Fields => ({
      url: after.url,
      content_type: after.content_type,
      insecure_ssl: after.insecure_ssl ? "1" : "0",
      secret: secretOf(after.secret, github.context.env),
    });
    if (action === "update" && !needsWholeHook(change)) {
      return {
        route: `PATCH ${REPO}/hooks/{item}/config`,
        at: { item: id },
        body: (policyContext) => ({ ...config(policyContext), ...!needsSecret(change) && { secret: undefined } }),
      };
    }
    return inList(
      `${REPO}/hooks`,
      id,
      (policyContext) => ({ events: after.events, active: after.active, config: config(policyContext) }),
    );
  }
  return kind === "rulesets" ? rulesetRequest(change, plan) : protectionRequest(change, plan);
}

function needsWholeHook({ before, after }: Change): boolean {
  return changedKeys(before as Fields, after as Fields).some((key) => key === "events" || key === "active");
}

/** Whether a change sends a webhook's secret. */
export function needsSecret(change: Change): boolean {
  const [before, after] = [change.before as Fields | undefined, change.after as Fields | undefined];
  return change.kind === "webhooks" && !!after?.secret && (!before?.secret || needsWholeHook(change));
}

function rulesetRequest({ key, action, id, before, after }: Change, { name, isOrganization }: TargetPlan): Request {
  const list = `${isOrganization ? ORGANIZATION : REPO}/rulesets`;
  if (action === "add") return { route: `POST ${list}`, body: rulesetToRest(key, after as Ruleset) };
  if (action === "remove") return { route: `DELETE ${list}/{item}`, at: { item: id } };
  return {
    route: `PUT ${list}/{item}`,
    at: { item: id },
    async body(policyContext) {
      const live = await readRuleset(policyContext, isOrganization ? undefined : name, id);
      // A rule that the plan did not see was not planned away.
      const unseen = Object.entries(live.rules).filter(([type]) => !(before as Ruleset).rules[type]);
      return rulesetToRest(key, {
        ...after as Ruleset,
        rules: { ...Object.fromEntries(unseen), ...(after as Ruleset).rules },
      }, live);
    },
  };
}

function protectionRequest({ key, action, id, after }: Change, { current }: TargetPlan): Request {
  if (action === "remove") return { mutation: "deleteBranchProtectionRule", body: { branchProtectionRuleId: id } };
  const live = current.items.branch_protection?.values().find((rule) => rule.id === id);
  const input = protectionInput(
    { ...live?.value, ...after as Fields },
    Object.keys(after as Fields),
  );
  if (action === "add") {
    return { mutation: "createBranchProtectionRule", body: { repositoryId: current.nodeId, pattern: key, ...input } };
  }
  return { mutation: "updateBranchProtectionRule", body: { branchProtectionRuleId: id, ...input } };
}
