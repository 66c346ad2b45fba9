// Carries out a config's operations, on paths alone. No file is read here.
import type { Matcher } from "../../config/pattern.ts";
import { repoPath } from "../../config/repo_path.ts";
import type { IfExists, MergeOperation, Operation, SourceFile, Tree, Upstream, Upstreams } from "../model.ts";

type Vars = Record<string, string>;

export interface Piece {
  file: SourceFile;
  /** Its upstream's name. Absent for the repo's own. */
  from?: string;
  /** Its path there. */
  origin: string;
  isTemplate?: boolean;
  /** Those of the configs that it has passed through. The nearest to the consumer wins. */
  vars?: Vars;
  /** For a fragment, the merges that were made into it before. */
  earlier?: Item["merges"];
}

/** What becomes of one path: a whole file, or else the one that is there; and then merges into that. */
export interface Item {
  whole?: Piece;
  merges: Array<Piece & { operation: MergeOperation }>;
  ifExists?: IfExists;
}

export type Layer = Map<string, Item>;

export interface Composite {
  layer: Layer;
  /** Every variable that was set on the way. */
  vars: Vars;
}

const EMPTY: SourceFile = { size: 0, read: () => Promise.resolve(new Uint8Array()) };

/** One list of operations at work. `inherited` comes from upstreams; `own` is of the repo that has the list. */
class Pipeline {
  inherited: Layer = new Map();
  own: Layer = new Map();
  #inheritedVars: Vars = {};
  #vars: Vars = {};
  /** Under `with`, what `include` chooses from. */
  #offered?: Layer;
  readonly #templates: Matcher[] = [];

  constructor(
    readonly composer: Composer,
    readonly tree: Tree,
    readonly from?: string,
    start?: Composite,
    readonly isNarrowing = !!start,
  ) {
    if (start) [this.inherited, this.#inheritedVars] = [new Map(start.layer), start.vars];
  }

  run(operations: Operation[]): Composite {
    const exportsAll = this.from !== undefined && !this.isNarrowing &&
      !operations.some(({ kind }) => kind === "include");
    if (exportsAll) this.#addOwn(() => true);
    const deferred = operations.filter((one) => "merge" in one && one.isDeferred) as MergeOperation[];
    for (const operation of operations) if (!("merge" in operation && operation.isDeferred)) this.#step(operation);
    if (this.from !== undefined) this.#defer(deferred, exportsAll);

    const layer = new Map(this.inherited);
    for (const [path, own] of this.own) {
      const inherited = layer.get(path);
      // An upstream's own file overrides its ancestors'. A consumer's is what theirs are to replace.
      const whole = this.from === undefined ? inherited?.whole ?? own.whole : own.whole ?? inherited?.whole;
      layer.set(path, {
        whole,
        merges: [...inherited?.merges ?? [], ...own.merges],
        ifExists: whole === own.whole ? own.ifExists : inherited?.ifExists,
      });
    }
    const vars = this.#vars;
    return {
      layer: Object.keys(vars).length === 0
        ? layer
        : withPieces(layer, () => true, (piece) => ({ vars: { ...piece.vars, ...vars } })),
      vars: { ...this.#inheritedVars, ...vars },
    };
  }

  #step(operation: Operation): void {
    const changeBoth = (change: (layer: Layer) => Layer) =>
      [this.inherited, this.own] = [change(this.inherited), change(this.own)];
    switch (operation.kind) {
      case "repo": {
        const exported = this.composer.exportsOf(this.composer.upstreams.get(operation)!);
        const { layer, vars } = new Pipeline(this.composer, this.tree, this.from, exported).run(operation.with);
        for (const [path, item] of layer) this.inherited.set(path, over(this.inherited.get(path), item));
        this.#inheritedVars = { ...this.#inheritedVars, ...vars };
        return;
      }
      case "include":
        return this.isNarrowing ? this.#narrow(operation) : this.#addOwn(operation.matches, operation.ifExists);
      case "exclude":
        return void changeBoth((layer) => new Map([...layer].filter(([path]) => !operation.matches(path))));
      case "rename":
        return void changeBoth((layer) => renamed(layer, operation));
      case "template":
        this.#templates.push(operation.matches);
        return void changeBoth((layer) => withPieces(layer, operation.matches, () => ({ isTemplate: true })));
      case "template-vars":
        this.#vars = { ...this.#vars, ...operation.vars };
        return;
      case "tools":
      case "self":
        return;
      default: {
        const { dest } = operation;
        // An upstream's plain merge is about its own files. It reaches a consumer only within one that is exported.
        if (this.from === undefined || this.own.has(dest) || this.inherited.has(dest)) {
          this.#addMerge(operation, this.#fragmentOf(operation));
        }
      }
    }
  }

  #addOwn(matches: Matcher, ifExists?: IfExists): void {
    for (const path of this.tree.paths().filter(matches)) {
      const whole = this.own.get(path)?.whole ?? { file: this.tree.get(path)!, from: this.from, origin: path };
      this.own.set(path, { merges: [], ...this.own.get(path), whole, ...ifExists && { ifExists } });
    }
  }

  #narrow({ matches, patterns, ifExists }: Extract<Operation, { kind: "include" }>): void {
    if (!this.#offered) [this.#offered, this.inherited] = [this.inherited, new Map()];
    for (const [path, item] of this.#offered) {
      if (!matches(path)) continue;
      // To name a file that merges by itself is to ask for a plain copy of it.
      const copy = patterns.includes(path)
        ? item.merges.findLast(({ operation: { source, dest } }) => source === dest)
        : undefined;
      this.inherited.set(path, { ...item, ...copy && { whole: copy, merges: [] }, ...ifExists && { ifExists } });
    }
  }

