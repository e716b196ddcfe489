// Polynomials with integer coefficients in numbered symbols.

/** Maps a product of symbols, such as "0*3", to its coefficient. The constant term is under "". None is zero. */
export type Polynomial = ReadonlyMap<string, number>;

export const ZERO: Polynomial = new Map();

export function factorsOf(product: string): number[] {
  return product === "" ? [] : product.split("*").map(Number);
}

function ofTerms(terms: Iterable<[string, number]>): Polynomial {
  const sum = new Map<string, number>();
  for (const [product, scale] of terms) sum.set(product, (sum.get(product) ?? 0) + scale);
  for (const [product, scale] of sum) if (scale === 0) sum.delete(product);
  return sum;
}

export function constantOf(value: number): Polynomial {
  return ofTerms([["", value]]);
}

export function symbolOf(symbol: number): Polynomial {
  return new Map([[`${symbol}`, 1]]);
}

function asPolynomial(value: Polynomial | number): Polynomial {
  return typeof value === "number" ? constantOf(value) : value;
}

export function plus(a: Polynomial, b: Polynomial | number): Polynomial {
  return ofTerms([...a, ...asPolynomial(b)]);
}

export function times(a: Polynomial, b: Polynomial | number): Polynomial {
  if (typeof b === "number") return b === 0 ? ZERO : new Map([...a].map(([product, scale]) => [product, scale * b]));
  const merged = (left: string, right: string): string =>
    [...factorsOf(left), ...factorsOf(right)].sort((x, y) => x - y).join("*");
  return ofTerms(
    [...a].flatMap(([left, x]) => [...b].map(([right, y]): [string, number] => [merged(left, right), x * y])),
  );
}

export function minus(a: Polynomial, b: Polynomial): Polynomial {
  return plus(a, times(b, -1));
}

/** The same modulo 2^16, with each coefficient a signed word. */
export function inWords(polynomial: Polynomial): Polynomial {
  return ofTerms([...polynomial].map(([product, scale]) => [product, (scale << 16) >> 16]));
}

/** Equal polynomials have the same text. */
export function textOf(polynomial: Polynomial): string {
  return [...polynomial].sort().join(" ");
}

/** Undefined unless every coefficient is a multiple of the divisor. */
export function dividedExactly(dividend: Polynomial, divisor: number): Polynomial | undefined {
  if ([...dividend.values()].some((scale) => scale % divisor !== 0)) return undefined;
  return new Map([...dividend].map(([product, scale]) => [product, scale / divisor]));
}

/** Undefined if it has a symbol. */
export function numberIn(polynomial: Polynomial): number | undefined {
  return polynomial.size > Number(polynomial.has("")) ? undefined : (polynomial.get("") ?? 0);
}

export function areEqual(a: Polynomial, b: Polynomial): boolean {
  if (a.size !== b.size) return false;
  for (const [product, scale] of a) if (b.get(product) !== scale) return false;
  return true;
}

export function isZero(polynomial: Polynomial): boolean {
  return polynomial.size === 0;
}

/** Then it is not negative as long as no symbol is. */
export function hasNoNegativeTerm(polynomial: Polynomial): boolean {
  return [...polynomial.values()].every((scale) => scale > 0);
}

export function symbolsIn(polynomial: Polynomial): number[] {
  return [...new Set([...polynomial.keys()].flatMap(factorsOf))];
}

/** Replaces a symbol, in each term by what `value` gives for that term's coefficient. */
export function substituted(polynomial: Polynomial, symbol: number, value: (scale: number) => Polynomial): Polynomial {
  return ofTerms(
    [...polynomial].flatMap(([product, scale]) => [
      ...factorsOf(product).reduce(
        (term, factor) => times(term, factor === symbol ? value(scale) : symbolOf(factor)),
        constantOf(scale),
      ),
    ]),
  );
}

/** The polynomial as `rest + slope * symbol`. The slope still has the symbol if that occurs squared. */
export function splitBy(polynomial: Polynomial, symbol: number): { slope: Polynomial; rest: Polynomial } {
  const [slope, rest] = [new Map<string, number>(), new Map<string, number>()];
  for (const [product, scale] of polynomial) {
    const factors = factorsOf(product);
    if (factors.includes(symbol)) slope.set(factors.toSpliced(factors.indexOf(symbol), 1).join("*"), scale);
    else rest.set(product, scale);
  }
  return { slope, rest };
}

/** Those that can be the largest (`sign` 1) or the smallest (-1) while no symbol is negative. */
export function extremes(polynomials: Polynomial[], sign: 1 | -1): Polynomial[] {
  const covers = (a: Polynomial, b: Polynomial): boolean => hasNoNegativeTerm(times(minus(a, b), sign));
  return polynomials.reduce(
    (kept: Polynomial[], next) =>
      kept.some((one) => covers(one, next)) ? kept : [...kept.filter((one) => !covers(next, one)), next],
    [],
  );
}
