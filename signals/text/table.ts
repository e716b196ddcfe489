// Reads columns of numbers from CSV or plain text, as spreadsheets and scripts save them, line by line.

import { MontiumError } from "../../support/errors.js";
import type { Numeric } from "../../support/scalars.js";
import { counted } from "../../support/wording.js";
import { ByteReader } from "../bytes.js";
import { chooseColumns, headingsOf } from "../columns.js";
import { elementName, note, type Reading, warn, withOption } from "../signal.js";
import { isNumber, radixOf } from "./numerals.js";
import { fieldReader } from "./table-cells.js";
import { checkBoundary, checkRadix, mayBeColumnNumbers, refuseOtherFormats } from "./table-doubts.js";
import { type Layout, layoutOf } from "./table-layout.js";
import { type Line, linesOf, quoted } from "./table-lines.js";

/** The layout is worked out from this many lines, which is more than the longest preamble of an instrument's export. */
const SAMPLED_LINES = 200;

/** The label of a last row that a spreadsheet has worked out from the others. */
const TOTALS = /(^|[\s,;|"])(totals?|sum|mean|average):?($|[\s,;|"])/i;

/** How the lines of one file are read. */
interface Plan {
  layout: Layout;
  /** Undefined for every number in reading order. */
  chosen: number[] | undefined;
  /** How many of the sampled lines come before the data. */
  preamble: number;
}

/** Reads the file a second time, which a pipe does not allow. */
function hasOneRowTooMany({ file, channel }: Reading): boolean {
  if (channel.elements === undefined || file.size === undefined) return false;
  let rows = 0;
  for (const _ of linesOf(new ByteReader(file.pieces()).rest(), file)) if (++rows > channel.elements + 1) break;
  return rows === channel.elements + 1;
}

/** A header row needs no mention if the user, or the variable, named one of its columns. */
function mentionPreamble(preamble: Line[], { split }: Layout, { file, channel, notes }: Reading): void {
  const names = (file.column?.split(",") ?? [channel.name, ...headingsOf(channel)]).map((name) => name.toLowerCase());
  const isNamed = (field: string): boolean => names.includes(field.toLowerCase().replace(/\.(re|im)$/, ""));
  const skipped = preamble.filter(({ text }) => !split(text).some(isNamed));
  const last = skipped.at(-1);
  if (last === undefined) return;
  const lines = skipped.length > 1 ? `lines ${skipped[0].number} to ${last.number} are` : `line ${last.number} is`;
  const mention = /\d[.,]\d+"?\s*$/.test(last.text) ? warn : note;
  mention(notes, `${file.path}: ${lines} skipped as a heading, up to ${quoted(last)}`);
}

/** A first row of numbers may still be headings: pandas' `0,1`, or `time,1,2` where only the numbers are read. */
function startsWithHeadings(sample: Line[], { layout, chosen, preamble }: Plan, reading: Reading): boolean {
  const { file, channel, notes } = reading;
  const line = sample[preamble];
  if (file.skip !== undefined || line === undefined || radixOf(file)) return false;
  const rows = sample.map(({ text }) => layout.fieldsOf(text));
  const isPandas = preamble === 0 && mayBeColumnNumbers(rows, file.path);
  const place = `${file.path}:${line.number}`;
  if (isPandas && chosen?.length === channel.row.length && hasOneRowTooMany(reading)) {
    note(notes, `${place} is skipped as the header that pandas writes, since '${channel.name}' has no room for it`);
    return true;
  }
  const fields = layout.split(line.text);
  const isWord = (column: number): boolean =>
    !chosen?.includes(column) && !!fields[column] && !isNumber(fields[column]);
  if (isPandas || (chosen && layout.numeric.some(isWord))) {
    const help = `to drop it, write ${withOption(reading, `skip=${line.number}`)}; skip=0 says that it is data`;
    warn(notes, `${place} is read as data, but ${quoted(line)} may be a header, as pandas writes one`, help);
  }
  return false;
}

function planOf(sample: Line[], comments: string[], reading: Reading): Plan {
  const { file, channel } = reading;
  refuseOtherFormats(sample, comments, file.path);
  const layout = layoutOf(sample, comments, reading);
  const { preamble } = layout;
  const rows = sample.map(({ text }) => layout.split(text));
  checkBoundary(sample, preamble, reading);
  checkRadix(sample, rows, reading);
  if (layout.numeric.length === 0) {
    const help = sample.length > 0 ? `line ${sample[0].number} is ${quoted(sample[0])}` : undefined;
    throw new MontiumError(`${file.path} holds no column of numbers for '${channel.name}'`, help);
  }
  const chosen = chooseColumns(reading, { noun: "column", ...layout, isOneRow: rows.length - preamble === 1 });
  const picked = rows.map((fields) => (chosen?.map((column) => fields[column]) ?? fields).filter(Boolean));
  checkRadix(sample, picked, reading);
  mentionPreamble(sample.slice(0, preamble), layout, reading);
  const plan = { layout, chosen, preamble };
  return startsWithHeadings(sample, plan, reading) ? { ...plan, preamble: 1 } : plan;
}

function* cellsOf(lines: Iterable<Line>, { layout, chosen }: Plan, reading: Reading): Generator<Numeric> {
  const { file, channel, notes } = reading;
  const cellOf = fieldReader(reading);
  const mostFields = Math.max(layout.width, layout.headings.length);
  let [count, lastLine, skipped] = [0, 0, 0];
  let firstSkipped: number | undefined;
  let firstGap: number | undefined;
  let lastText = "";
  for (const { number, text } of lines) {
    if (lastLine > 0 && number > lastLine + 1) {
      firstSkipped ??= lastLine + 1;
      skipped += number - lastLine - 1;
    }
    [lastLine, lastText] = [number, text];
    const fields = chosen ? layout.split(text) : layout.splitList(text);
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
  if (TOTALS.test(lastText) && firstGap === undefined)
    warn(notes, `${file.path}:${lastLine} is read as data, but looks like a row of totals`, "remove it if it is one");
  if (firstGap !== undefined) note(notes, `${file.path} has no values for '${channel.name}' from line ${firstGap} on`);
  if (skipped > 0)
    note(notes, `${file.path}:${firstSkipped}: skipped ${counted(skipped, "line")} between the rows, empty or comment`);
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
  return cellsOf(joined(sample.slice(plan.preamble), lines), plan, reading);
}
