// Carries out a config's operations, on paths alone. No file is read here.
import type { Warn } from "../../ui/errors.ts";
import {
  isAutoMerge,
  type Note,
  type Operation,
  type RepoOperation,
  type SourceFile,
  type Tree,
  type Upstream,
  type Upstreams,
} from "../model.ts";
import { type Composite, type Layer, type Offer, type Piece, resolved } from "./layer.ts";
import { noteAt } from "./notes.ts";
import { type Owner, Pipeline } from "./pipeline.ts";

/** What a repo is to have: one composite for its config, and then one for each `self`. */
export function compose(operations: Operation[], upstreams: Upstreams, local: Tree, warn: Warn): Composite[] {
  const offers = new Map<Upstream, Offer>();
  const exportsOf = (repo: RepoOperation): Offer =>
    offers.getOrInsertComputed(upstreams.get(repo)!, ({ name: from, tree, operations }) => ({
      ...new Pipeline({ tree, from, exportsOf, warn }).run(operations),
      from,
      tree,
    }));
  // A piece is known by its file, so each path must give the same one each time.
  const files = new Map<string, SourceFile | undefined>();
  const tree: Tree = {
    paths: () => local.paths(),
    get: (path) => files.getOrInsertComputed(path, () => local.get(path)),
  };
  const consumer = { tree, exportsOf, warn };

  const main = settled(consumer, operations);
  const selves = operations.filter((one) => one.kind === "self");
  if (!selves[0]) {
    for (const one of operations) {
      if ("merge" in one && one.isDeferred && !isAutoMerge(one)) {
        main.omitted.set(one.dest, noteAt(one.part.where, "onlyForConsumers"));
      }
    }
    return [main];
  }

  // Each `self` may supply or exclude what is not written, so the list passes through them all.
  const note = noteAt(selves[0].part.where, "besideSelf");
  let omitted = new Map(
    [...main.layer].filter(([path, item]) => isMoved(path, resolved(item).whole)).map(([path]) => [path, note]),
  );
  const composites = selves.map(({ operations }) => {
    for (const one of operations) {
      if ("merge" in one && one.isDeferred) {
        warn(`${one.part.where}: a deferred merge under self is never made. Move it to the top level, or under with.`);
      }
    }
    const composite = settled(consumer, operations, omitted);
    omitted = new Map([...composite.omitted].filter(([path]) => !composite.layer.has(path)));
    return { ...composite, omitted: new Map<string, Note>() };
  });
  return [{ ...main, layer: withoutOffered(main.layer) }, ...composites.with(-1, { ...composites.at(-1)!, omitted })];
}

/** What an earlier run wrote is no input, or each run would rename it once more. */
function settled(consumer: Owner, operations: Operation[], omitted?: Map<string, Note>): Composite {
  const first = new Pipeline(consumer, undefined, omitted).run(operations);
  if (!operations.some(({ kind }) => kind === "include")) return first;
  const isOutput = (path: string): boolean => {
    const { whole } = resolved(first.layer.get(path));
    return !!whole && (whole.from !== undefined || whole.origin !== path);
  };
  const second = new Pipeline({ ...consumer, isOutput, warn() {} }, undefined, omitted).run(operations);
  for (const [path, item] of first.layer) {
    const renamedAt = resolved(item).whole?.renamedAt;
    if (renamedAt && !second.layer.has(path)) second.omitted.set(path, noteAt(renamedAt, "notRenamedAgain"));
  }
  return second;
}

function isMoved(path: string, piece: Piece | undefined): boolean {
  return !!piece && piece.from === undefined && piece.origin !== path;
}

/** Beside a `self`, the repo's own files are what it offers to others. They stay as they are, under their own names. */
function withoutOffered(layer: Layer): Layer {
  return new Map([...layer].flatMap(([path, item]) => {
    const { whole, merges } = resolved(item);
    const isOwn = whole && whole.from === undefined;
    const kept = (isOwn ? merges : item).filter(({ from, origin, operation }) =>
      from !== undefined || (!!operation && !isMoved(path, whole) && origin === operation.source)
    );
    return kept.length > 0 ? [[path, kept] as const] : [];
  }));
}
