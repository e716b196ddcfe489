// Links between tiles, deadlocks, the Annabelle's routers and chip descriptions. The hosts are lists of accesses.
import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { Assembler, ZERO } from "../../backend/host/assembler.js";
import { floorplanOf, readChip } from "../../cli/soc/chip-file.js";
import { configurationMessages } from "../../driver/chip/messages.js";
import { NO_FLIT } from "../../sim/noc/fabric.js";
import { Annabelle } from "../../sim/soc/annabelle.js";
import { Chip } from "../../sim/soc/chip.js";
import { annabelleFloorplan } from "../../sim/soc/floorplan.js";
import { emptySetting, readRouterFile } from "../../sim/soc/router-file.js";
import { TAIL } from "../../sim/tile/flits.js";
import { RUN } from "../../sim/tile/messages.js";
import { MontiumError } from "../../support/errors.js";
import { parseJson } from "../../support/json.js";
import { upTo } from "../../support/lists.js";
import { assemble } from "../../tile/assembly/assemble.js";
import { BEST_EFFORT, TileRegister, tileBlock } from "../../tile/network-interface.js";
import { DEFAULT_PARAMETERS } from "../../tile/parameters.js";
import { randomSource } from "../tile/random-configuration.js";

const examples = new URL("../../examples/soc/", import.meta.url).pathname;

const write = (tile, register, lane, value) => ({
  address: tileBlock(tile) + TileRegister[register] + 4 * lane,
  value,
});
const send = (tile, lane, flits) => flits.map((flit) => write(tile, "send", lane, flit));
const receive = (tile, lane, count) => upTo(count, () => write(tile, "receive", lane, undefined));
const link = (from, fromLane, to, toLane, flags = 0) => write(from, "link", fromLane, 4 * to + toLane + flags);

/** Starts an endless kernel that adds 1 to each word. */
function incrementer(tile, input, output) {
  const text = `configuration\nwait: JNC gpi0 wait freeze\nagain: NOP\n pp1.a0 = in${input}\n pp1 a0 fu1=inc out1=fu3
    JMP again\n out${output} = pp1.out1\n`;
  return send(tile, 0, [...configurationMessages(assemble(text)).first, RUN]);
}

/** Returns the words that the host read. */
function runHost(floorplan, accesses) {
  const code = new Assembler();
  for (const { address, value } of accesses.flat()) {
    code.li(1, address);
    if (value === undefined) code.lw(2, 1, 0);
    else code.li(2, value);
    code.sw(2, value === undefined ? ZERO : 1, value === undefined ? 4 : 0);
    code.li(2, 32);
    if (value === undefined) code.sw(2, ZERO, 0);
  }
  code.sw(ZERO, ZERO, 8);
  const image = { words: code.finish(), entry: 0, writableFrom: 0, symbols: [] };
  const summary = new Chip(
    image,
    floorplan,
    floorplan.tileNodes.map(() => DEFAULT_PARAMETERS),
    {},
  ).run();
  return { ...summary, read: summary.console.split(" ").slice(0, -1).map(Number) };
}

const WORDS = upTo(12, (n) => 10 * n);

describe.each(["mesh", "annabelle"])("on the %s", (chip) => {
  it.each([0, 1])("streams from tile to tile on lane %i", (lane) => {
    const tiles = [0, 2, 1, 3];
    const links = tiles.slice(1).map((to, i) => link(tiles[i], lane, to, lane, i === 1 ? BEST_EFFORT : 0));
    const starts = tiles.map((tile) => incrementer(tile, lane, lane));
    // The first tile has words to pass on before the second is configured.
    const { read } = runHost(readChip(chip), [
      links,
      starts[0],
      send(0, lane, [...WORDS, TAIL]),
      ...starts.slice(1),
      receive(3, lane, 12),
    ]);
    expect(read).toEqual(WORDS.map((word) => word + 4));
  });

  it("explains tiles that wait for each other", () => {
    const accesses = [
      [link(0, 1, 1, 1), link(1, 1, 0, 1)],
      incrementer(0, 1, 1),
      incrementer(1, 1, 1),
      receive(2, 3, 1),
    ];
    const waits = [
      /deadlock since cycle/,
      /the host at pc 0x\w+ waits for a flit from tile 2 lane 3/,
      /tile 0 at sequencer line 1 waits for a word on lane 1 from tile 1/,
      /tile 1 at sequencer line 1 waits for a word on lane 1 from tile 0/,
      /tile 2 is not running/,
    ];
    expect(() => runHost(readChip(chip), accesses)).toThrow(
      new RegExp(waits.map(({ source }) => source).join(".*"), "s"),
    );
  });

  it("pushes back on a host that sends and never reads", () => {
    expect(() =>
      runHost(readChip(chip), [
        incrementer(0, 2, 3),
        send(
          0,
          2,
          upTo(300, (n) => n),
        ),
      ]),
    ).toThrow(
      /waits for tile 0 lane 2 to take a flit.*tile 0 at sequencer line 2 waits for the host to read what it sent on lane 3/s,
    );
  });

  it("names the tile that gets a wrong message", () => {
    expect(() => runHost(readChip(chip), [send(1, 0, [RUN]), receive(1, 0, 1)])).toThrow(
      /tile 1: .* before it is configured/,
    );
    expect(() => runHost(readChip(chip), [[write(0, "design", 0, 1)]])).toThrow(/other design parameters/);
    expect(() => runHost(readChip(chip), [[write(4, "send", 0, 1)]])).toThrow(/bad address/);
  });
});

