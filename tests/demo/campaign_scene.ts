import type { Stage } from "./stage.ts";

export async function campaignScene({ say, ghorgsync }: Stage) {
  const services = ["--topic", "service", "--branch", "ignore-dist"];
  const edit = ["--path", ".gitignore", "--find", "^bin/$", "--replace", "dist/", "--message", "Ignore dist"];
  say("A campaign makes one change everywhere. First a look, then the pull requests.");
  await ghorgsync("campaign", "edit", ...services, ...edit, "--dry-run");
  await ghorgsync("campaign", "edit", ...services, ...edit);
  await ghorgsync("campaign", "pr-status", ...services);
}
