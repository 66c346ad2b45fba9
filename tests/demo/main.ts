import { PROGRAM } from "../support/program.ts";
import { WINDOWS, World } from "../support/world.ts";
import { campaignScene } from "./campaign_scene.ts";
import { filesScene } from "./files_scene.ts";
import { inheritScene } from "./inherit_scene.ts";
import { populate } from "./organization.ts";
import { policyScene } from "./policy_scene.ts";
import { pullsScene } from "./pulls_scene.ts";
import { INHERIT, stageFor, TERMINAL } from "./stage.ts";
import { syncScene } from "./sync_scene.ts";

const wantsShell = Deno.args.includes("--shell");
if (Deno.args.some((argument) => argument !== "--shell")) {
  console.error("usage: deno task demo [--shell]");
  Deno.exit(2);
}

// Ctrl-C is for the program or the shell. This process stays to serve them, and to clean up.
Deno.addSignalListener("SIGINT", () => {});

await using world = new World();
const stage = stageFor(world);
try {
  stage.say("This is the real program and real git, against a stand-in for GitHub on this machine.");
  world.folder.remove(".ghorgsync");
  await populate(world);
  await syncScene(stage);
  await pullsScene(stage);
  await policyScene(stage);
  await filesScene(stage);
  await campaignScene(stage);
  await inheritScene(stage);
  if (wantsShell) await openShell();
} catch (error) {
  console.error(`The demo stopped: ${error.message}`);
  Deno.exitCode = 1;
}

async function openShell() {
  world.script("ghorgsync", `exec ${PROGRAM.map((word) => `'${word.replaceAll("'", "'\\''")}'`).join(" ")} "$@"`);
  world.home.write({ "bin/ghorgsync.cmd": `@${PROGRAM.map((word) => `"${word}"`).join(" ")} %*\r\n` });
  // With an rc file of its own, the user's shell neither asks to be set up nor resets PATH.
  const prompt = "PS1='demo$ '\n";
  world.home.write({ ".bashrc": prompt, ".zshrc": prompt });
  stage.say("Your turn: try `ghorgsync --follow-renames`, `ghorgsync --help` or git itself. `exit` removes it all.");
  const shell = (WINDOWS ? Deno.env.get("COMSPEC") : Deno.env.get("SHELL")) ?? "sh";
  const env = { ...world.folder.onlineEnv, ...world.env, ...TERMINAL, PS1: "demo$ ", GIT_EDITOR: undefined };
  await world.start([], env, { ...INHERIT, program: [shell] }).status;
}
