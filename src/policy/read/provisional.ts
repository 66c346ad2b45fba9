// A team that the plan has yet to make has no id. Until then, text that names the team takes its place.

const PROVISIONAL = /"<(node )?id of the new team ([\w.-]+)>"/g;

export function provisionalTeam(name: string): { id: number; name: string; nodeId: string } {
  const text = `id of the new team ${name.toLowerCase()}`;
  return { id: `<${text}>` as unknown as number, name, nodeId: `<node ${text}>` };
}

export function provisionalTeams(value: unknown): string[] {
  return [...JSON.stringify(value ?? null).matchAll(PROVISIONAL)].map(([, , slug]) => slug!);
}

/** Those for which `realId` gives nothing stay. */
export function replacingProvisional<T>(
  value: T,
  realId: (slug: string, isNodeId: boolean) => string | number | undefined,
): T {
  const text = JSON.stringify(value);
  return JSON.parse(text.replace(PROVISIONAL, (whole, node, slug) => JSON.stringify(realId(slug, !!node)) ?? whole));
}
