// Joins layers into one, and cuts one into pieces whose order does not matter.
import type { FileLayer } from "../../../files/model.ts";
import { mergeLayers, modesOf } from "../../model/layers.ts";
import { emptyLayer, type Layer } from "../../model/policy.ts";
import { COLLECTIONS, entryKeyOf } from "../../resources/list.ts";

/** One layer that does to earlier ones what these do in turn. Only the last may add to a list, or copy labels. */
export function joinLayers(layers: Layer[]): Layer {
  if (layers.length === 1) return layers[0]!;
  const { settings, items, creation, fileLayers } = mergeLayers(
    layers.map((layer) => ({ ...layer, appends: undefined, fallbacks: undefined })),
  );
  const { appends, fallbacks, labelsFrom } = layers.at(-1) ?? {};
  return {
    ...{ settings, creation, appends, fallbacks, labelsFrom },
    items: items as Layer["items"],
    reconcile: modesOf(layers),
    replaces: [...new Set(layers.flatMap(({ replaces = [] }) => replaces))],
    files: fileLayers,
  };
}

export function piecesOf({ settings, items, reconcile = {}, replaces = [], creation, files = [] }: Layer): Layer[] {
  const each = <T>(fields: Record<string, T> = {}) =>
    Object.entries(fields).filter(([, value]) => value !== undefined).map(([key, value]) => ({ [key]: value }));
  const pieces: Array<Partial<Layer>> = [
    ...each(settings).map((settings) => ({ settings })),
    ...each(reconcile).map((reconcile) => ({ reconcile })),
    ...each({ ...creation }).map((creation) => ({ creation })),
    ...[...Map.groupBy(COLLECTIONS.filter(({ key }) => items[key]), entryKeyOf).values()].flatMap(
      (together): object[] => {
        const [{ key, isGuard }, keys] = [together[0]!, together.map(({ key }) => key)];
        const own = replaces.filter((one) => keys.includes(one));
        // The order of protection rules is their priority.
        if (keys.length > 1 || isGuard || own.length > 0 || items[key]!.size === 0) {
          return [{ items: Object.fromEntries(keys.map((one) => [one, items[one]])), replaces: own }];
        }
        return [...items[key]!].map(([name, item]) => ({ items: { [key]: new Map([[name, item]]) } }));
      },
    ),
    ...filePieces(files).map((files) => ({ files })),
  ];
  return pieces.map((piece) => ({ ...emptyLayer(), ...piece }));
}

/** Single files of one set can be given in any order. */
function filePieces(layers: FileLayer[]): FileLayer[][] {
  const [set, ...others] = layers;
  if (!set) return [];
  const { id, isWiki, rules } = set;
  const isLoose = others.length === 0 && !isWiki && new Set(rules.map(({ path }) => path)).size === rules.length &&
    rules.every(({ source, step }) => !step && Array.isArray(source) && source[0]?.path === "");
  if (!isLoose) return [layers];
  return [...set.delivery ? [[{ ...set, rules: [] }]] : [], ...rules.map((rule) => [{ id, rules: [rule] }])];
}
