// The `for` tag.
import { compileExpression } from "../expressions.ts";
import { unsupported } from "../refusal.ts";
import { declare, type Execute, nameOf, type Node, type Scope, type Slot, type State } from "../state.ts";
import { isText, requireData, SafeString } from "../values/data.ts";
import { memberOf } from "../values/members.ts";

type Loop = (state: State, whole: unknown) => void;

export function compileFor(node: Node, outer: Scope, compileElse: (body: Node, scope: Scope) => Execute): Execute {
  const { budget } = outer.run;
  const scope = { ...outer, slots: outer.slots.push() };
  const evaluate = compileExpression(node.arr, scope);
  const names: string[] = (node.name.children ?? [node.name]).map(nameOf);
  // A loop over nothing leaves this as the round before left it, and then skips its `else`. So does Nunjucks.
  const count = { name: "the loop's length" };
  const declared: Slot[] = [];

  /** `rowsOf` gives something with a length, which `push` can change, and the values of each round. */
  const compileLoop = (
    bound: string[],
    isInFrame: boolean,
    rowsOf: (whole: unknown) => [{ length: number }, (index: number) => unknown[]],
  ): Loop => {
    const slots = bound.map((name) => declare(name, scope));
    declared.push(...slots);
    const body = scope.compileBody(node.body, scope);
    return (state, whole) => {
      const [rows, rowAt] = rowsOf(whole);
      const [{ length }, { frame }, loop] = [rows, state.routine, {}];
      if (length !== undefined && typeof length !== "number") {
        throw unsupported("a loop over a map with the key length");
      }
      state.locals.own.set(count, length);
      for (let index = 0; index < rows.length; index++) {
        budget.step();
        rowAt(index).forEach((value, at) => {
          state.locals.own.set(slots[at]!, value);
          if (isInFrame) frame.set(bound[at]!, value);
        });
        if ((frame.variables.loop ??= loop) !== loop) {
          throw unsupported("a variable named loop in a loop", "Rename it.");
        }
        const [revindex, first, last] = [length - index, index === 0, index === length - 1];
        Object.assign(loop, {
          index: index + 1,
          index0: index,
          revindex,
          revindex0: revindex - 1,
          first,
          last,
          length,
        });
        body(state);
      }
    };
  };

  const items = (whole: unknown) => whole as unknown[];
  let loop: Loop;
  if (names.length === 1) loop = compileLoop(names, true, (whole) => [items(whole), (index) => [items(whole)[index]]]);
  else {
    // Nunjucks compiles the body twice, and forgets to put the names of the first into the frame.
    const overList = compileLoop(
      names,
      false,
      (whole) => [items(whole), (index) => unpacked(items(whole)[index], names)],
    );
    const overMap = compileLoop(names.slice(0, 2), true, (whole) => {
      if (isText(whole)) budget.reserve(whole.length * 64);
      const entries = Object.entries(whole as object);
      return [entries, (index) => entries[index]!];
    });
    loop = (state, whole) => (Array.isArray(whole) ? overList : overMap)(state, whole);
  }
  const otherwise = node.else_ && compileElse(node.else_, scope);

  return (state) => {
    const { routine } = state;
    const before = routine.frame;
    routine.frame = before.push();
    for (const slot of declared) if (!state.locals.own.has(slot)) state.locals.own.set(slot, undefined);
    const whole = requireData(evaluate(state));
    if (whole) loop(state, whole instanceof SafeString ? [...budget.checked(String(whole))] : whole);
    if (!state.locals.own.get(count)) otherwise?.(state);
    routine.frame = before;
  };
}

function unpacked(item: unknown, names: string[]): unknown[] {
  if (item === undefined || item === null) throw new Error(`an empty item cannot be split into ${names.join(", ")}`);
  return names.map((_, at) => memberOf(item, String(at)));
}
