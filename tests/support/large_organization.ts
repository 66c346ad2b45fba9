import { PolicyWorld, reviews, ruleset } from "./policy.ts";

/** Repos with ten labels and two rulesets each, and a policy from which every tenth has drifted in four ways. */
export async function largeOrganization(size: number): Promise<PolicyWorld> {
  const labels = () =>
    Array.from(
      { length: 10 },
      (_, index) => ({ name: `label-${index}`, color: "ededed", description: `Label ${index}` }),
    );
  const checks = {
    type: "required_status_checks",
    parameters: {
      strict_required_status_checks_policy: true,
      required_status_checks: [{ context: "test", integration_id: 15368 }],
    },
  };
  const rulesets = (count: number) => [
    ruleset("main", [{ type: "deletion" }, reviews(count), checks], {
      bypass_actors: [{ actor_type: "RepositoryRole", actor_id: 5, bypass_mode: "always" }],
    }),
    ruleset("tags", [{ type: "deletion" }], {
      target: "tag",
      conditions: { ref_name: { include: ["refs/tags/v*"], exclude: [] } },
    }),
  ];
  const world = await PolicyWorld.having({}, { checkResponses: false });
  for (let index = 0; index < size; index++) {
    const isKept = index % 10 > 0;
    const settings = { has_wiki: !isKept, vulnerability_alerts: true, secret_scanning: true };
    const repo = await world.github.addRepo("acme", `repo-${index}`, {
      files: null,
      settings,
      topics: isKept ? ["service"] : [],
      labels: labels().slice(isKept ? 0 : 1),
    });
    for (const one of rulesets(isKept ? 2 : 1)) repo.addRuleset(one);
  }
  return world.forAll({
    has_wiki: false,
    allow_squash_merge: true,
    vulnerability_alerts: true,
    secret_scanning: true,
    topics: ["service"],
    labels: labels(),
    rulesets: rulesets(2),
  });
}
