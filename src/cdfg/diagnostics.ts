// Errors and notes that point into the user's source.
import { MontiumError } from "../tile/errors.js";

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

export function formatDiagnostic({ severity, message, at, help }: Diagnostic): string {
  const lines = [`${at ? `${at.file.name}:${at.line}:${at.column}: ` : ""}${severity}: ${message}`];
  if (at) {
    const text = sourceLineOf(at);
    // Tabs are kept, so that the caret lands right at any tab width.
    const indent = [...text.slice(0, at.column - 1)].map((letter) => (letter === "\t" ? "\t" : " ")).join("");
    const underline = "~".repeat(Math.max(0, Math.min(at.length, text.length - at.column + 1) - 1));
    lines.push(`  ${at.line} | ${text}`, `  ${" ".repeat(String(at.line).length)} | ${indent}^${underline}`);
  }
  if (help) lines.push(`  help: ${help}`);
  return lines.join("\n");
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