  #defer(operations: MergeOperation[], dropsFragments: boolean): void {
    const fragments = operations.map((operation) => this.#fragmentOf(operation));
    for (const { source, dest } of operations) {
      if (source !== dest && !dropsFragments) continue;
      // Where it has no such file of its own, the one that it inherits is the fragment.
      (this.own.has(source) || this.tree.get(source) || source !== dest ? this.own : this.inherited).delete(source);
    }
    operations.forEach((operation, index) => this.#addMerge(operation, fragments[index]!));
  }

  #addMerge(operation: MergeOperation, fragment: Piece): void {
    this.own.set(operation.dest, over(this.own.get(operation.dest), { merges: [{ ...fragment, operation }] }));
  }

  #fragmentOf({ source, dest, part }: MergeOperation): Piece {
    const file = this.tree.get(source);
    const own = this.own.get(source)?.whole ??
      (file &&
        { file, from: this.from, origin: source, isTemplate: this.#templates.some((matches) => matches(source)) });
    const inherited = (this.inherited.get(source) ?? this.#offered?.get(source))?.whole;
    const earlier = source === dest
      ? []
      : [this.inherited, this.own].flatMap((layer) => layer.get(source)?.merges ?? []);
    const piece = (this.from === undefined ? inherited ?? own : own ?? inherited) ??
      (earlier[0] && { file: EMPTY, origin: source });
    if (!piece || piece.file.isLink) {
      throw part.error(
        `its source ${source} ${piece ? "is a link" : "does not exist"}`,
        "Name a file of this repo, or one that it inherits.",
      );
    }
    return { ...piece, earlier };
  }
}

/** A whole file starts afresh. A merge that arrives by two ways is made once, at its later place. */
function over(lower: Item | undefined, upper: Item): Item {
  if (!lower || upper.whole) return upper;
  const kept = lower.merges.filter(({ operation }) => !upper.merges.some((other) => other.operation === operation));
  return { ...lower, merges: [...kept, ...upper.merges] };
}

function withPieces(layer: Layer, matches: Matcher, change: (piece: Piece) => Partial<Piece>): Layer {
  const changed = <P extends Piece>(piece: P): P => ({ ...piece, ...change(piece) });
  return new Map(
    [...layer].map((
      [path, item],
    ) => [
      path,
      matches(path) ? { ...item, whole: item.whole && changed(item.whole), merges: item.merges.map(changed) } : item,
    ]),
  );
}

function renamed(layer: Layer, { rename, part }: Extract<Operation, { kind: "rename" }>): Layer {
  const moves = [...layer].map(([path, item]) => ({ path, item, to: part.locating(() => repoPath(rename(path))) }));
  const result: Layer = new Map(moves.filter(({ path, to }) => path === to).map(({ path, item }) => [path, item]));
  for (const [to, [first, second]] of Map.groupBy(moves.filter(({ path, to }) => path !== to), ({ to }) => to)) {
    if (to === "") {
      throw part.error(`it leaves ${first!.path} without a usable name`, "Check the replacement.");
    }
    if (second) {
      throw part.error(
        `both ${first!.path} and ${second.path} would become ${to}`,
        "Narrow the pattern, or exclude one.",
      );
    }
    result.set(to, over(result.get(to), first!.item));
  }
  return result;
}

class Composer {
  readonly #exports = new Map<Upstream, Composite>();

  constructor(readonly upstreams: Upstreams) {}

  exportsOf(upstream: Upstream): Composite {
    if (!this.#exports.has(upstream)) {
      this.#exports.set(upstream, new Pipeline(this, upstream.tree, upstream.name).run(upstream.operations));
    }
    return this.#exports.get(upstream)!;
  }
}

/** Beside a `self`, the repo's own files are what it offers to others. They stay as they are, under their own names. */
function besideSelf(operations: Operation[], offered: Layer): Operation[] {
  const moved = new Map(
    [...offered].flatMap(([path, { whole }]) =>
      whole && whole.from === undefined && whole.origin !== path ? [[path, whole.origin]] : []
    ),
  );
  const names = new Set([...moved].flat());
  return operations.filter((one) =>
    "merge" in one ? !names.has(one.dest) && !moved.has(one.source) : one.kind !== "include"
  );
}

/** What a repo is to have: one composite for its config, and then one for each `self`. */
export function compose(operations: Operation[], upstreams: Upstreams, local: Tree): Composite[] {
  const composer = new Composer(upstreams);
  const selves = operations.flatMap((one) => one.kind === "self" ? [one.operations] : []);
  const main = selves.length > 0
    ? besideSelf(operations, new Pipeline(composer, local).run(operations).layer)
    : operations;
  return [main, ...selves].map((list) => {
    const run = (tree: Tree) => new Pipeline(composer, tree).run(list);
    const first = run(local);
    if (!list.some(({ kind }) => kind === "include")) return first;
    // What an earlier run wrote is no input, or each run would rename it once more.
    const isOutput = (path: string): boolean => {
      const { whole } = first.layer.get(path) ?? {};
      return !!whole && (whole.from !== undefined || whole.origin !== path);
    };
    return run({ get: (path) => local.get(path), paths: () => local.paths().filter((path) => !isOutput(path)) });
  });
}
