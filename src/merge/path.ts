import { MAX_DEPTH } from "../config/limits.ts";
import { ConfigError } from "../ui/errors.ts";

const STEP = /\[(\d{1,9})\]|\["((?:[^"\\]|\\.)*)"\]|\['((?:[^'\\]|\\.)*)'\]|(?:^|(?!^)\.)((?:[^.[\]\\]|\\.)+)/gys;

/** Reads a place in a file, such as `servers[0].config["a.b"]` or `config\.v2`. The root is empty, or a dot. */
export function parsePath(written: string): Array<string | number> {
  const steps = [...written.matchAll(STEP)];
  const read = steps.reduce((length, [step]) => length + step.length, 0);
  if (steps.length > MAX_DEPTH) throw new ConfigError(`a path has more than ${MAX_DEPTH} steps`, "Shorten it.");
  if (read < written.length && written !== ".") {
    throw new ConfigError(
      `the path "${written}" cannot be read from "${written.slice(read)}" on`,
      'Write it like a.b[0]["c.d"].',
    );
  }
  return steps.map(([, index, double, single, bare]) =>
    index ? Number(index) : (double ?? single ?? bare)!.replace(/\\(.)/gs, "$1")
  );
}
