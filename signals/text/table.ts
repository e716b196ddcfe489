// Reads columns of numbers from CSV or plain text, as spreadsheets and scripts save them, line by line.

import { MontiumError } from "../../support/errors.js";
import type { Numeric } from "../../support/scalars.js";
import { counted } from "../../support/wording.js";
import { ByteReader } from "../bytes.js";
import { chooseColumns, headingsOf, isImaginaryFirst } from "../columns.js";
import { elementName, note, type Reading } from "../signal.js";
import { displayHeadLength, factorIn, isCaption, withoutCaptions } from "./matlab-display.js";
import { markDigits, radixOf } from "./numerals.js";
import { fieldReader } from "./table-cells.js";
import {
  checkFirstRow,
  checkHexRows,
  checkRadix,
  mayBeColumnNumbers,
  mentionColumnNumbers,
  mentionPreamble,
  refuseMemoryImages,
  refuseOctaveTypes,
} from "./table-doubts.js";
import { type Layout, sniffLayout } from "./table-layout.js";
import { type Line, linesOf, quoted } from "./table-lines.js";

/** The layout is worked out from this many lines, which is more than the longest preamble of an instrument's export. */
const SAMPLED_LINES = 200;

/** How the lines of one file are read. */
interface Plan {
  layout: Layout;
  /** Undefined for every number in reading order. */
  chosen: number[] | undefined;
  /** How many of the sampled lines come before the data. */
  preamble: number;
  /** What MATLAB's scale line says. */
  factor?: number;
  /** The data is one row, cut into blocks under captions. */
  hasCaptions: boolean;
}

function layoutOf(sample: Line[], comments: string[], reading: Reading): Layout {
  const { file, channel, notes } = reading;
  const { name, row } = channel;
  const layout = sniffLayout(
    sample.map(({ text }) => text),
    comments,
    {
      headings: headingsOf(channel),
      isOneReal: file.column === undefined && row.length === 1 && row[0].type.kind === "fixed" && !radixOf(file),
      isImaginaryFirst: isImaginaryFirst(channel),
      rewrite: radixOf(file) && markDigits,
    },
  );
  if (layout.guessedDecimalComma)
    note(
      notes,
      `the commas in ${file.path} are read as decimal commas`,
      `if they separate columns, choose one as in ${name}=${file.path}:2`,
    );
  return layout;
}

/** Reads the file a second time, which a pipe does not allow. */
function hasOneRowTooMany({ file, channel }: Reading): boolean {
  if (channel.elements === undefined || file.size === undefined) return false;
  let rows = 0;
  for (const _ of linesOf(new ByteReader(file.pieces()).rest(), file)) if (++rows > channel.elements + 1) break;
  return rows === channel.elements + 1;
}

/** MATLAB's factor, if one of the lines before the data gives it. */
function factorAmong(preamble: Line[], { file, notes }: Reading): number | undefined {
  const [factor] = preamble.flatMap(({ text }) => factorIn(text) ?? []);
  if (factor === undefined) return undefined;
  const help = "a display shows only a few digits; writematrix saves them all";
  note(notes, `the numbers in ${file.path} are multiplied by ${factor}, as its scale line says`, help);
  return Number(factor);
}

