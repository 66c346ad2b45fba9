import type { Manifest } from "./project.ts";

/** Only `dependencies` reach a package's users. Undefined if none has changed. */
export function changesetFor(
  packages: Array<{ before: Manifest; after: Manifest }>,
  isWorkspace: boolean,
): string | undefined {
  const changed = packages.flatMap(({ before, after }) => {
    const lines = Object.entries(after.dependencies)
      .filter(([name, range]) => Object.hasOwn(before.dependencies, name) && before.dependencies[name] !== range)
      .map(([name, range]) => `- ${name}: ${before.dependencies[name]} → ${range}\n`);
    return after.name && lines.length > 0 ? [{ name: after.name, list: lines.join("") }] : [];
  });
  if (changed.length === 0) return undefined;
  const bumps = changed.map(({ name }) => `${JSON.stringify(name)}: patch\n`).join("");
  const lists = changed.map(({ name, list }) => isWorkspace ? `\n**${name}**:\n${list}` : list).join("");
  return `---\n${bumps}---\n\nUpdated dependencies:\n${lists}`;
}
