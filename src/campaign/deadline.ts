import { createContext, Script } from "node:vm";

const context = createContext({});
const script = new Script("work()");

/** Runs work that never yields, and gives up on it after a time. Undefined then. */
export function within(milliseconds: number, work: () => string): string | undefined {
  context.work = work;
  try {
    return script.runInContext(context, { timeout: milliseconds });
  } catch (error) {
    if ((error as { code?: string }).code === "ERR_SCRIPT_EXECUTION_TIMEOUT") return undefined;
    throw error;
  }
}
