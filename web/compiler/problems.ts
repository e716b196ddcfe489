// Diagnostics and exceptions in the form that the page shows.
import { CompileError, type Diagnostic } from "../../cdfg/diagnostics.js";
import { MontiumError } from "../../support/errors.js";
import type { Problem } from "../messages.js";

export function problemOf({ at, ...diagnostic }: Diagnostic): Problem {
  return { ...diagnostic, at: at && { ...at, file: at.file.name } };
}

/** The workbench has no option for its limit of cycles. */
function helpOf({ help }: MontiumError): string | undefined {
  return help?.includes("--max-cycles")
    ? "the workbench stops there; to let it run on, use montium run --max-cycles"
    : help;
}

export function problemsIn(error: unknown): Problem[] {
  if (error instanceof CompileError) return error.diagnostics.map(problemOf);
  if (error instanceof MontiumError) return [{ severity: "error", message: error.message, help: helpOf(error) }];
  const message = `internal error: ${error instanceof Error ? error.message : String(error)}`;
  return [{ severity: "error", message, help: "this is a fault in montium; please report it with this page's link" }];
}
