import { Part } from "../../src/config/part.ts";
import { readXfg } from "../../src/policy/formats/xfg.ts";

export const API = "git: https://github.com/acme/api.git";

/** Reads a config that refers to no other file, and gives what it wants of its first repo. */
export function readConfig(yaml: string, variables: Record<string, string> = {}) {
  const warnings = new Set<string>();
  const origin = { cwd: "/", env: { get: (name: string) => variables[name], toObject: () => variables } };
  const [policy] = readXfg([Part.of(origin, `id: org\n${yaml}`, "x.yaml")], (message) => void warnings.add(message));
  const layer = policy.repositories[0].layers[0];
  const texts = Object.fromEntries(
    (layer.files[0]?.rules ?? []).map(({ path, source }) => [path, new TextDecoder().decode(source[0].bytes)]),
  );
  return { layer, texts, delivery: layer.files[0]?.delivery, warnings: [...warnings] };
}
