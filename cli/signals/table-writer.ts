// Writes a signal as text, with one array element on each line.
import { fromCell, type Numeric } from "../../driver/data/scalars.js";
import { startDraft } from "../files.js";
import { extensionOf } from "../foreign-formats.js";
import { headingsOf } from "./columns.js";
import { digitsOfCell, radixOf } from "./numerals.js";
import type { Channel, SignalFile, SignalWriter } from "./signal.js";

const SEPARATORS: ReadonlyMap<string, string> = new Map([
  ["csv", ","],
  ["tsv", "\t"],
]);

/** CSV and TSV get a header row, unless they hold hex, where a name such as `a` would read back as a number. */
export function writeTable(file: SignalFile, channel: Channel): SignalWriter {
  const { row } = channel;
  const separator = SEPARATORS.get(extensionOf(file.path)) ?? " ";
  const radix = radixOf(file);
  const draft = startDraft(file.path);
  if (separator !== " " && radix === undefined) draft.append(`${headingsOf(channel).join(separator)}\n`);
  let count = 0;
  return {
    write(cell: Numeric): void {
      const { type } = row[count++ % row.length];
      const text = radix ? digitsOfCell(cell, radix, type) : fromCell(cell, type);
      draft.append(`${text}${count % row.length === 0 ? "\n" : separator}`);
    },
    finish: () => draft.finish(),
  };
}