it("shares the host's four lanes among more streams", () => {
  const tiles = upTo(7, (tile) => tile);
  const floorplan = floorplanOf({ width: 4, height: 2, tiles: 7 }, ".");
  const rounds = upTo(3, () => [
    ...tiles.map((tile) => send(tile, 1, WORDS)),
    ...tiles.map((tile) => receive(tile, 1, 12)),
  ]);
  const { read, network } = runHost(floorplan, [...tiles.map((tile) => incrementer(tile, 1, 1)), ...rounds.flat()]);
  expect(read).toEqual(upTo(21, () => WORDS.map((word) => word + 1)).flat());
  expect(network.guaranteed.flits).toBeGreaterThan(0);
});

describe("the Annabelle's routers", () => {
  it("decode the thesis' table, where a port counts on from the output's own", () => {
    const setting = readRouterFile(
      "0x0 0x09 // TP0.in0 <- Q0.out0\r\n\r\n0x4 0x03\n8 9\n0x9 0x13\n0xf 0x17\n0xf 0x00",
      "r",
    );
    expect([...setting.entries()].filter(([, input]) => input !== undefined)).toEqual([
      [0, 8],
      [4, 9],
      [8, 0],
      [9, 5],
    ]);
  });

  it.each([
    ["0x10 0x01", /r:1: .*0x0 to 0xf/],
    ["\n0x0 0x19", /r:2: codes/],
    ["0x0", /r:1: expected/],
    ["0x0 0x09\n0x1 0x09", /r:2: port 2 lane 0 already feeds/],
  ])("refuse %j", (text, message) => expect(() => readRouterFile(text, "r")).toThrow(message));

  it("carry a flit a cycle, a cycle a router, and stall when the receiver does", () => {
    const fabric = new Annabelle();
    const circuit = fabric.connect({ node: 0, lane: 1 }, { node: 3, lane: 2 });
    const taken = upTo(8, (cycle) => {
      const flit = fabric.take(3, 2);
      expect(circuit.offer(cycle)).toBe(true);
      fabric.step();
      return flit;
    });
    expect(taken).toEqual([NO_FLIT, NO_FLIT, 0, 1, 2, 3, 4, 5]);
    expect(upTo(4, () => [circuit.offer(9), fabric.step()][0])).toEqual([true, true, false, false]);
  });

  it("have four lanes between them", () => {
    const fabric = new Annabelle();
    const circuits = upTo(4, (lane) => fabric.connect({ node: 0, lane }, { node: 2, lane }));
    const fifth = () => fabric.connect({ node: 1, lane: 0 }, { node: 3, lane: 0 });
    expect(fifth).toThrow(/all four lanes between the routers/);
    circuits[2].close();
    expect(fifth().pending()).toBe(0);
  });

  it("offer only the circuits of their files", () => {
    const fixed = () => annabelleFloorplan([readRouterFile("0 9\n4 3\n1 d\n5 13\nb 13", "r"), emptySetting()]);
    const { read } = runHost(fixed(), [
      incrementer(0, 1, 1),
      incrementer(1, 1, 1),
      send(0, 1, WORDS),
      receive(1, 1, 12),
    ]);
    expect(read).toEqual(WORDS.map((word) => word + 2));
    expect(() => runHost(fixed(), [send(2, 0, [0]), receive(2, 0, 1)])).toThrow(
      /no circuit from the host to tile 2 lane 0/,
    );
  });
});

describe("chip descriptions", () => {
  it.each([
    [{ widht: 3 }, /no setting 'widht'/],
    [{ version: 2, wings: 2 }, /version 1/],
    [[], /must be an object/],
    [{ constructor: 1 }, /no setting 'constructor'/],
    [{ fabric: "annabelle", host: 0 }, /the fabric "annabelle" has no setting 'host'/],
    [{ fabric: "network" }, /'config' must be the name of a file/],
    [{ tiles: [1, "2"] }, /'tiles\[1\]' must be a whole number from 0 to 1048576, not "2"/],
    [{ tiles: [] }, /at least one node/],
    [{ fabric: "torus" }, /'fabric' must be/],
    [{ width: 2.5 }, /'width' must be a whole number from 1 to 64/],
    [{ width: 2, height: 2, tiles: 4 }, /do not fit the 4 nodes/],
    [{ tiles: [1, 6] }, /no node 6/],
    [{ host: 2, tiles: [1, 2] }, /node 2 is used twice/],
    [{ fabric: "annabelle", routers: ["a"] }, /two files/],
  ])("refuse %j", (description, message) => expect(() => floorplanOf(description, ".")).toThrow(message));

  it("survive mutation, as router files do", () => {
    const { below, pick } = randomSource(3);
    const readers = {
      "mesh4x4.json": (text) => floorplanOf(parseJson(text, "chip.json"), examples),
      "annabelle.json": (text) => floorplanOf(parseJson(text, "chip.json"), examples),
      "router0.txt": (text) => annabelleFloorplan(upTo(2, () => readRouterFile(text, "r"))),
    };
    for (const [name, read] of Object.entries(readers)) {
      const original = readFileSync(examples + name, "utf8").replace(/\/\/.*/g, "");
      const outcomes = upTo(150, () => {
        const at = below(original.length);
        try {
          read(original.slice(0, at) + pick([..."0179f-.e ,[]\n", "null", "[]"]) + original.slice(at + below(2)));
          return "read";
        } catch (error) {
          return error instanceof MontiumError ? "refused" : error;
        }
      });
      expect(new Set(outcomes)).toEqual(new Set(["read", "refused"]));
    }
  });
});
