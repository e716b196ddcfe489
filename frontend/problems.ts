// Collects diagnostics, so that one run reports several errors.
import { CompileError, type Diagnostic, type SourcePlace } from "../cdfg/diagnostics.js";
import { LimitError } from "./limits.js";

const MOST_ERRORS = 20;

/** Keyed by place and message, because inlining meets the same fault many times. */
export type Problems = Map<string, Diagnostic>;

export function errorsIn(problems: Problems): Diagnostic[] {
  return [...problems.values()].filter(({ severity }) => severity === "error");
}

export function report(problems: Problems, diagnostic: Diagnostic): void {
  const { at, message } = diagnostic;
  const key = `${at?.file.name}:${at?.line}:${at?.column}:${message}`;
  if (problems.has(key)) return;
  if (diagnostic.severity !== "error") {
    if (problems.size < MOST_ERRORS) problems.set(key, diagnostic);
  } else if (errorsIn(problems).length < MOST_ERRORS) problems.set(key, diagnostic);
  else throw new LimitError([{ severity: "note", message: `stopping after ${MOST_ERRORS} errors` }]);
}

export function reportError(problems: Problems, message: string, at: SourcePlace | undefined, help?: string): void {
  report(problems, { severity: "error", message, at, help });
}

/** The diagnostics of an error that translation can go on after. Anything else is thrown again. */
export function recover(error: unknown): Diagnostic[] {
  if (!(error instanceof CompileError) || error instanceof LimitError) throw error;
  return error.diagnostics;
}

/** Runs `work`, and reports the error that it throws. Returns whether it succeeded. */
export function attempt(problems: Problems, work: () => void): boolean {
  try {
    work();
    return true;
  } catch (error) {
    for (const diagnostic of recover(error)) report(problems, diagnostic);
    return false;
  }
}
