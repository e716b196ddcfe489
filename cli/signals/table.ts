// Columns of numbers in CSV or plain text, as spreadsheets and scripts save them, read and written line by line.
import type { Diagnostic } from "../../cdfg/diagnostics.js";
import { fromCell, type Numeric, parseNumber, plainCells, toCell } from "../../driver/data/scalars.js";
import { locate, MontiumError } from "../../support/errors.js";
import { didYouMean } from "../../support/suggest.js";
import { pieceDecoder } from "../encoding.js";
import { readPieces, startDraft } from "../files.js";
import { type Channel, columnNumber, type SignalFile, type SignalWriter } from "./signal.js";
import { type Layout, type Line, plainNumber, sniffLayout } from "./table-layout.js";

const SAMPLED_LINES = 200;
const MAX_LINE_LENGTH = 1 << 24;
/** Empty rows, comments and Excel's separator hint. A spreadsheet's `#DIV/0!` or `#N/A` is not a comment. */
const IGNORED_LINE = /^([\s,;|]*$|\s*(#(?![A-Z/0]+[!?]|N\/A)|\/\/|%)|"?sep=."?\s*$)/;
/** Either a fraction or a thousands separator, which for a C integer would be silently 1,000 times too small. */
const AMBIGUOUS = /^[-+]?[1-9]\d{0,2}[.,]\d{3}$/;

/** Headings of a column that counts the rows, and is seldom the signal itself. */
const AXIS_HEADING = /^(t|n|i|time|index|timestamp)\b/i;

function* linesOf(path: string): Generator<Line> {
  let decode: ((piece: Uint8Array) => string) | undefined;
  let rest = "";
  let number = 0;
  for (const piece of readPieces(path)) {
    decode ??= pieceDecoder(piece);
    // A CR at the end of a piece may be half of a CRLF.
    const texts = (rest + decode(piece)).split(/\r\n|\n|\r(?!$)/);
    rest = texts.pop() ?? "";
    if (rest.length > MAX_LINE_LENGTH) {
      throw new MontiumError(`${path}:${number + 1}: the line is longer than 16 MiB`, "put one sample on each line");
    }
    for (const text of texts) {
      number++;
      if (!IGNORED_LINE.test(text)) yield { number, text };
    }
  }
  if (!IGNORED_LINE.test(rest)) yield { number: number + 1, text: rest };
}

function headingsOf({ name, row }: Channel): string[] {
  return row.map(({ suffix }) => (suffix.startsWith(".") ? suffix.slice(1) : name + suffix));
}

function columnsByHeading({ headings }: Layout, names: string[]): number[] | undefined {
  const lowered = headings.map((heading) => heading.toLowerCase());
  const columns = names.map((name) =>
    headings.includes(name) ? headings.indexOf(name) : lowered.indexOf(name.toLowerCase()),
  );
  return columns.includes(-1) ? undefined : columns;
}

/** The columns to read from each row, or undefined for every number in reading order. */
function chooseColumns(file: SignalFile, channel: Channel, layout: Layout, rowCount: number): number[] | undefined {
  const { path, column } = file;
  const { name, row } = channel;
  if (column === "all") return undefined;
  if (column !== undefined) {
    const named = columnsByHeading(layout, [column]);
    if (named || /^\d+$/.test(column) || layout.headings.length === 0) {
      return named ?? [columnNumber(file, layout.width, "column")];
    }
    const help = didYouMean(column, layout.headings) ?? `its columns are ${layout.headings.join(", ")}`;
    throw new MontiumError(`${path} has no column '${column}'`, help);
  }
  const wanted = headingsOf(channel);
  const named = columnsByHeading(layout, wanted);
  if (named) return named;
  const absent = wanted.filter((heading) => !layout.headings.includes(heading));
  if (absent.length < wanted.length) throw new MontiumError(`${path} has no column '${absent[0]}' for '${name}'`);
  if (layout.numeric.length === row.length || layout.numeric.length === 1) return layout.numeric;
  if (rowCount === 1) return undefined;
  const last = layout.numeric[layout.numeric.length - 1];
  throw new MontiumError(
    `${path} has ${layout.numeric.length} columns of numbers, but '${name}' takes ${row.length}`,
    `choose one as in ${name}=${path}:${last + 1}, or read them all, row by row, with ${name}=${path}:all`,
  );
}

/** Warns of the guesses that would give wrong data without an error. */
function doubtsAbout(path: string, channel: Channel, layout: Layout, columns: number[], sample: Line[]): Diagnostic[] {
  const doubts: string[] = [];
  const axis = columns
    .map((column) => layout.headings[column] ?? "")
    .find((heading) => AXIS_HEADING.test(heading) && !headingsOf(channel).includes(heading));
  if (axis) doubts.push(`'${channel.name}' is read from the column '${axis}' of ${path}`);
  const skipped = layout.preamble > 1 ? sample[layout.preamble - 1] : undefined;
  if (skipped && /\d[.,]\d+"?\s*$/.test(skipped.text))
    doubts.push(`${path}:${skipped.number} is skipped as a heading, although it ends in a number`);
  return doubts.map((message) => ({ severity: "warning", message }));
}

export function* readTable(file: SignalFile, channel: Channel, notes: Diagnostic[]): Generator<Numeric> {
  const { path } = file;
  const { name, row } = channel;
  const lines = linesOf(path);
  let count = 0;
  let firstGap: number | undefined;
  const plain = row.map(({ type }) => plainCells(type));
  function cellOf(field: string, line: number): Numeric {
    const [index, column] = [Math.floor(count / row.length), count++ % row.length];
    const { type, suffix } = row[column];
    const mayBeWrong = firstGap !== undefined || (type.kind === "integer" && field.includes("."));
    const cell = mayBeWrong ? undefined : plain[column](parseNumber(field));
    if (cell !== undefined) return cell;
    const element = `${name}[${index}]${suffix}`;
    if (firstGap !== undefined) throw new MontiumError(`${path}:${firstGap}: '${element}' has no value`);
    try {
      if (type.kind === "integer" && AMBIGUOUS.test(field)) {
        throw new MontiumError(`'${element}' is an integer, but is given ${field}`, "write it with digits only");
      }
      return toCell(plainNumber(field), type, element, notes);
    } catch (error) {
      throw locate(error, `${path}:${line}`);
    }
  }
  function* cellsOf(part: Iterable<Line>, layout: Layout, columns: number[] | undefined): Generator<Numeric> {
    for (const { number, text } of part) {
      const fields = layout.split(text);
      if (columns && fields.length > Math.max(layout.width, layout.headings.length)) {
        throw new MontiumError(
          `${path}:${number}: ${fields.length} columns, where the lines before have ${layout.width}`,
        );
      }
      for (const field of columns?.map((column) => fields[column]) ?? fields) {
        // A column may end before the others do, but may not have holes.
        if (field) yield cellOf(field, number);
        else firstGap ??= number;
      }
    }
  }
  try {
    const sample: Line[] = [];
    for (let next = lines.next(); !next.done && sample.push(next.value) < SAMPLED_LINES; ) next = lines.next();
    const layout = sniffLayout(
      sample,
      headingsOf(channel),
      file.column === undefined && row.length === 1 && row[0].type.kind === "fixed",
    );
    if (layout.numeric.length === 0) throw new MontiumError(`${path} holds no column of numbers for '${name}'`);
    if (layout.guessedDecimalComma) {
      const help = `if they separate columns, choose one as in ${name}=${path}:2`;
      notes.push({ severity: "note", message: `the commas in ${path} are read as decimal commas`, help });
    }
    const columns = chooseColumns(file, channel, layout, sample.length - layout.preamble);
    if (file.column === undefined) notes.push(...doubtsAbout(path, channel, layout, columns ?? [], sample));
    yield* cellsOf(sample.slice(layout.preamble), layout, columns);
    yield* cellsOf(lines, layout, columns);
  } finally {
    lines.return(undefined);
  }
}

/** One array element on each line. A separator other than a space brings a header row with it. */
export function writeTable(path: string, channel: Channel, separator: string): SignalWriter {
  const { row } = channel;
  const draft = startDraft(path);
  if (separator !== " ") draft.append(`${headingsOf(channel).join(separator)}\n`);
  let count = 0;
  return {
    write(cell: Numeric): void {
      const { type } = row[count++ % row.length];
      draft.append(`${fromCell(cell, type)}${count % row.length === 0 ? "\n" : separator}`);
    },
    finish: () => draft.finish(),
  };
}
