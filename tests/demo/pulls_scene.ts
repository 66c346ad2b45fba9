import { HostedPull } from "../sandbox/hosted_pull.ts";
import { dependabot } from "../support/pulls.ts";
import type { Stage } from "./stage.ts";

export async function pullsScene({ world, say, ghorgsync }: Stage) {
  say("Overnight, Dependabot opens one update in three services, and a major one in web.");
  const crypto = (rest = {}) =>
    dependabot("golang.org/x/crypto", "0.30.0", "0.31.0", {
      branch: "dependabot/go_modules/crypto-0.31.0",
      files: { "go.mod": "crypto 0.31.0\n" },
      ...rest,
    });
  world.remote("billing").protection = { by: "ruleset", checks: ["test"], approvals: 1 };
  await HostedPull.open(world.remote("api"), crypto());
  await HostedPull.open(world.remote("billing"), crypto());
  await HostedPull.open(world.remote("notifier"), crypto({ checks: [{ name: "test", result: "FAILURE" }] }));
  await HostedPull.open(world.remote("web"), dependabot("react", "18.3.1", "19.0.0"));
  await ghorgsync("pr", "report", "--min-group-size", "1");

  say("Having read the one in api, merge the same change wherever it is ready.");
  await ghorgsync("pr", "merge", "--like", `${world.github.origin}/acme/api/pull/1`, "--yes");
  await ghorgsync("pr", "blocked");
}
