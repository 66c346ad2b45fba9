// One list of operations at work: a config, a `self` or a `with`. Where two give the same path, the later wins.
import type { Matcher } from "../../config/pattern.ts";
import { repoPath } from "../../config/repo_path.ts";
import type { Warn } from "../../ui/errors.ts";
import {
  type GlobOperation,
  isAutoMerge,
  isDeeper,
  type MergeOperation,
  type Operation,
  type RenameRule,
  type RepoOperation,
  type SourceFile,
  type Tree,
} from "../model.ts";
import {
  type Composite,
  type Layer,
  noting,
  type Offer,
  over,
  type Piece,
  renamed,
  resolved,
  type Vars,
  withOwn,
  withPieces,
} from "./layer.ts";
import { exportMerges, redeclared } from "./deferred.ts";
import { narrow } from "./narrow.ts";
import { idleGlobs, noMatch } from "./no_match.ts";
import { noteAt } from "./notes.ts";
import { Omitted } from "./omitted.ts";
import { cascaded } from "./variables.ts";

/** The repo that has the list. */
export interface Owner {
  tree: Tree;
  /** Absent for the consumer. */
  from?: string;
  /** Own files that `include` passes over. */
  isOutput?: Matcher;
  exportsOf(repo: RepoOperation): Offer;
  warn: Warn;
}

const EMPTY: SourceFile = { size: 0, read: () => Promise.resolve(new Uint8Array()) };

export class Pipeline {
  #layer: Layer;
  readonly #omitted: Omitted;
  #vars: Vars = {};
  readonly #inherited: Composite[] = [];
  /** Under `with`, what `include` chooses from. */
  #offered?: Layer;
  /** With the paths that were there at the time. */
  readonly #templates = new Map<GlobOperation, string[]>();
  readonly #ownFragments: string[] = [];
  #exportsAll = false;

  /** With an `offer`, the list is a `with`. */
  constructor(readonly owner: Owner, readonly offer?: Offer, omitted = offer?.omitted) {
    this.#layer = new Map(offer?.layer);
    this.#omitted = new Omitted(omitted, offer?.from ?? owner.from);
  }

  run(operations: Operation[]): Composite {
    const { from, tree } = this.owner;
    const isUpstream = from !== undefined && !this.offer;
    this.#exportsAll = isUpstream && !operations.some(({ kind }) => kind === "include");
    if (this.#exportsAll) {
      // Without an ancestor it gives nothing at all in common-repo, so no config written for that tool has it.
      const differs = operations.some(({ kind }) => kind === "repo");
      const unlisted = { isUnlisted: true, notes: differs ? [noteAt(from!, "unlisted")] : [] };
      for (const path of tree.paths()) this.#addOwn(path, unlisted);
    }
    const deferred = operations.filter((one): one is MergeOperation => "merge" in one && one.isDeferred);
    for (const one of operations) if (!isUpstream || !("merge" in one && one.isDeferred)) this.#step(one, operations);
    if (isUpstream) {
      exportMerges(this.#layer, deferred, this.owner, this.#exportsAll, (operation) => this.#fragmentOf(operation));
    }
    for (const [operation, paths] of this.#templates) this.#checkMatches(operation, [...paths, ...this.#ownFragments]);
    return this.#result();
  }

  #result(): Composite {
    const own = this.#vars;
    return {
      layer: Object.keys(own).length === 0
        ? this.#layer
        : withPieces(this.#layer, () => true, (piece) => ({ vars: { ...piece.vars, ...own } })),
      ...cascaded(own, this.#inherited, this.offer, this.owner.from === undefined),
      omitted: this.#omitted.notes,
    };
  }

  #step(operation: Operation, all: Operation[]): void {
    switch (operation.kind) {
      case "repo":
        return this.#inherit(operation);
      case "include":
        if (this.offer) return this.#narrow(operation, this.offer);
        // In its own repo, a file that is only included stays as it is.
        return this.#include(
          operation,
          this.owner.from !== undefined || all.some(({ kind }) => kind === "rename" || kind === "template"),
        );
      case "exclude":
        this.#checkMatches(operation, [...this.#layer.keys(), ...this.#omitted.notes.keys()]);
        this.#omitted.exclude(operation, this.#layer);
        this.#layer = new Map([...this.#layer].filter(([path]) => !operation.matches(path)));
        return this.#noteDeeper(operation);
      case "rename":
        return operation.rules.forEach((rule) => this.#rename(rule));
      case "template":
        this.#templates.set(operation, [...this.#layer.keys()]);
        this.#layer = withPieces(this.#layer, operation.matches, () => ({ isTemplate: true }));
        return this.#noteDeeper(operation);
      case "template-vars":
        this.#vars = { ...this.#vars, ...operation.vars };
        return;
      case "tools":
      case "self":
        return;
      default:
        return this.#merge(operation);
    }
  }

  #inherit(repo: RepoOperation): void {
    const composite = new Pipeline(this.owner, this.owner.exportsOf(repo)).run(repo.with);
    const { layer, omitted } = composite;
    if (layer.size === 0 && repo.with.length === 0 && this.owner.from === undefined) {
      this.owner.warn(`${repo.part.where}: this repo gives no files. Check its include.`);
    }
    const ignored = noteAt(repo.part.where, "ignoredUnderWith");
    for (const [path, item] of this.offer ? withPieces(layer, () => true, noting(ignored)) : layer) {
      const [own, { whole }] = [resolved(this.#layer.get(path)).whole, resolved(item)];
      if (whole) this.#omitted.supply(path);
      const both = over(this.#layer.get(path), item);
      // Unless includes have placed both, an upstream's own file overrides its ancestor's.
      const staysOnTop = own?.from !== undefined && own.from === this.owner.from &&
        (own.isUnlisted || whole?.isUnlisted);
      this.#layer.set(path, staysOnTop ? withOwn(both, own) : both);
    }
    for (const [path, note] of omitted) this.#omitted.notes.set(path, note);
    this.#inherited.push(composite);
  }

  #include(operation: GlobOperation, depthMatters: boolean): void {
    const { tree, from, isOutput } = this.owner;
    const { matches, globs, ifExists, part: { where } } = operation;
    const [paths, named] = [tree.paths(), new Set(globs.map(({ written }) => written))];
    this.#checkMatches(operation, paths);
    for (const path of paths) {
      if (isDeeper(operation, path)) {
        const { whole } = resolved(this.#layer.get(path));
        const matters = whole ? whole.from !== from || whole.ifExists !== ifExists : depthMatters;
        if (matters) this.#omitted.notes.set(path, noteAt(where, "stopsAtSlash"));
      } else if (matches(path) && !isOutput?.(path)) {
        this.#addOwn(path, { ifExists, globbedAt: from !== undefined || named.has(path) ? undefined : where });
      }
    }
  }

  #addOwn(path: string, more: Partial<Piece>): void {
    const { tree, from } = this.owner;
    this.#omitted.supply(path);
    this.#layer.set(path, withOwn(this.#layer.get(path), { file: tree.get(path)!, from, origin: path, ...more }));
  }

  #narrow(operation: GlobOperation, offer: Offer): void {
    if (!this.#offered) [this.#offered, this.#layer] = [this.#layer, new Map()];
    this.#checkMatches(operation, [...this.#offered.keys()]);
    narrow(operation, { ...offer, layer: this.#offered }, this.#layer, this.#omitted);
  }

  #rename(rule: RenameRule): void {
    const [{ from, tree, warn }, { rename, part }] = [this.owner, rule];
    const matched = [...this.#layer.keys()].flatMap((path) => {
      const to = rename(path);
      return to === undefined ? [] : [[path, part.locating(() => repoPath(to))] as const];
    });
    if (from === undefined && matched.length === 0) warn(noMatch(part, "rename", [rule.from]));
    const moves = new Map(matched.filter(([path, to]) => path !== to));
    this.#omitted.rename(rule, moves, this.#layer);
    for (const path of moves.keys()) {
      // The result of the repo's own merges is a file, and moves as one.
      const item = this.#layer.get(path)!;
      if (from === undefined && !resolved(item).whole && !item.at(-1)!.operation!.isDeferred) {
        this.#layer.set(path, [{ file: tree.get(path) ?? EMPTY, origin: path }, ...item]);
      }
    }
    this.#layer = renamed(this.#layer, moves, part, (piece) => ({
      ...from === undefined && { renamedAt: part.where },
      ...this.#omitted.isOutOfReach(piece) && noting(noteAt(part.where, "renamesAncestors"))(piece),
    }));
  }

