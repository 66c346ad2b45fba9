// The variables of templates: which value wins, and filling it in.
import { growthMeter } from "../../config/limits.ts";
import { decodeExactly } from "../../merge/encoding.ts";
import { ConfigError } from "../../ui/errors.ts";
import { didYouMean } from "../../ui/suggest.ts";
import { equalsIgnoringCase } from "../../ui/text.ts";
import type { Note } from "../model.ts";
import type { Piece, Variables, Vars } from "./layer.ts";
import { otherValue } from "./notes.ts";

const VARIABLE = /__COMMON_REPO__([A-Za-z_]\w{0,255}?)__/g;

/** The variables after one list of operations. With an `offer`, the list is a `with`. */
export function cascaded(
  own: Vars,
  inherited: Variables[],
  offer: Variables | undefined,
  isConsumer: boolean,
): Variables {
  const tables = inherited.map(({ commonRepoVars }) => commonRepoVars);
  const ancestorVars: Vars = offer?.ancestorVars ?? Object.assign({}, ...tables);
  return {
    vars: Object.assign({}, offer?.vars, ...inherited.map(({ vars }) => vars), own),
    commonRepoVars: isConsumer && !offer
      ? Object.assign({}, ...tables.toReversed(), own)
      : { ...offer?.commonRepoVars, ...own, ...ancestorVars },
    ancestorVars,
  };
}

export function filled(
  bytes: Uint8Array,
  { isTemplate, ifTemplate, origin, from, vars: own }: Piece,
  { vars: shared, commonRepoVars }: Variables,
  tell: (note: Note) => void,
): Uint8Array {
  const decoded = isTemplate || ifTemplate ? decodeExactly(bytes) : undefined;
  if (!isTemplate && ifTemplate && decoded?.text.match(VARIABLE)) tell(ifTemplate);
  if (!isTemplate || !decoded) return bytes;
  const vars = new Map(Object.entries({ ...shared, ...own }));
  const [added, seen] = [growthMeter(), new Set<string>()];
  return decoded.encode(decoded.text.replace(VARIABLE, (_, name: string) => {
    const value = vars.get(name) ?? [...vars].findLast(([other]) => equalsIgnoringCase(other, name))?.[1];
    if (value === undefined) {
      throw new ConfigError(
        `${origin}${from ? ` of ${from}` : ""} uses the variable ${name}, which is not set`,
        didYouMean(name, vars.keys()) ?? "Set it under template-vars.",
      );
    }
    if (!seen.has(name) && Object.hasOwn(commonRepoVars, name) && commonRepoVars[name] !== value) {
      tell(otherValue(from ?? origin, name, value, commonRepoVars[name]!));
    }
    seen.add(name);
    return added(value);
  }));
}
