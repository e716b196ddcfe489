// The longest path through the cells of a flat ECP5 netlist, without wires. Routing can only make it longer.
// The delays are picoseconds at speed grade 6, from the timing database of Project Trellis.

export interface Cell {
  type: string;
  port_directions: Record<string, "input" | "output">;
  /** A net is a number, and a constant is a string. */
  connections: Record<string, (number | string)[]>;
}

const LUT = 236;
const MULTIPLIER = 3927;
const CLOCK_TO_OUTPUT: Record<string, number> = { TRELLIS_FF: 522, DP16KD: 5609 };
/** A carry cell has two bits, whose inputs are A0 to D0 and A1 to D1. */
const CARRY_CELL: Record<string, Record<string, number>> = {
  S0: { CIN: 443, 0: LUT },
  S1: { CIN: 474, 0: 714, 1: LUT },
  COUT: { CIN: 71, 0: 447, 1: 447 },
};

/** Undefined where the input does not reach the output within the cycle. */
function delayThrough(type: string, input: string, output: string): number | undefined {
  if (type === "LUT4") return LUT;
  if (type === "CCU2C") return CARRY_CELL[output][input === "CIN" ? input : input[1]];
  if (type === "TRELLIS_DPR16X4") return input === "RAD" ? LUT : undefined;
  if (type === "MULT18X18D") return /^[AB]\d+$/.test(input) ? MULTIPLIER : undefined;
  if (type in CLOCK_TO_OUTPUT) return undefined;
  throw new Error(`no delay is known for ${type}`);
}

export function logicDelayNs(cells: Cell[]): number {
  const drivers = new Map<number | string, [Cell, string]>();
  for (const cell of cells)
    for (const [port, nets] of Object.entries(cell.connections))
      if (cell.port_directions[port] === "output") for (const net of nets) drivers.set(net, [cell, port]);

  const arrivals = new Map<number | string, number>();
  function arrivalAt(net: number | string): number {
    const driver = drivers.get(net);
    if (!driver || arrivals.has(net)) return arrivals.get(net) ?? 0;
    const [{ type, connections, port_directions }, output] = driver;
    let latest = CLOCK_TO_OUTPUT[type] ?? 0;
    for (const [input, nets] of Object.entries(connections)) {
      const delay = port_directions[input] === "input" ? delayThrough(type, input, output) : undefined;
      if (delay !== undefined) latest = Math.max(latest, ...nets.map((from) => arrivalAt(from) + delay));
    }
    arrivals.set(net, latest);
    return latest;
  }
  return [...drivers.keys()].reduce((longest: number, net) => Math.max(longest, arrivalAt(net)), 0) / 1000;
}
