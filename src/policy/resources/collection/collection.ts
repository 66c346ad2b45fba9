// A resource that is a set of named items. `Spec` is an item as it is declared, and `Live` as GitHub has it.
import type * as z from "zod";
import type { Part } from "../../../config/part.ts";
import type { GitHub } from "../../../github/client.ts";
import type { Owner, Repo } from "../../../github/repo.ts";
import type { List } from "../../../github/sections.ts";
import type { Change, Item, ReadFailure, Risk } from "../../model/change.ts";
import type { Account, Fault } from "../../model/fault.ts";
import type { Fields, Json } from "../../model/json.ts";
import type { Current, Desired, TargetPlan } from "../../model/state.ts";
import type { Needs, PolicyContext } from "../../read/context.ts";
import type { Directory, Expected } from "../../read/directory.ts";
import { shown } from "../../show/values.ts";
import type {
  ApiRequest,
  Comparison,
  DiffOptions,
  Lookups,
  RequestContext,
  Resource,
  ResourcePart,
  Reversal,
  Stage,
} from "../resource.ts";

export type Items<Live> = Map<string, Item<Live>>;
export type Permissions = Pick<ResourcePart, "plan" | "apply">;

/** One layer's list in a file. */
export interface Source {
  list: Part;
  /** The definition that the entry at `index` names. */
  defined<T>(name: string, index: number): T;
}

export interface ItemReading<Spec> {
  /** Absent for the organization. */
  repo?: Repo;
  current: Current;
  declared: Map<string, Spec>;
  whole?: Needs["whole"];
  /** With what is declared of the other collections. */
  needs: Needs;
}

/** One of a repo's lists in GraphQL. */
export interface Query<Spec, Live, Node = never> {
  list: List;
  /** A scope that the token lacks fails a whole request, so a list that needs one goes in requests of its own. */
  lane?: string;
  /** If it fails, `fetch` reads all instead. */
  isOptional?: boolean;
  /** Set if others get an empty list and no error: why it is then unknown. */
  forAdmins?: string;
  items(nodes: Node[], reading: ItemReading<Spec>): Array<[string, Item<Live>]>;
  /** Once every repo has answered: fills in more of the items, for all repos together. */
  followUp?(github: GitHub): Promise<void>;
}

export interface ItemContext<Live> extends Pick<DiffOptions, "nameOf" | "forceSecrets"> {
  key: string;
  all: Items<Live>;
  isFork?: boolean;
  hasPrivateForks?: boolean;
  /** The whole target, with what the collections before this one found. Absent while `undo` works out its way. */
  comparison?: Comparison;
}

export interface ItemSituation<Live> extends Account {
  /** The repo's settings once the policy is applied, as far as they are known. */
  settings: Fields;
  /** What GitHub has of the items that are to be written. Absent offline. */
  live?: Map<string, Live | undefined>;
  desired: Desired;
}

/** What is to change about one item. */
export type Delta<Value> = Partial<Pick<Change<Value>, "before" | "after" | "details" | "weakens" | "risks">>;

/** Why an item that may differ is left as it is. */
export type Obstacle = { error: string } | { gap: ReadFailure };

export interface Fact<Value = Fields> {
  key: string;
  value: Value;
}

export interface Collection<Spec = Fields, Live = Fields, Entry = unknown, Key extends string = string> {
  key: Key;
  noun: string;
  permissions: Permissions;
  /** `import` fails if it cannot read these. Any other it leaves out with a note. */
  isCore?: boolean;
  /** Set if only the organization has these: their key under `org`. */
  orgKey?: string;
  /** The collection inside whose entry these are written. `load` gets that entry, and that mode is the default. */
  within?: string;
  /** Its items always exist, so `reconcile` means nothing for it. */
  isFixed?: boolean;
  /** To remove a larger share of the items needs `--max-removals`. */
  maxRemovedShare?: number;
  /** Set if the organization has these too: their key at the top of a policy. */
  organization?: { key: string; permissions: Permissions };
  /** Its form, for the manual. */
  manual: string;
  isGuard?: boolean;
  /** To remove an item can cost people their forks. */
  grantsAccess?: boolean;
  maxItems?: number;
  /** Set if GitHub gives a new repo some: what they are. */
  comesWithRepo?: string;
  /** An `.xfg.json` manifest can list its items. */
  isInManifest?: boolean;
  /** A plan has a note for each item that the policy does not manage. */
  namesUnmanaged?: boolean;
  /** Its keys are branch names, and GitHub renames one along with the branch. */
  followsBranchRename?: boolean;

  /** Absent if it is `within` another. */
  schema?: z.ZodType<Entry | null | undefined>;
  /** Set if a policy can define items at its top, for layers to name. */
  definition?: z.ZodType;
  /** Absent where the format's reader does it, since an entry can come from a template or another file. */
  load?(entry: Entry, source: Source): Map<string, Spec> | undefined;
  /** Without it, a later layer's item replaces the earlier one. */
  merge?(earlier: Spec, later: Spec): Spec;
  /** The path of a fault in one item starts with its key. */
  faults?(declared: Map<string, Spec>, situation: ItemSituation<Live>): Fault[];
  /** Whether version 0.1 would misread this item in a saved plan. */
  needsFormat2?(spec: Spec): boolean;

