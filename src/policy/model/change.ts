// What a plan says of one repo, or of the organization.
import type { Provenance } from "../../files/provenance.ts";
import type { Fields, Json } from "./json.ts";

export const RISK_KINDS = ["removes_access", "new_admin", "cannot_be_undone"] as const;

/** What a change costs besides protection. Each kind is a mark in the plan. */
export interface Risk {
  kind: typeof RISK_KINDS[number];
  detail?: string;
}

/** One thing that GitHub has. */
export interface Item<Live = Fields> {
  value: Live;
  /** How GitHub addresses it. */
  id?: string | number;
  /** Set for a collaborator who has yet to accept. */
  invitationId?: number;
  /** It cannot be removed here, like a team that the whole organization grants. */
  isInherited?: boolean;
  /** It counts as absent, but is in the way of a new one. */
  isExpired?: boolean;
  /** How to let the token see the part of it that GitHub left out. */
  advice?: string;
}

export interface Change<Value = Json, Live = Fields> {
  /** A resource's key, or one of `OTHER_KINDS`. */
  kind: string;
  key: string;
  action: "add" | "update" | "remove";
  before?: Value;
  after?: Value;
  /** How GitHub addresses the item that is updated or removed. */
  id?: string | number;
  invitationId?: number;
  /** Set if the default branch is to be renamed, rather than another one chosen. */
  renamedFrom?: string;
  /** The change in words, a line for each part. */
  details: string[];
  /** For a file: whose the present version is, and that in words. */
  provenance?: Provenance;
  remark?: string;
  /** How it weakens the repo, if it does. */
  weakens: string[];
  risks?: Risk[];
  /** What it replaces or removes. It is neither shown nor saved. */
  live?: Item<Live>;
}

/** The kinds of change that are no resource's. */
export const OTHER_KINDS = ["repository", "files", "wiki", "delivery", "pull_request"];

/** Something that was not read. `unavailable`: GitHub does not offer it for this repo, which is no failure. */
export interface ReadFailure {
  what: string;
  status: "unknown" | "unavailable";
  reason: string;
}

export interface Difference {
  changes: Change[];
  gaps: ReadFailure[];
  /** Worth knowing, and no reason to act. */
  notes: string[];
  /** Why something that the policy asks for cannot be done. */
  errors: string[];
  /** Each collection of which it removes so large a share that `--max-removals` is needed, as "3 of 8 teams". */
  excess?: string[];
  /** Nothing more is to be looked at. */
  isSkipped?: boolean;
}

export function noDifference(): Difference {
  return { changes: [], gaps: [], notes: [], errors: [] };
}

export function hasFailed({ gaps, errors }: Pick<Difference, "gaps" | "errors">): boolean {
  return errors.length > 0 || gaps.some(({ status }) => status === "unknown");
}

export function readFailure(what: string, reason: string): ReadFailure {
  return { what, reason, status: /Upgrade to GitHub/i.test(reason) ? "unavailable" : "unknown" };
}

export function unavailable(what: string, reason: string): ReadFailure {
  return { what, status: "unavailable", reason };
}

export function cannotBeUndone(detail: string): Risk {
  return { kind: "cannot_be_undone", detail };
}

/** The same for all changes to one thing. */
export function subjectOf({ kind, key }: Pick<Change, "kind" | "key">): string {
  return `${kind} ${key}`;
}

export function isCreation({ kind }: Change): boolean {
  return kind === "repository";
}

export function hasRisk({ risks = [] }: Change, kind: Risk["kind"]): boolean {
  return risks.some((risk) => risk.kind === kind);
}
