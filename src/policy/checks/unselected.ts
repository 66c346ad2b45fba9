// The parts of a policy that reach no repo.
import type { Part } from "../../config/part.ts";
import type { Warn } from "../../ui/errors.ts";
import { whyNoMatch } from "../model/layers.ts";
import type { Policy } from "../model/policy.ts";

/** For a file of our own format. The groups in a folder's other files are a library, and need not be used. */
export function warnOfUnselected(file: Part, { groups, repositories, organization }: Policy, warn: Warn): void {
  const listed = new Set(repositories.flatMap(({ layers }) => layers));
  for (const { name, match, layer } of groups) {
    const part = layer.parts![0]!;
    const [key = "", why] = match && whyNoMatch(match) || [];
    if (why) warn(`${part.at("match").at(key).where}: the group ${name} matches no repo: ${why}`);
    if (match || listed.has(layer) || part.file !== file.file) continue;
    warn(
      `${part.where}: the group ${name} has no match and no repo lists it, so it has no effect. ` +
        `Give it \`match: all\`, or give a repo \`groups: [${name}]\`.`,
    );
  }
  const says = (part: Part): boolean => part.value !== null && part.entries().some(({ key }) => key !== "match");
  if (repositories.length > 0) {
    // To name a repo is to ask for it to exist, so that alone is suspect only beside definitions.
    const [unused] = file.at("rulesets").value ? file.at("rulesets").entries() : [];
    const layers = [
      file.at("defaults"),
      ...[...listed, ...groups.map(({ layer }) => layer)].flatMap(({ parts = [] }) => parts),
    ];
    if (!unused || organization || layers.some(says)) return;
    return warn(`${unused.where}: the policy declares nothing for its repos. Give one \`rulesets: [${unused.key}]\`.`);
  }
  const matching = groups.filter(({ match }) => match).map(({ layer }) => layer.parts![0]!);
  const defaults = file.at("defaults");
  const remedy = "For every repo, add `groups: { all: { match: all } }`. Or name some under `repositories`.";
  if (matching.length === 0 && says(defaults)) {
    warn(`${defaults.where}: the defaults have no effect, since the policy selects no repo. ${remedy}`);
  } else if (!organization && !matching.some(says) && !says(defaults)) {
    const line = (matching[0] ?? file.entries()[0] ?? file).where;
    warn(
      matching.length === 0
        ? `${line}: the policy selects no repo, so it manages nothing. ${remedy}`
        : `${line}: the policy declares nothing for its repos. Add a setting, such as \`has_wiki: false\`.`,
    );
  }
}
