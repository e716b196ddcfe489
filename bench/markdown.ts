// Prints the tables of benchmarks.

export function printRow(cells: (string | number)[]): void {
  console.log(`| ${cells.map((cell) => cell.toLocaleString("en-US")).join(" | ")} |`);
}

/** All columns but the first are aligned to the right. */
export function printHeader(titles: string[]): void {
  printRow(titles);
  printRow(titles.map((_, column) => (column === 0 ? "---" : "--:")));
}

export function geometricMean(values: number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}
