import { fileURLToPath } from "node:url";
import { permissionFlags } from "../../packaging/permissions.ts";
import { decoded } from "./git.ts";

export const PROJECT = fileURLToPath(new URL("../../", import.meta.url));

const info = new Deno.Command(Deno.execPath(), { args: ["info", "--json"], cwd: PROJECT }).outputSync();

/** With these the program finds its dependencies although its home folder is a new one. */
export const DENO_ENVIRONMENT = {
  DENO_DIR: JSON.parse(decoded(info).stdout).denoDir,
  DENO_NO_UPDATE_CHECK: "1",
  ...Object.fromEntries(Object.entries(Deno.env.toObject()).filter(([name]) => /^npm_config_registry$/i.test(name))),
};

/** The command line that starts the program, under the permissions that it ships with. */
export const PROGRAM = [Deno.execPath(), "run", "--quiet", "--cached-only", ...permissionFlags(), `${PROJECT}main.ts`];
