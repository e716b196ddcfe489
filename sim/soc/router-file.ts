/**
 * The Annabelle's router files, as Ordelmans's thesis on the Montium simulator gives them. A router has four ports of four lanes,
 * numbered 4 * port + lane. Each line names an output lane and the code of the input lane that feeds it.
 */
import { MontiumError } from "../../support/errors.js";
import { LANES } from "../noc/fabric.js";

const PORTS = 4;

/** For each output lane, the input lane that feeds it. */
export type RouterSetting = (number | undefined)[];

export function emptySetting(): RouterSetting {
  return new Array(PORTS * LANES).fill(undefined);
}

/** Bit 0 of a code enables the lane, bits 2..1 are the input's lane, and bits 4..3 count ports from the next one on. */
function inputOf(output: number, code: number): number {
  const port = (Math.floor(output / LANES) + 1 + (code >> 3)) % PORTS;
  return port * LANES + ((code >> 1) & 3);
}

export function readRouterFile(text: string, name: string): RouterSetting {
  const setting = emptySetting();
  for (const [index, line] of text.split(/\r\n?|\n/).entries()) {
    const place = `${name}:${index + 1}`;
    const content = line.replace(/(\/\/|#).*/, "").trim();
    if (content === "") continue;
    const pair = /^(?:0x)?([\da-f]{1,8})\s+(?:0x)?([\da-f]{1,8})$/i.exec(content);
    if (!pair) throw new MontiumError(`${place}: expected an output lane and a code in hex, such as 0x0 0x09`);
    const [output, code] = [Number.parseInt(pair[1], 16), Number.parseInt(pair[2], 16)];
    if (output >= setting.length) throw new MontiumError(`${place}: a router's output lanes are 0x0 to 0xf`);
    const enabled = (code & 1) === 1;
    if (code > 0x1f || (enabled && code > 0x17)) throw new MontiumError(`${place}: codes of lanes in use end at 0x17`);
    const input = enabled ? inputOf(output, code) : undefined;
    setting[output] = undefined;
    if (input !== undefined && setting.includes(input)) {
      throw new MontiumError(
        `${place}: port ${Math.floor(input / LANES)} lane ${input % LANES} already feeds another output lane`,
        "a circuit has one receiver; let the kernel write the stream to two lanes",
      );
    }
    setting[output] = input;
  }
  return setting;
}
