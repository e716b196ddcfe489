// Lowers the calls with which C gives up: `exit`, `abort`, and the printing that comes before them.
import type { Diagnostic } from "../../cdfg/diagnostics.js";
import { mayHaveEffect, type Syntax, unbracketed } from "../syntax/syntax.js";
import { enter, leave, newTarget } from "./builder.js";
import type { Lowering, Operand } from "./context.js";
import { expression } from "./expressions.js";
import { NOTHING } from "./operands.js";

const GIVES_UP = /^(exit|_[Ee]xit|quick_exit|abort|trap|__assert_(fail|func))$/;
const PRINTS = /^(v?(f|s|sn)?printf|f?puts|f?putc|putchar|perror|fwrite|fflush|fclose|va_start|va_end)$/;

/** Ends the call here, with an error that says `cause`, such as "calls exit". */
export function trap(context: Lowering, cause: string): void {
  // An empty block is never cut in two when accesses are resolved.
  enter(context, newTarget());
  if (context.live) context.traps.push({ block: context.block, cause, at: context.at });
  leave(context);
}

/** What to say about printing that does not lead to a trap. The kernel's results do not depend on its complaints. */
function printingDiagnostic(context: Lowering, name: string, args: Syntax[]): Diagnostic {
  const { at } = context;
  if (name === "perror" || args.some((arg) => unbracketed(arg).token.text === "stderr"))
    return { severity: "warning", message: "this message is left out, because the tile cannot print", at };
  if (name.startsWith("va_")) {
    const message = `'${name}' reads a variable number of arguments, which is not supported`;
    return { severity: "error", message, at, help: "pass an array and its length" };
  }
  const help = "pass data as parameters or through lanes, or name another kernel with --entry";
  return { severity: "error", message: `'${name}' does I/O, which the tile cannot do`, at, help };
}

/** Undefined for any other function. */
export function errorPathCall(context: Lowering, name: string, args: Syntax[]): Operand | undefined {
  if (GIVES_UP.test(name)) {
    trap(context, `calls ${name}`);
    return NOTHING;
  }
  if (!PRINTS.test(name) || !context.live) return undefined;
  for (const arg of args) if (mayHaveEffect(arg) && arg.token.text !== "strerror") expression(context, arg);
  context.printing.push({ block: context.block, diagnostic: printingDiagnostic(context, name, args) });
  return NOTHING;
}
