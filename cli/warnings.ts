// Shows the compiler's warnings as -w and -Werror ask.
import { CompileError, type Diagnostic } from "../cdfg/diagnostics.js";
import type { GccFlags } from "./gcc-flags.js";
import { printDiagnostics } from "./terminal.js";

/** Of gcc's names for warnings, only `cpp`, which is that of #warning, names one of ours. */
function severityOf({ message }: Diagnostic, { W = [], w }: GccFlags): "warning" | "error" | undefined {
  const last = (name: string): boolean | undefined =>
    W.findLast((flag) => flag === name || flag === `no-${name}`)?.startsWith(name);
  const isDirective = message.startsWith("#warning");
  if (w || (isDirective && last("cpp") === false)) return undefined;
  return ((isDirective ? last("error=cpp") : undefined) ?? last("error")) ? "error" : "warning";
}

/** Throws if a warning counts as an error. */
export function showCompilerNotes(notes: readonly Diagnostic[], flags: GccFlags): void {
  const shown = notes.flatMap((note): Diagnostic[] => {
    if (note.severity !== "warning") return [note];
    const severity = severityOf(note, flags);
    return severity ? [{ ...note, severity, message: note.message + (severity === "error" ? " [-Werror]" : "") }] : [];
  });
  if (shown.some(({ severity }) => severity === "error")) throw new CompileError(shown);
  printDiagnostics(shown);
}
