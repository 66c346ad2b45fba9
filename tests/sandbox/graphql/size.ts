import { valueFromASTUntyped } from "graphql";

export const MAX_NODES = 500_000;

/** How many nodes a query could return. GitHub works this out before it runs one. */
export function possibleNodes({ definitions }, variables): number {
  const fragment = ({ name }) => definitions.find((one) => one.typeCondition && one.name.value === name.value);
  const count = (node): number => {
    const { selectionSet } = node.kind === "FragmentSpread" ? fragment(node) : node;
    const inside = (selectionSet?.selections ?? []).reduce((sum, child) => sum + count(child), 0);
    const size = node.arguments?.find(({ name }) => name.value === "first" || name.value === "last");
    return size ? (valueFromASTUntyped(size.value, variables) ?? 1) * (1 + inside) : inside;
  };
  return count(definitions.find(({ kind }) => kind === "OperationDefinition"));
}
