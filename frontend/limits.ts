// How much source the frontend takes. Each limit is far above real use and keeps time, memory and the stack bounded.
import { CompileError, type SourcePlace } from "../cdfg/diagnostics.js";
import { grouped } from "../support/wording.js";

const LIMITS = {
  sourceSize: [8_000_000, "characters of source, counting each #include"],
  includes: [10_000, "#include directives"],
  includeDepth: [100, "nested #include directives"],
  expansion: [2_000_000, "tokens from macro expansion"],
  tokenLength: [100_000, "characters in a token that macros build"],
  macroNesting: [200, "nested macro arguments"],
  tokens: [1_000_000, "tokens in a preprocessed file"],
  nesting: [300, "levels of nested expressions, statements and calls"],
  typeNesting: [100, "levels of nested types"],
  work: [500_000, "expressions, statements and operations after inlining"],
  objects: [30_000, "variables after inlining"],
  cells: [1_048_576, "scalars in one variable"],
  totalCells: [8_388_608, "scalars in all variables"],
} as const;

type Limit = keyof typeof LIMITS;

/** Unlike other errors, this one ends the translation at once. */
export class LimitError extends CompileError {}

export function enforce(limit: Limit, amount: number, at: SourcePlace | undefined, help?: string): void {
  const [most, what] = LIMITS[limit];
  if (amount <= most) return;
  const message = `this goes past the limit of ${grouped(most)} ${what}`;
  throw new LimitError([{ severity: "error", message, at, help }]);
}
