// A macro, and the body of a `call` tag, which the macro gets as `caller`.
import runtime from "nunjucks/src/runtime.js";
import { declare, type Evaluate, Frame, Locals, nameOf, type Node, type Scope } from "./state.ts";
import { SafeString } from "./values/data.ts";
import { callable } from "./values/functions.ts";

export function compileMacro(node: Node, outer: Scope, compile: (node: Node, scope: Scope) => Evaluate): Evaluate {
  // A caller's body sees the variables around it. A macro sees only those of its file's top level.
  const isCaller = node.typename === "Caller";
  const scope: Scope = { ...outer, slots: isCaller ? outer.slots.push(true) : new Frame() };
  const parameters: Node[] = [...node.args.children];
  const optional: Node[] = parameters.at(-1)?.typename === "KeywordArgs" ? parameters.pop().children : [];
  const slots = parameters.map((parameter) => declare(nameOf(parameter), scope));
  const defaults = optional.map(({ key, value }) => ({ name: nameOf(key), value: compile(value, scope) }));
  const body = scope.compileBody(node.body, scope);

  return ({ routine, locals }) => {
    const run = (args: unknown[]) => {
      const given = (args[slots.length] || {}) as Record<string, unknown>;
      const state = { routine, locals: new Locals(locals), output: { text: "" } };
      const before = routine.frame;
      const frame = routine.frame = isCaller ? before.push(true) : new Frame();
      if (Object.hasOwn(given, "caller")) frame.set("caller", given.caller);
      slots.forEach((slot, at) => {
        state.locals.own.set(slot, args[at]);
        frame.set(slot.name, args[at]);
      });
      for (const { name, value } of defaults) frame.set(name, Object.hasOwn(given, name) ? given[name] : value(state));
      body(state);
      routine.frame = before;
      return new SafeString(state.output.text);
    };
    return callable(runtime.makeMacro(
      slots.map(({ name }) => name),
      defaults.map(({ name }) => name),
      (...args: unknown[]) => scope.run.budget.nested("macros and blocks", () => run(args)),
    ));
  };
}