  declares?(declared: Map<string, Spec>): Expected[];
  resolve?(declared: Map<string, Spec>, directory: Directory): Promise<Map<string, Spec>>;
  /** `declared` are the items of all repos in the run. */
  query?(declared: Spec[], owner: Owner): Query<Spec, Live>;
  /** `known` is what the query gave. */
  fetch?(
    policyContext: PolicyContext,
    reading: ItemReading<Spec>,
    known?: Items<Live>,
  ): Promise<Iterable<[string, Item<Live>]>>;
  /** What `fetch` always reads below a repo, and the lists within the query's. */
  cost?: { path?: string; lists?: number };
  /** What an Enterprise Server's 404 means. */
  ifNotOnServer?: string;
  adapt?(
    declared: Map<string, Spec>,
    live: Items<Live>,
    lookups: Lookups,
    gaps: ReadFailure[],
    target: { desired: Desired; current: Current },
  ): Promise<Map<string, Spec>>;

  /** Whether a declaration says that there must be no such item. */
  isAbsent?(spec: Spec): boolean;
  /** The key for a name, where the two differ. */
  keyOf?(name: string): string;
  /** What a plan calls an item, if not by its key. */
  name?(key: string, item: { want: Spec; have?: undefined } | { want?: undefined; have: Item<Live> }): string;
  /** The name in text and Markdown, if that is less. */
  shownName?(name: string): string;
  /** The live key of each declared item. Without it, items of the same key pair off. */
  pair?(declared: Map<string, Spec>, live: Items<Live>): Map<string, string | undefined>;
  add(want: Spec, context: ItemContext<Live>): Delta<Partial<Spec>> | Obstacle;
  /** Undefined if nothing is to change. */
  update(want: Spec, have: Item<Live>, context: ItemContext<Live>): Delta<Partial<Spec>> | Obstacle | undefined;
  /** `staying` are the keys of the live items that are not removed. */
  remove(have: Item<Live>, context: ItemContext<Live> & { staying: string[] }): Delta<Partial<Spec>>;
  /** A note on an item that is not declared, if it is to stay even where the policy is authoritative. */
  spared?(have: Item<Live>, declared: Map<string, Spec>): string | undefined;
  /** What an item that is neither declared nor removed means for those that are declared. */
  notesOnUnmanaged?(key: string, live: Items<Live>, declared: Map<string, Spec>): string[];
  /** Judges a target's changes as a whole, and gives those that may be made. It says why in `comparison.found`. */
  screen?(changes: Array<Change<Partial<Spec>, Live>>, comparison: Comparison): Array<Change<Partial<Spec>, Live>>;
  /** Reads more about the planned changes of all repos together, and marks them. */
  review?(
    policyContext: PolicyContext,
    changes: Array<Change<Partial<Spec>, Live>>,
    plans: TargetPlan[],
  ): Promise<void>;
  /** Those that can be told from the change alone, and so for a saved plan too. */
  risks?(change: Change<Partial<Spec>, Live>): Risk[];

  complete?(
    policyContext: PolicyContext,
    repo: Repo | undefined,
    have: Item<Live>,
    change: Change<Partial<Spec>, Live>,
  ): Promise<Live>;
  /** Fields for the request that makes a repo, where GitHub may not make it without them. */
  atCreation?(declared: Map<string, Spec>, policyContext: PolicyContext): Promise<Fields>;
  stage?(change: Change<Partial<Spec>, Live>): Stage | undefined;
  requests(changes: Array<Change<Partial<Spec>, Live>>, context: RequestContext): ApiRequest[];
  whyNotTaken?(left: Change<Partial<Spec>, Live>): string | undefined;

  /** The declaration that would make this item. */
  toSpec(have: Live): Spec;
  /** The items of other collections that GitHub removes along with this change. */
  alsoRecords?(change: Change<Partial<Spec>, Live>): Reversal[];
  /** What an item becomes through a change. The default is `after` on top of `before`. */
  written?(after: Partial<Spec>, before?: Spec, planned?: Partial<Spec>): Spec;
  /** What was written, with those of GitHub's defaults that depend on the server. */
  withDefaults?(written: Partial<Spec>, have: Live): Partial<Spec>;
  /** The reversal as it bears on the item today. What it takes out, it names in `notes`. */
  fitReversal?(reversal: Reversal, have: Live | undefined, notes: string[]): Reversal;
  /** Takes out of a reversal what must not be stored. Undefined if nothing is left to go on. */
  conceal?(reversal: Reversal): Reversal | undefined;
  warningOnRecord?: Resource["warningOnRecord"];
  follow?: Resource["follow"];
  /** The live key of a reversal's item, if that is not its own key. */
  locate?(reversal: Reversal, live: Items<Live>, all: Reversal[]): string | undefined;
  /** How to declare the way back, if not as it is under the same key. Undefined if another item is in the way. */
  restore?(spec: Spec, have: Item<Live> | undefined, live: Items<Live>, reversal: Reversal): Fact<Spec> | undefined;

  /** For `import`: each item as a policy writes it, or why it cannot, which fails the run unless `isWarning`. The default is `toSpec`. */
  toFacts?(
    live: Items<Live>,
    directory: Directory,
  ): Promise<Array<Fact | { key: string; fault: string; isWarning?: boolean }>>;
  /** The entry of a layer. `define` puts a definition at the top of the policy, and gives its name. */
  toEntry(facts: Fact[], define: (key: string, entry: Fields) => string): Json;
  /** What starts the name of a group that `import` makes of it. The default is its key. */
  groupPrefix?: string;
  importWarning?: string;
}

/** Checks a definition, and keeps its key as a type. */
export function defineCollection<Spec extends Fields, Live extends Fields = Spec>(): <Entry, const Key extends string>(
  collection: Collection<Spec, Live, Entry, Key>,
) => Collection<Spec, Live, Entry, Key> {
  return (collection) => collection;
}

export function titleOf({ noun, shownName }: Collection, name: string): string {
  return `${noun} ${shown(shownName?.(name) ?? name)}`;
}
