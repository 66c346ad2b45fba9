import { dirname, isAbsolute, join, resolve } from "node:path";
import { UsageError } from "../src/ui/errors.ts";
import { bundle, deno, NOTICES, PROJECT } from "./build.ts";
import { permissionFlags } from "./permissions.ts";
import { hostsOf } from "./widening.ts";

export const TARGETS: string[] = [
  "x86_64-unknown-linux-gnu",
  "aarch64-unknown-linux-gnu",
  "x86_64-apple-darwin",
  "aarch64-apple-darwin",
  "x86_64-pc-windows-msvc",
];

export interface CompileOptions {
  target: string;
  host?: string[];
  path?: string[];
  output?: string;
}

export function compileFlags({ target, host = [], path = [] }: CompileOptions): string[] {
  const hosts = host.flatMap((name) => {
    const found = name.trim() ? hostsOf({ GH_HOST: name }) : [];
    if (found.length > 0) return found;
    throw new UsageError(`--host: "${name}" is not a host`, "Write it like github.example.com.");
  });
  for (const folder of path.filter((folder) => !isAbsolute(folder) && !/^[a-z]:[\\/]/i.test(folder))) {
    throw new UsageError(
      `--path: "${folder}" is relative`,
      "The binary runs in many folders, so give an absolute path.",
    );
  }
  if (path.some((folder) => folder.includes(","))) {
    throw new UsageError("--path: Deno cannot allow a path with a comma", "Name the folder above it.");
  }
  return ["--target", target, ...permissionFlags({ hosts, write: path })];
}

/** Compiles the bundle and not the source, which would embed every package in the lockfile, the tests' included. */
export async function compile(options: CompileOptions): Promise<void> {
  const flags = compileFlags(options);
  const name = options.target.includes("windows") ? "ghorgsync.exe" : "ghorgsync";
  const output = resolve(
    Deno.env.get("INIT_CWD") ?? ".",
    options.output ?? join(PROJECT, "dist", options.target, name),
  );
  const folder = Deno.makeTempDirSync({ prefix: "ghorgsync-" });
  try {
    await bundle(folder);
    await deno(
      "compile",
      "--no-config",
      "--no-lock",
      "--no-check",
      "--no-npm",
      ...flags,
      "--output",
      output,
      join(folder, "main.js"),
    );
    if (!options.output) Deno.copyFileSync(join(folder, NOTICES), join(dirname(output), NOTICES));
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}
