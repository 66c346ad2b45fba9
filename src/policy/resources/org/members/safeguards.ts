// The changes to members that are never made, whatever the policy says and whichever flags are given.
import { UserError } from "../../../../ui/errors.ts";
import { counted, equalsIgnoringCase, namesInBrief } from "../../../../ui/text.ts";
import type { Change, Item } from "../../../model/change.ts";
import type { PolicyContext } from "../../../read/context.ts";
import type { Items } from "../../collection/collection.ts";
import type { Comparison } from "../../resource.ts";
import { type LiveMember, type Member, readOwners } from "./read.ts";

type MemberChange = Change<Partial<Member>, LiveMember>;

/** For a new organization on a free plan. Any other has ten times as many. */
const INVITATIONS_A_DAY = 50;
const DAILY_LIMIT = `GitHub sends ${INVITATIONS_A_DAY} invitations in 24 hours, ` +
  `or ${10 * INVITATIONS_A_DAY} for an organization that is a month old or on a paid plan`;

/** For each request that sends an invitation. */
export const INVITATION_CAP = {
  refusal: /invitation (rate )?limit|too many invitations/i,
  hint: `${DAILY_LIMIT}. Apply again tomorrow.`,
};

function isActive({ isExpired, invitationId }: Item<LiveMember>): boolean {
  return !isExpired && invitationId === undefined;
}

/** A member, or a pending invitation that the policy could cancel. */
function isOurs({ isExpired, isInherited }: Item<LiveMember>): boolean {
  return !isExpired && !isInherited;
}

/** As "3 of 8 members", if more than a quarter of those that count are removed. */
function excessAmong(changes: MemberChange[], all: Items<LiveMember>, counts: typeof isActive): string | undefined {
  const removed = changes.filter(({ action, live }) => action === "remove" && counts(live!)).length;
  const { length } = [...all.values()].filter(counts);
  return removed > length / 4 ? `${removed} of ${counted(length, "member")}` : undefined;
}

export function takesAnOwner({ live }: MemberChange): boolean {
  return !!live && isActive(live) && live.value.role === "admin";
}

function verbOf({ action }: MemberChange): string {
  return action === "remove" ? "removed" : "demoted";
}

export function screenMembers(planned: MemberChange[], { desired, current, found }: Comparison): MemberChange[] {
  const all = current.items.members as Items<LiveMember>;
  const isAuthoritative = desired.authoritative.includes("members");
  let changes = planned;
  const holdBack = (isHeld: (change: MemberChange) => unknown): MemberChange[] => {
    const { held = [], rest = [] } = Object.groupBy(changes, (change) => isHeld(change) ? "held" : "rest");
    changes = rest;
    return held;
  };

  for (const change of holdBack(({ live, after }) => live?.value.isCaller && after?.role !== "admin")) {
    found.errors.push(
      `member ${change.key} is not ${verbOf(change)}, since the token is theirs. ` +
        `Declare them as ${change.live!.value.role}, or have another owner run this.`,
    );
  }

  // GitHub does not tell what became of a login, so anyone who is not declared may be that person.
  const missing = [...all].filter(([, { value: { account } }]) => account && !account.id).map(([key]) => key);
  const doubtful = holdBack(({ action }) => action === "remove" && isAuthoritative && missing.length > 0);
  if (doubtful.length > 0) {
    found.notes.push(
      `nobody is removed until ${namesInBrief(missing, false)} is found or taken out of the policy, ` +
        `since it may have a new login. Not declared: ${namesInBrief(doubtful.map(({ key }) => key), false)}`,
    );
  }

  // An invited owner may never accept.
  const roles = new Map(changes.map(({ key, after }) => [key, after?.role]));
  const keepsAnOwner = all.entries().some(([key, item]) =>
    isActive(item) && (roles.has(key) ? roles.get(key) : item.value.role) === "admin"
  );
  for (const change of keepsAnOwner ? [] : holdBack(takesAnOwner)) {
    found.errors.push(
      `member ${change.key} is not ${verbOf(change)}, since that would take away the last owner. ` +
        "Declare a member as admin. Someone who is invited counts once they have accepted.",
    );
  }

  // Invitations must not water the share down. An undo may cancel any number of them.
  const pools = [isActive, ...desired.removals ? [] : [isOurs]];
  const [excess] = pools.flatMap((counts) => excessAmong(changes, all, counts) ?? []);
  if (excess) found.excess = [...found.excess ?? [], excess];

  const added = changes.filter(({ action }) => action === "add").length;
  if (added > INVITATIONS_A_DAY) {
    found.notes.push(`${added} people are added. ${DAILY_LIMIT}. A later apply sends the rest.`);
  }
  if (isAuthoritative) found.notes.push(...notesOnForeignInvitations(all, desired.items.members ?? new Map()));
  return changes;
}

function notesOnForeignInvitations(all: Items<LiveMember>, declared: Map<string, unknown>): string[] {
  const foreign = [...all].flatMap(([key, { isExpired, value }]) =>
    !isExpired && !declared.has(key) && value.foreignInvitation || []
  );
  const origins = { email: "to an email address, which no login matches", scim: "from the identity provider" };
  return [...Map.groupBy(foreign, (origin) => origin)].map(([origin, { length }]) =>
    `left alone: ${counted(length, "invitation")} ${origins[origin]}`
  );
}

/** Asked just before the write: the promotion that the plan counted on may have failed, or another owner left. */
export async function requireAnotherOwner(policyContext: PolicyContext, login: string): Promise<void> {
  if ((await readOwners(policyContext)).some((other) => !equalsIgnoringCase(other, login))) return;
  throw new UserError("held back, since they are the last owner", "Make another member an owner first.");
}
