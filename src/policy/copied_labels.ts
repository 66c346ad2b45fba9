import { requireReference } from "../fleet/reference.ts";
import { Sections } from "../github/sections.ts";
import { ConfigError } from "../ui/errors.ts";
import { layersOf } from "./model/layers.ts";
import type { Policy } from "./model/policy.ts";
import type { PolicyContext } from "./read/context.ts";
import { aliasKeys, type Label, labelItem, type LabelNode, LABELS } from "./resources/labels.ts";

/** Puts the labels of each `labels_from` repo beneath that layer's own. */
export async function copyLabels({ github, owner: ours }: PolicyContext, policy: Policy): Promise<void> {
  const sections = new Sections(github);
  const faults: string[] = [];
  for (
    const [source, layers] of Map.groupBy(
      layersOf(policy).filter(({ labelsFrom }) => labelsFrom),
      ({ labelsFrom }) => labelsFrom!,
    )
  ) {
    const { owner = ours.name, name } = requireReference(source);
    sections.addList<LabelNode>({ owner, name }, LABELS, ({ nodes, error }) => {
      if (!nodes) return void faults.push(`the labels of ${source} cannot be read: ${error}`);
      for (const { items } of layers) {
        const own = items.labels ?? new Map<string, Label | null>();
        // A label that the policy renames is not copied under its old name.
        const aliases = [...own.values()].flatMap((label) => label ? aliasKeys(label) : []);
        const copied = nodes.map(labelItem).filter(([key]) => !aliases.includes(key)).map(([key, { value }]) =>
          [key, value] as const
        );
        items.labels = new Map([...copied, ...own]);
      }
    });
  }
  await sections.read();
  if (faults[0]) throw new ConfigError(faults[0], "Check labels_from.");
}
