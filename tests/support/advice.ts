import assert from "node:assert/strict";
import { decoded } from "./git.ts";
import type { World } from "./world.ts";

/** Runs the command that a finding gives, as a user would who pasted it into a shell. */
export async function followAdvice(world: World, advice: string) {
  const [, command] = /`([^`]+)`/.exec(advice);
  const { dir: cwd, onlineEnv: env } = world.folder;
  const { code, stderr } = decoded(
    await new Deno.Command("sh", { args: ["-c", command], cwd, env, clearEnv: true }).output(),
  );
  assert.equal(code, 0, `${command}: ${stderr}`);
}
