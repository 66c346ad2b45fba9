import { MAX_DEPTH } from "../config/limits.ts";
import { ConfigError } from "../ui/errors.ts";

const STEP = /\.|\["((?:[^"\\]|\\.)*)"\]|\['((?:[^'\\]|\\.)*)'\]|\[(?!["'])([^\]]*)\]|((?:[^.[\]\\]|\\.)+)/gys;

/** Reads a place in a file, such as `servers[0].config["a.b"]` or `config\.v2`. The root is empty, `.` or `/`. */
export function parsePath(written: string): Array<string | number> {
  if (written === "/") return [];
  const found = [...written.matchAll(STEP)];
  const steps = found.flatMap(([, double, single, bracketed = "", bare]) => {
    const [name, inside] = [double ?? single ?? bare, bracketed.trim()];
    if (name !== undefined) return name.replace(/\\(.)/gs, "$1");
    return /^\d+$/.test(inside) ? Number(inside) : inside || [];
  });
  if (steps.length > MAX_DEPTH) throw new ConfigError(`a path has more than ${MAX_DEPTH} steps`, "Shorten it.");
  const read = found.reduce((length, [step]) => length + step.length, 0);
  if (read === written.length) return steps;
  throw new ConfigError(
    `the path "${written}" cannot be read from "${written.slice(read)}" on`,
    'Write it like a.b[0]["c.d"].',
  );
}
