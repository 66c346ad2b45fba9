// The `ghorgsync` command that npm or `deno task install` sets up. It is bundled to lie beside the program.
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { launch } from "./launch.ts";

/** The executable itself: the `deno` package's own command would swallow signals. */
function denoFromNpm(): string {
  try {
    const require = createRequire(import.meta.url);
    const folder = dirname(require.resolve("deno/package.json"));
    const executable = join(folder, process.platform === "win32" ? "deno.exe" : "deno");
    // It is missing when npm was told to run no install scripts.
    return existsSync(executable) ? executable : require(join(folder, "install_api.cjs")).runInstall();
  } catch {
    return "deno";
  }
}

const program = fileURLToPath(new URL("./main.js", import.meta.url));
launch(process.versions.deno ? process.execPath : denoFromNpm(), ["--no-config", program]);
