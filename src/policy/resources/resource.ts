// What the engine asks of each kind of thing that a policy manages.
import type * as z from "zod";
import type { GitHub } from "../../github/client.ts";
import type { PartNeed } from "../../github/needs.ts";
import type { Repo } from "../../github/repo.ts";
import type { Change, Difference, ReadFailure, Risk } from "../model/change.ts";
import type { Account, Fault } from "../model/fault.ts";
import type { Fields, Json } from "../model/json.ts";
import type { Current, Desired, TargetPlan } from "../model/state.ts";
import type { Batch, PolicyContext, Reading, RepoReading } from "../read/context.ts";
import type { Directory, Expected, NameOf } from "../read/directory.ts";
import type { ServerFeatures } from "../read/server.ts";

/** One request that changes something, as a value. */
export interface ApiRequest {
  /** The changes that it makes. */
  changes: Change[];
  /** A REST route. `{owner}`, `{org}` and `{repo}` are filled in; `at` fills the rest. */
  route?: string;
  at?: Record<string, unknown>;
  mutation?: string;
  body?: Fields;
  /** The value of `env:NAME` is put at this path of the body as it is sent. */
  secret?: { reference: string; path: string[] };
  /** What is deleted first, since it is in the way. */
  clears?: { route: string; at: Record<string, unknown> };
  /** Sent if GitHub refuses the request, to take back what was written ahead of it. */
  rollback?: { route: string; body?: Fields };
  /** Where it stands among a repo's writes, if not in the order of the resources. */
  turn?: "first" | "late" | "last";
  /** Its changes in the smallest groups that can be sent alone, in order. They are, if GitHub refuses the whole. */
  units?: Change[][];
  /** To try in turn if GitHub refuses `body`. Each leaves out a value that does not change, and may be enforced. */
  otherBodies?: Fields[];
  /** A read does not tell whether it took, and sending it again does no harm. */
  isUnreadable?: boolean;
  /** A 404 from an Enterprise Server means that the server lacks it. */
  isOptionalOnServer?: boolean;
  /**
   * Gives the body with what has to be asked of GitHub just before, such as an id. The secret is in it by then.
   * It gives undefined if nothing is to be sent after all, and throws to hold the request back.
   */
  finish?(body: Fields, context: SendContext): Promise<Fields | undefined>;
  /** It is held back if a change to one of these has failed. */
  dependsOn?: Array<Pick<Change, "kind" | "key">>;
  /** Once GitHub has refused a request in these words, no other with the same `cap` is sent. */
  cap?: { refusal: RegExp; hint: string };
  /** Runs once it is sent: waits until GitHub has caught up, or takes back what GitHub added. */
  settle?(github: GitHub, repo: Repo, lookups: Lookups): Promise<unknown>;
}

export interface SendContext extends Lookups {
  /** Absent for the organization. */
  repo?: Repo;
}

/** When a change to the organization is written, if not between these two: before its other changes, or after all repos. */
export type Stage = "first" | "last";

export interface RequestContext {
  /** All that are to be written, of every resource. */
  changes: Change[];
  current: Current;
  isOrganization?: boolean;
  /** What has been written since `current` was read. */
  sent?: Change[];
}

export interface DiffOptions {
  nameOf: NameOf;
  noDelete?: boolean;
  forceSecrets?: boolean;
}

/** One repo, or the organization, to be compared. */
export interface Comparison extends DiffOptions {
  desired: Desired;
  current: Current;
  isFork: boolean;
  /** What the resources before this one found. It is added to. */
  found: Difference;
}

/** What is asked of GitHub once in a run. */
export interface Lookups {
  directory: Directory;
  server: ServerFeatures;
}

/** A thing as it was and as a write leaves it, in a policy's terms. It is absent where it does not exist. */
export interface Reversal {
  kind: string;
  key: string;
  before?: Json;
  after?: Json;
  id?: string | number;
  renamedFrom?: string;
}

/** The way back for one repo, as the resources work it out in turn. */
export interface WayBack {
  current: Current;
  desired: Desired;
  notes: string[];
  branchRename?: { from: string; to: string };
}

/** A name that `import --only` takes, with what it needs of a login. */
export interface ResourcePart extends Omit<PartNeed, "parts"> {
  name: string;
  isOfOrganization?: boolean;
}

export interface Situation extends Account {
  /** Absent offline. */
  plan?: TargetPlan;
}

export interface Resource {
  /** The `kind` of its changes. */
  key: string;
  parts: ResourcePart[];
  /** Its keys in a layer of our own format. */
  shape: z.ZodRawShape;
  /** It protects branches, so it is not weakened while what may replace it is missing. */
  isGuard?: boolean;
  title(key: string): string;
  /** What is wrong with a repo's merged layers. Each path starts at a layer. */
  faults(desired: Desired, situation: Situation): Fault[];

  /** What it makes exist, for others to name. */
  declares?(desired: Desired): Expected[];
  /** Looks up the names in it, before anything is read. One that does not exist stops the plan. */
  resolve?(desired: Desired, lookups: Lookups, gaps: ReadFailure[]): Promise<Desired>;
  /** Gives what adds a repo's questions to a batch. */
  query(batch: Batch): (reading: RepoReading) => void;
  /** Reads what takes a request for each repo. */
  fetch(policyContext: PolicyContext, reading: Reading, isListingFresh: boolean): Promise<void>;
  /** The paths that `fetch` reads at the least, and how many nested lists `query` asks for. */
  cost(reading: Pick<RepoReading, "repo" | "needs">): { paths: string[]; lists: number };
  /** Fits what is declared to what GitHub has and offers. */
  adapt(desired: Desired, current: Current, lookups: Lookups, gaps: ReadFailure[]): Promise<Desired>;

  diff(comparison: Comparison): void;
  risks(change: Change): Risk[];
  /** Checks planned changes in ways that take further reads. */
  review?(policyContext: PolicyContext, plans: TargetPlan[]): Promise<void>;
  /** Just before a write: reads what the plan knows only in part, for the request and for `undo`. */
  complete(policyContext: PolicyContext, plan: TargetPlan, change: Change): Promise<void>;
  stage?(change: Change, plan: TargetPlan, directory: Directory): Stage | undefined;
  requests(changes: Change[], context: RequestContext): ApiRequest[];
  /** The likely reason why this is still to change, after a write that GitHub accepted. */
  whyNotTaken?(left: Change): string | undefined;

  record(changes: Change[], current: Current): Reversal[];
  /** What a record then holds that had better not be public. */
  warningOnRecord?(reversal: Reversal): string | undefined;
  /** Declares in `desired` all that `reverse` has to see. */
  declareRecorded(reversals: Reversal[], desired: Desired): void;
  /** Gives what puts any reversal of the run under the names that these, its own, have on GitHub now. */
  follow?(reversals: Reversal[], current: Current): (reversal: Reversal) => Reversal;
  /** Declares the earlier value of what is still as it was left, and names the rest. */
  reverse(reversals: Reversal[], way: WayBack): void;
}

export function changedSince(title: string): string {
  return `${title} has changed since, and is left as it is`;
}
