// Small pieces of C text that the stubs share.
import { upTo } from "../../support/lists.js";
import type { Formula, Quantity } from "../../tile/binary.js";
import { Move } from "../../tile/descriptors.js";

const WORDS_A_LINE = 12;

const MOVE_NAMES = new Map<Move, string>([
  [Move.sendHalf, "SEND_HALF"],
  [Move.sendByte, "SEND_BYTE"],
  [Move.sendSignedByte, "SEND_SIGNED_BYTE"],
  [Move.fetchHalf, "FETCH_HALF"],
  [Move.fetchByte, "FETCH_BYTE"],
]);

export function moveName(move: Move): string {
  return `MONTIUM_${MOVE_NAMES.get(move)}`;
}

export function paragraphs(...parts: string[][]): string {
  return `${parts
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join("\n"))
    .join("\n\n")}\n`;
}

/** A function or a statement with its body. */
export function block(head: string, body: string[]): string[] {
  return [`${head} {`, ...body.map((line) => `  ${line}`), "}"];
}

export function flitTable(name: string, flits: number[]): string[] {
  const lines = upTo(Math.ceil(flits.length / WORDS_A_LINE), (line) =>
    flits
      .slice(line * WORDS_A_LINE, (line + 1) * WORDS_A_LINE)
      .map((flit) => `0x${flit.toString(16).padStart(5, "0")},`)
      .join(" "),
  );
  return [`static const uint32_t ${name}[] = {`, ...lines.map((line) => `  ${line}`), "};"];
}

/** For a dividend from 0 to 2^31 - 1. RIDECORE cannot divide, so this multiplies by the reciprocal. */
export function quotientText(dividend: string, divisor: number): string {
  const bits = Math.ceil(Math.log2(divisor));
  if (2 ** bits === divisor) return bits === 0 ? dividend : `((${dividend}) >> ${bits})`;
  const reciprocal = (1n << BigInt(31 + bits)) / BigInt(divisor) + 1n;
  return `(int32_t)((uint64_t)(uint32_t)(${dividend}) * ${reciprocal}u >> ${31 + bits})`;
}

/** Quantity n is the variable `montium_qn`. */
export function formulaText(formula: Formula): string {
  const terms = formula.map(({ scale, factors }) =>
    [...(scale === 1 && factors.length > 0 ? [] : [scale]), ...factors.map((at) => `montium_q${at}`)].join(" * "),
  );
  return terms.join(" + ").replaceAll("+ -", "- ") || "0";
}

export function extremeText(which: "min" | "max", formulas: Formula[]): string {
  const [first = "0", ...others] = formulas.map(formulaText);
  return others.reduce((a, b) => `montium_${which}(${a}, ${b})`, first);
}

/**
 * Declares the quantities, and `montium_holds`, which says whether formulas may be trusted. A cell beyond `limit`
 * counts as 0, so that nothing overflows.
 */
export function quantityLines(
  quantities: Quantity[],
  assumed: Formula[],
  limit: number,
  cellText: (variable: number, cell: number) => string,
): string[] {
  const lines = quantities.flatMap((quantity, at) => {
    const name = `montium_q${at}`;
    if (quantity.kind === "cell") {
      const value = cellText(quantity.variable, quantity.cell);
      return [`int32_t ${name} = ${value};`, `if ((uint32_t)${name} > ${limit}) ${name} = montium_holds = 0;`];
    }
    return [
      `int32_t ${name} = ${formulaText(quantity.dividend)};`,
      `if (${name} < 0) ${name} = montium_holds = 0;`,
      `${name} = ${quotientText(name, quantity.divisor)};`,
    ];
  });
  return [
    "int montium_holds = 1;",
    ...lines,
    ...assumed.map((one) => `if (${formulaText(one)} < 0) montium_holds = 0;`),
  ];
}
