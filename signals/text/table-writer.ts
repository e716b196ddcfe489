// Writes a signal as text, with one array element on each line.
import { fromCell, type Numeric } from "../../support/scalars.js";
import { headingsOf } from "../columns.js";
import { extensionOf } from "../foreign-formats.js";
import type { SignalWriter, Writing } from "../signal.js";
import { digitsOfCell, radixOf } from "./numerals.js";

const PIECE_LENGTH = 1 << 16;
const SEPARATORS: ReadonlyMap<string, string> = new Map([
  ["csv", ","],
  ["tsv", "\t"],
]);

/** CSV and TSV get a header row, unless they hold hex, where a name such as `a` would read back as a number. */
export function writeTable({ file, channel, start }: Writing): SignalWriter {
  const { row } = channel;
  const separator = SEPARATORS.get(extensionOf(file.path)) ?? " ";
  const radix = radixOf(file);
  const draft = start();
  let text = separator !== " " && radix === undefined ? `${headingsOf(channel).join(separator)}\n` : "";
  let count = 0;
  function flush(): void {
    draft.append(new TextEncoder().encode(text));
    text = "";
  }
  return {
    write(cell: Numeric): void {
      const { type } = row[count++ % row.length];
      text += radix ? digitsOfCell(cell, radix, type) : fromCell(cell, type);
      text += count % row.length === 0 ? "\n" : separator;
      if (text.length >= PIECE_LENGTH) flush();
    },
    finish(): void {
      flush();
      draft.finish();
    },
  };
}
