import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { createKernel } from "../../sim/noc/cells/kernel.js";
import { staticSchedule } from "../../sim/noc/cells/schedule.js";
import { guarVcNetwork } from "../../sim/noc/routers/guarvc.js";
import { createTerminals } from "../../sim/noc/terminals.js";
import { configOf, deliver, packetLists } from "./networks.js";

/** Roodenburg's mesh: each cell signals each neighbour, and in the worst case the neighbour's answer follows that. */
function mesh(width, height, answers) {
  const cells = Array.from({ length: width * height }, () => ({ inputs: [], outputs: [], combinational: [] }));
  const paths = [];
  let wires = 0;
  const link = (from, to) => {
    cells[from].outputs.push(wires);
    cells[to].inputs.push(wires);
    return wires++;
  };
  for (const a of cells.keys()) {
    for (const b of cells.keys()) {
      if (Math.abs(a - b) !== width && (Math.abs(a - b) !== 1 || Math.floor(a / width) !== Math.floor(b / width)))
        continue;
      const request = link(a, b);
      if (answers) cells[b].combinational.push([request, link(b, a)]);
      paths.push(answers ? [a, b, a] : [a, b]);
    }
  }
  return { cells, wires, paths };
}

const holds = (schedule, path) =>
  schedule.reduce((found, cell) => found + (cell === path[found] ? 1 : 0), 0) === path.length;

describe("static schedules", () => {
  // The thesis gives 14 for the best case of 3x3, but the four side cells, the other five and the sides again suffice.
  it.each([
    [2, 2, 6, 8],
    [3, 2, 9, 12],
    [4, 2, 12, 16],
    [3, 3, 13, 18],
    [16, 16, 384, 512],
  ])("cover every path of a %ix%i mesh in %i and %i evaluations", (width, height, best, worst) => {
    const lengths = [false, true].map((answers) => {
      const { cells, wires, paths } = mesh(width, height, answers);
      const schedule = staticSchedule(cells, wires);
      expect(paths.filter((path) => !holds(schedule, path))).toEqual([]);
      return schedule.length;
    });
    expect(lengths).toEqual([best, worst]);
  });

  it("refuse a combinational loop", () => {
    const cells = [0, 1].map((wire) => ({ inputs: [wire], outputs: [1 - wire], combinational: [[wire, 1 - wire]] }));
    expect(() => staticSchedule(cells, 2)).toThrow("combinational loop");
  });
});

describe("the kernel", () => {
  const idle = () => {};

  it("lands only the writes of a cell's last evaluation, and then leaves clean cells alone", () => {
    // Cell 1 writes to the address on the wire from cell 0, and is made to go first.
    const cells = [
      { inputs: [], outputs: [0], combinational: [] },
      { inputs: [0], outputs: [], combinational: [] },
    ];
    const kernel = createKernel({ cells, wires: 1, stateWords: 3, maxWrites: 1, roundRobin: [1, 0] });
    const evaluations = [];
    for (let cycle = 0; cycle < 4; cycle++) {
      kernel.settle((cell) => {
        evaluations.push(`${cycle}:${cell}`);
        if (cell === 0) kernel.drive(0, 2);
        else kernel.write(kernel.wires[0], 7);
      });
      kernel.tick(idle);
    }
    expect([...kernel.state]).toEqual([0, 0, 7]);
    expect(evaluations).toEqual(["0:1", "0:0", "0:1", "1:1"]);
  });

  it("settles any acyclic circuit as round robin does, a cell wired to itself included", () => {
    // Wire w is driven by cell w % 5 and read by one cell; it follows those lower wires that its driver reads.
    const circuits = fc.array(fc.nat(4), { minLength: 6, maxLength: 14 });
    const property = fc.property(circuits, fc.shuffledSubarray([0, 1, 2, 3, 4], { minLength: 5 }), (readers, order) => {
      const cells = [0, 1, 2, 3, 4].map((cell) => {
        const inputs = [...readers.keys()].filter((wire) => readers[wire] === cell);
        const outputs = [...readers.keys()].filter((wire) => wire % 5 === cell);
        return {
          inputs,
          outputs,
          combinational: inputs.flatMap((from) => outputs.filter((to) => to > from).map((to) => [from, to])),
        };
      });
      const trace = (roundRobin) => {
        const { wires, state, drive, write, settle, tick } = createKernel({
          cells,
          wires: readers.length,
          stateWords: 5,
          maxWrites: 1,
          roundRobin,
        });
        const mix = (cell, below) =>
          cells[cell].inputs.reduce(
            (sum, wire) => (wire < below ? (sum * 31 + wires[wire]) % 1009 : sum),
            state[cell] + cell + 1,
          );
        return Array.from({ length: 6 }, () => {
          settle((cell) => {
            for (const wire of cells[cell].outputs) drive(wire, mix(cell, wire));
            write(cell, mix(cell, readers.length));
          });
          tick(idle);
          return [...state, ...wires];
        });
      };
      expect(trace(undefined)).toEqual(trace(order));
    });
    fc.assert(property, { seed: 11, numRuns: 50 });
  });

  it("gives a mesh of routers the same trace by schedule as by round robin in any order", () => {
    const config = configOf("topology=mesh k={4,3} routing_function=dor router=guarvc num_vcs=2 vc_buf_size=2");
    const property = fc.property(
      packetLists,
      fc.shuffledSubarray([...Array(12).keys()], { minLength: 12 }),
      (packets, order) => {
        const build = (_config, topology, receive) =>
          guarVcNetwork(config, topology, createTerminals(12, 24, 1000, receive), order);
        expect(deliver(config, packets, { build }).arrivals).toEqual(deliver(config, packets).arrivals);
      },
    );
    fc.assert(property, { seed: 9, numRuns: 12 });
  });
});
