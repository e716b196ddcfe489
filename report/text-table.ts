// Rows of text in aligned columns, for a terminal.

/** `alignments` has an `l` or an `r` for each column. */
export function textTable(rows: string[][], alignments: string): string[] {
  const widths = [...alignments].map((_, at) => rows.reduce((most, row) => Math.max(most, row[at]?.length ?? 0), 0));
  const pad = (cell: string, at: number): string =>
    alignments[at] === "r" ? cell.padStart(widths[at]) : cell.padEnd(widths[at]);
  return rows.map((row) => `  ${row.map(pad).join("  ")}`.trimEnd());
}
