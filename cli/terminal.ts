// What every command shows on standard error: diagnostics, failures and progress, in colour on a terminal.
import { CompileError, type Diagnostic, formatDiagnostic } from "../cdfg/diagnostics.js";
import { MontiumError, UsageError } from "../support/errors.js";

export { UsageError };

const STYLES = { bold: "1", red: "1;31", green: "1;32", yellow: "1;33", cyan: "1;36" };
const LABEL_STYLES: Record<string, keyof typeof STYLES> = { error: "red", warning: "yellow" };
const PROGRESS_DELAY_MS = 1000;
const PROGRESS_INTERVAL_MS = 200;

export function paint(stream: NodeJS.WriteStream, style: keyof typeof STYLES, text: string): string {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  const wanted = FORCE_COLOR ? FORCE_COLOR !== "0" : stream.isTTY && TERM !== "dumb";
  return wanted && !NO_COLOR ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text;
}

let progressShown = false;

export function clearProgress(): void {
  if (progressShown) process.stderr.write("\r\x1b[K");
  progressShown = false;
}

/** Returns a function that shows its text on the terminal's last line, once the work has taken a second. */
export function progressLine(): (text: string) => void {
  let due = performance.now() + PROGRESS_DELAY_MS;
  return (text) => {
    if (!process.stderr.isTTY || performance.now() < due) return;
    due = performance.now() + PROGRESS_INTERVAL_MS;
    progressShown = true;
    process.stderr.write(`\r${text}\x1b[K`);
  };
}

function printMessage(text: string): void {
  clearProgress();
  const coloured = text
    // Messages quote users' files, whose control characters must not steer the terminal.
    .replace(/[^\P{Cc}\t\n]/gu, "\uFFFD")
    .replace(/(?<=^(?: {2}|\S.*?:\d+:\d+: )?)(error|warning|note|help):/gm, (label, word: string) =>
      paint(process.stderr, LABEL_STYLES[word] ?? "cyan", label),
    )
    .replace(/\^~*$/gm, (caret) => paint(process.stderr, "green", caret));
  process.stderr.write(`${coloured}\n`);
}

export function printDiagnostics(diagnostics: readonly Diagnostic[]): void {
  for (const diagnostic of diagnostics) printMessage(formatDiagnostic(diagnostic));
}

/** Explains why a command failed, and returns its exit status. */
export function printFailure(error: unknown): number {
  if (error instanceof CompileError) printMessage(error.message);
  else if (error instanceof MontiumError) {
    printDiagnostics([{ severity: "error", message: error.message, help: error.help }]);
  } else {
    const message = `internal error: ${error instanceof Error ? error.message : String(error)}`;
    const help = "this is a fault in montium; please report it with your input. MONTIUM_DEBUG=1 shows where it arose";
    printDiagnostics([{ severity: "error", message, help }]);
  }
  if (process.env.MONTIUM_DEBUG && error instanceof Error) process.stderr.write(`${error.stack}\n`);
  return error instanceof UsageError ? 2 : 1;
}
