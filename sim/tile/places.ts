// Says where the tile is, and what a word is, in terms of the user's C.
import type { Binary, SourceLine } from "../../tile/binary.js";
import { cellName, nameOf } from "../../tile/cells.js";
import { locationAt, locationName, placedWords } from "../../tile/locations.js";
import { RESET } from "./poison.js";

export function sourceLinesAt({ debug }: Binary, configuration: number, line: number): SourceLine[] {
  return (debug.lineSources[configuration]?.[line] ?? []).map((index) => debug.sourceLines[index]);
}

/** Such as `sequencer line 7 of configuration 2 (fir.c:12, fir.c:13)`. */
export function describeLine(binary: Binary, configuration: number, line: number): string {
  const sources = sourceLinesAt(binary, configuration, line).map((source) => `${source.file}:${source.line}`);
  const part = binary.configurations.length > 1 ? ` of configuration ${configuration}` : "";
  return `sequencer line ${line}${part}${sources.length > 0 ? ` (${sources.join(", ")})` : ""}`;
}

/** Such as `'tmp[4]' (m3[17])`, or only the place if no variable lives there for good. */
function describeWord({ parameters, variables, debug }: Binary, address: number): string {
  const place = locationName(locationAt(parameters, address));
  const residents = [
    ...debug.locals.filter(({ validAt }) => !validAt),
    ...variables.map((variable) => ({ name: nameOf(variable), type: variable.type, placements: variable.results })),
  ];
  for (const { name, type, placements } of residents) {
    const found = placedWords(parameters, placements).find((word) => word.address === address);
    if (found) return `'${cellName(name, type, found.cell)}' (${place})`;
  }
  return place;
}

export function describePoison(binary: Binary, poison: number): string {
  if (poison === RESET) return "it stems from an address, ALU output or status bit that this configuration has not set";
  return `it stems from ${describeWord(binary, poison - 1)}, which was never written`;
}
