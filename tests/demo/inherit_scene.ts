import { type Stage, stageFor } from "./stage.ts";

export async function inheritScene({ world, say }: Stage) {
  const standards = await world.github.addRepo("platform", "standards", {
    files: {
      ".editorconfig": "root = true\n",
      "README.md": "Report problems to the platform team.\n",
      ".common-repo.yaml": '- markdown: { auto-merge: README.md, section: "## Support", create-section: true }\n',
    },
  });
  standards.git("tag", "v1.0.0");
  say("A repo can also pull versioned config from an upstream. In billing/:");
  const { ghorgsync } = stageFor(world, world.clone("billing").dir);
  await ghorgsync("inherit", "init", "platform/standards");
  await ghorgsync("inherit", "apply");
}
