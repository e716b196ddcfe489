// Errors and notes that point into the user's source.
import { MontiumError } from "../support/errors.js";

export interface SourceFile {
  name: string;
  text: string;
}

/** `line` and `column` count from 1; `length` is how many characters the caret underlines. */
export interface SourcePlace {
  file: SourceFile;
  line: number;
  column: number;
  length: number;
}

export interface Diagnostic {
  severity: "error" | "warning" | "note";
  message: string;
  at?: SourcePlace;
  help?: string;
}

export function sourceLineOf(at: SourcePlace): string {
  return at.file.text.split(/\r\n|\r|\n/, at.line)[at.line - 1] ?? "";
}

/** How much of a long line is shown on each side of the caret. */
const CONTEXT = 80;

/** The source line, and a caret under it. */
function excerpt(at: SourcePlace): string[] {
  // A control character could make a terminal do anything.
  const line = sourceLineOf(at).replace(/[^\P{Cc}\t]/gu, "?");
  const isLong = line.length > 2 * CONTEXT;
  const start = isLong ? Math.max(0, at.column - 1 - CONTEXT) : 0;
  const end = isLong ? at.column - 1 + CONTEXT : line.length;
  const before = (start > 0 ? "..." : "") + line.slice(start, at.column - 1);
  const after = line.slice(at.column - 1, end);
  // Tabs are kept, so that the caret lands right at any tab width.
  const indent = [...before].map((letter) => (letter === "\t" ? "\t" : " ")).join("");
  const underline = "~".repeat(Math.max(0, Math.min(at.length, after.length) - 1));
  return [
    `  ${at.line} | ${before}${after}${end < line.length ? "..." : ""}`,
    `  ${" ".repeat(String(at.line).length)} | ${indent}^${underline}`,
  ];
}

export function formatDiagnostic({ severity, message, at, help }: Diagnostic): string {
  const head = `${at ? `${at.file.name}:${at.line}:${at.column}: ` : ""}${severity}: ${message}`;
  return [head, ...(at ? excerpt(at) : []), ...(help ? [`  help: ${help}`] : [])].join("\n");
}

/** The source was rejected. The message is the formatted diagnostics. */
export class CompileError extends MontiumError {
  override readonly name: string = "CompileError";
  readonly diagnostics: Diagnostic[];

  constructor(diagnostics: Diagnostic[]) {
    super(diagnostics.map(formatDiagnostic).join("\n"));
    this.diagnostics = diagnostics;
  }
}

export function reject(message: string, at: SourcePlace | undefined, help?: string): never {
  throw new CompileError([{ severity: "error", message, at, help }]);
}

/** The result of `action`, or the reason for which it rejects its input. */
export function unlessRejected<Result>(action: () => Result): Result | CompileError {
  try {
    return action();
  } catch (error) {
    if (error instanceof CompileError) return error;
    throw error;
  }
}