  /** The note goes on the files that only common-repo's globs match. */
  #noteDeeper(operation: GlobOperation): void {
    const note = noteAt(operation.part.where, "stopsAtSlash");
    const mark = operation.kind === "template" ? () => ({ ifTemplate: note }) : noting(note);
    this.#layer = withPieces(this.#layer, (path) => isDeeper(operation, path), mark);
  }

  #merge(operation: MergeOperation): void {
    const { from, warn } = this.owner;
    const { dest, part, isDeferred } = operation;
    const item = this.#layer.get(dest);
    if (this.offer && isAutoMerge(operation)) {
      if (item) this.#layer.set(dest, redeclared(item, operation));
      else if (from === undefined) warn(noMatch(part, "auto-merge", [dest]));
      return;
    }
    // A consumer's deferred merges are for others. An upstream's plain ones reach a consumer only in an exported file.
    if (isDeferred ? !this.offer : from !== undefined && !item) return;
    const ignored = noteAt(part.where, this.offer ? "ignoredUnderWith" : "ignoredInUpstream");
    const isIgnored = !isDeferred && (this.offer || from !== undefined);
    this.#layer.set(
      dest,
      over(item, [{ ...this.#fragmentOf(operation), operation, notes: isIgnored ? [ignored] : [] }]),
    );
  }

  #fragmentOf({ source, dest, part }: MergeOperation): Piece {
    const { tree, from } = this.owner;
    const item = this.#layer.get(source) ?? this.#offered?.get(source);
    const { whole, merges } = resolved(item);
    const file = tree.get(source);
    const isTemplate = this.#templates.keys().some(({ matches }) => matches(source));
    const unlisted = from !== undefined && { isUnlisted: true, notes: [noteAt(from, "unlisted")] };
    const onDisk = file && { file, from, origin: source, isTemplate, ...unlisted };
    const earlier = source === dest ? [] : merges;
    // An upstream means its own file, even where an ancestor has one of that name.
    const own = from === undefined ? undefined : item?.findLast((one) => one.from === from && !one.operation) ?? onDisk;
    const piece = own ?? whole ?? onDisk ?? (earlier[0] && { file: EMPTY, origin: source });
    if (!piece || piece.file.isLink) {
      throw part.error(
        `its source ${source} ${piece ? "is a link" : "does not exist"}`,
        "Name a file of this repo, or one that it inherits.",
      );
    }
    if (piece === onDisk) this.#ownFragments.push(source);
    return { ...piece, earlier, ifExists: undefined };
  }

  #checkMatches(operation: GlobOperation, paths: string[]): void {
    const warning = idleGlobs(operation, paths, this.owner.from === undefined);
    if (warning) this.owner.warn(warning);
  }
}
