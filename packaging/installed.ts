// The `ghorgsync` command that npm or `deno task install` sets up. It is bundled to lie beside the program.
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { normalizeArguments } from "../src/cli/arguments.ts";
import { quickAnswer, type Runtime, thisRuntime } from "../src/cli/quick_answers.ts";
import { launch } from "./launch.ts";

const require = createRequire(import.meta.url);
const underDeno = process.versions.deno !== undefined;

function runtimeFromNpm(): Runtime {
  const os = process.platform === "win32" ? "windows" : process.platform;
  return { version: require("deno/package.json").version, os, arch: process.arch === "arm64" ? "aarch64" : "x86_64" };
}

/** The executable itself: the `deno` package's own command would swallow signals. */
function denoFromNpm(): string {
  try {
    const folder = dirname(require.resolve("deno/package.json"));
    const executable = join(folder, process.platform === "win32" ? "deno.exe" : "deno");
    // It is missing when npm was told to run no install scripts.
    return existsSync(executable) ? executable : require(join(folder, "install_api.cjs")).runInstall();
  } catch {
    return "deno";
  }
}

const answer = quickAnswer(
  normalizeArguments(process.argv.slice(2)),
  underDeno ? thisRuntime : runtimeFromNpm,
);
if (answer === undefined) {
  launch(underDeno ? process.execPath : denoFromNpm(), [
    "--no-config",
    "--no-lock",
    fileURLToPath(new URL("./main.js", import.meta.url)),
  ]);
} else {
  console.log(answer.trimEnd());
}