function planOf(sample: Line[], comments: string[], reading: Reading): Plan {
  const { file, channel } = reading;
  refuseMemoryImages(sample, file.path);
  refuseOctaveTypes(comments, file.path);
  const head = displayHeadLength(sample);
  const hasCaptions = head > 0 && isCaption(sample[head - 1]);
  const body = hasCaptions ? sample.slice(head, head + 1) : sample.slice(head);
  const layout = layoutOf(body, comments, reading);
  const rows = body.map(({ text }) => layout.split(text));
  checkHexRows(body, rows, reading);
  if (layout.numeric.length === 0) {
    checkRadix(body, rows, rows.length > 1, reading);
    throw new MontiumError(
      `${file.path} holds no column of numbers for '${channel.name}'`,
      sample.length > 0 ? `line ${sample[0].number} is ${quoted(sample[0])}` : undefined,
    );
  }
  const isOneRow = rows.length - layout.preamble === 1;
  const chosen =
    hasCaptions && file.column === undefined
      ? undefined
      : chooseColumns(reading, { noun: "column", ...layout, isOneRow });
  const picked = rows.map((fields) => (chosen?.map((column) => fields[column]) ?? fields).filter(Boolean));
  if (!radixOf(file)) checkRadix(body, picked, layout.preamble > 0, reading);
  let preamble = head + layout.preamble;
  mentionPreamble(sample.slice(0, preamble), layout, reading);
  if (chosen && preamble < sample.length) checkFirstRow(sample[preamble], layout, chosen, reading);
  if (
    preamble === 0 &&
    !radixOf(file) &&
    mayBeColumnNumbers(
      sample.map(({ text }) => layout.fieldsOf(text)),
      reading,
    )
  ) {
    if (chosen?.length === channel.row.length && hasOneRowTooMany(reading)) preamble = 1;
    mentionColumnNumbers(sample[0], preamble === 1, reading);
  }
  return { layout, chosen, preamble, factor: factorAmong(sample.slice(0, head), reading), hasCaptions };
}

function* cellsOf(
  lines: Iterable<Line>,
  { layout, chosen, factor, hasCaptions }: Plan,
  reading: Reading,
): Generator<Numeric> {
  const { file, channel, notes } = reading;
  const cellOf = fieldReader(reading, factor);
  const mostFields = Math.max(layout.width, layout.headings.length);
  let [count, lastLine, skipped] = [0, 0, 0];
  let firstSkipped: number | undefined;
  let firstGap: number | undefined;
  for (const line of lines) {
    const { number, text } = line;
    if (lastLine > 0 && number > lastLine + 1 && !hasCaptions) {
      firstSkipped ??= lastLine + 1;
      skipped += number - lastLine - 1;
    }
    lastLine = number;
    const fields = chosen ? layout.split(text) : layout.splitList(text);
    if (fields.at(-1) === "*")
      throw new MontiumError(
        `${file.path}:${number}: the scale line ${quoted(line)} starts a second matrix`,
        "give each variable a file of its own",
      );
    if (chosen && fields.length > mostFields)
      throw new MontiumError(
        `${file.path}:${number}: ${fields.length} columns, where the lines before have ${layout.width}`,
      );
    for (const field of chosen?.map((column) => fields[column]) ?? fields) {
      // A column may end before the others do, but may not have holes.
      if (!field) firstGap ??= number;
      else if (firstGap === undefined) yield cellOf(field, count++, number);
      else throw new MontiumError(`${file.path}:${firstGap}: '${elementName(channel, count)}' has no value`);
    }
  }
  if (firstGap !== undefined) note(notes, `${file.path} has no values for '${channel.name}' from line ${firstGap} on`);
  if (skipped > 0)
    note(
      notes,
      `${file.path}:${firstSkipped}: skipped ${counted(skipped, "line")} between the rows that ${skipped > 1 ? "are empty or comments" : "is empty or a comment"}`,
    );
}

function* joined(first: Line[], rest: Iterable<Line>): Generator<Line> {
  yield* first;
  yield* rest;
}

export function readTable(reader: ByteReader, reading: Reading): Generator<Numeric> {
  const comments: string[] = [];
  const lines = linesOf(reader.rest(), reading.file, comments);
  const sample: Line[] = [];
  for (let next = lines.next(); !next.done && sample.push(next.value) < SAMPLED_LINES; ) next = lines.next();
  const plan = planOf(sample, comments, reading);
  const data = joined(sample.slice(plan.preamble), lines);
  return cellsOf(plan.hasCaptions ? withoutCaptions(data, reading.file.path) : data, plan, reading);
}
