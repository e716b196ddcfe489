// The statements that say how much of each array a call uses, read and written side by side.
//   quantity 0: cell 3 0        quantity 1: quotient 4 1*q0 3        assume 1*q0 -1        loaded 2*q0 | 16
import type { Binary, Extent, Formula, Quantity, Variable } from "../binary.js";
import type { Statement } from "./tokens.js";

const LARGEST_SCALE = 2 ** 31 - 1;

function formulaText(formula: Formula): string {
  return formula.map(({ scale, factors }) => [scale, ...factors.map((at) => `q${at}`)].join("*")).join(" ") || "0";
}

function parseFormula(statement: Statement): Formula {
  const formula: Formula = [];
  do {
    const term: Formula[number] = { scale: statement.number("a term's scale", -LARGEST_SCALE), factors: [] };
    while (statement.accept("*")) term.factors.push(statement.numbered("q", 0, LARGEST_SCALE));
    if (term.scale !== 0) formula.push(term);
  } while (!statement.ended && statement.peek() !== "|");
  return formula;
}

function quantityText(quantity: Quantity): string {
  if (quantity.kind === "cell") return `cell ${quantity.variable} ${quantity.cell}`;
  return `quotient ${quantity.divisor} ${formulaText(quantity.dividend)}`;
}

export function quantityLines({ quantities = [], assumed = [], reaches = [] }: Binary): string[] {
  return [
    ...quantities.map((quantity, at) => `quantity ${at}: ${quantityText(quantity)}`),
    ...assumed.map((formula) => `assume ${formulaText(formula)}`),
    ...reaches.map(
      ({ variable, end, conditions }) => `reach ${variable} ${[end, ...conditions].map(formulaText).join(" | ")}`,
    ),
  ];
}

export function extentLines({ extent }: Variable): string[] {
  return Object.entries(extent ?? {}).map(([keyword, formulas]) =>
    `  ${keyword} ${formulas.map(formulaText).join(" | ")}`.trimEnd(),
  );
}

function parseEnds(statement: Statement, { variables }: Binary, which: keyof Extent): void {
  const variable = variables.at(-1) ?? statement.fail(`'${which}' belongs under a 'variable'`);
  variable.extent ??= { loaded: [], fetched: [] };
  while (!statement.ended) {
    variable.extent[which].push(parseFormula(statement));
    statement.accept("|");
  }
}

/** By keyword, which has been taken. */
export const EXTENT_STATEMENTS: Record<string, (statement: Statement, binary: Binary) => unknown> = {
  quantity(statement: Statement, binary: Binary): void {
    binary.quantities ??= [];
    const { quantities } = binary;
    if (statement.number("its number") !== quantities.length) statement.expected(`quantity ${quantities.length} next`);
    statement.expect(":");
    const kind = statement.oneOf("a kind of quantity", ["cell", "quotient"]);
    if (kind === "cell")
      quantities.push({ kind, variable: statement.number("a variable's number"), cell: statement.number("a cell") });
    else quantities.push({ kind, divisor: statement.number("a divisor", 1), dividend: parseFormula(statement) });
  },
  assume(statement: Statement, binary: Binary): void {
    binary.assumed = [...(binary.assumed ?? []), parseFormula(statement)];
  },
  reach(statement: Statement, binary: Binary): void {
    const variable = statement.number("a variable's number");
    const [end, conditions]: [Formula, Formula[]] = [parseFormula(statement), []];
    while (statement.accept("|")) conditions.push(parseFormula(statement));
    binary.reaches = [...(binary.reaches ?? []), { variable, conditions, end }];
  },
  loaded: (statement, binary) => parseEnds(statement, binary, "loaded"),
  fetched: (statement, binary) => parseEnds(statement, binary, "fetched"),
};
