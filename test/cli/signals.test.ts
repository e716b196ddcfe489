import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { readSignal, writeSignal } from "../../cli/signals/formats.js";
import { complaint, int, Q15 } from "../driver/interfaces.js";
import { scratchFolder } from "./scratch.js";

const { folder, file } = scratchFolder();
const channel = (type, suffixes = [""]) => ({ name: "x", row: suffixes.map((suffix) => ({ suffix, type })) });
const [integers, reals, pairs] = [channel(int(16)), channel(Q15), channel(int(16), [".re", ".im"])];
const read = (name, content, target, column?) =>
  [...readSignal({ path: file(name, content), column }, target, [])].map(Number);
const rejection = (...args) => complaint(() => read(...args)).replaceAll(`${folder}/`, "");

function chunk(id, body) {
  const length = Buffer.alloc(4);
  length.writeUInt32LE(body.length);
  return Buffer.concat([Buffer.from(id), length, body, Buffer.alloc(body.length % 2)]);
}

function wav(samples, { channels = 1, tag = 1, extra = [] } = {}) {
  const bits = 8 * samples.BYTES_PER_ELEMENT;
  const format = Uint16Array.of(tag, channels, 8000, 0, 0, 0, (channels * bits) / 8, bits);
  const chunks = [
    chunk("fmt ", Buffer.from(format.buffer)),
    ...extra,
    chunk("data", Buffer.from(samples.buffer)),
    ...extra,
  ];
  return chunk("RIFF", Buffer.concat([Buffer.from("WAVE"), ...chunks]));
}

describe("tables", () => {
  it.each([
    ["no last newline", "0.5\n-0.25\n0"],
    ["a byte-order mark and CRLF", "\ufeffx\r\n0.5\r\n-0.25\r\n0\r\n"],
    ["UTF-16", Buffer.from("\ufeff0.5\n-0.25\n0\n", "utf16le")],
    ["a Latin-1 title", Buffer.from("Messung für Kanal 1\n\nvalue\n0.5\n\n-0.25\n0\n\n", "latin1")],
    ["exponents and comments", "# Created by Octave\n 5.0e-01\n-2.5E-1\n+.0\n"],
    ["one row", "0.5, -0.25, 0,\n"],
    ["decimal commas", "x\n0,5\n-0,25\n0\n"],
    ["semicolons and decimal commas", "Run 3, filtered;\ntime;x\n0,1;0,5\n0,2;-0,25\n0,3;0\n;\n"],
    ["quotes and labels", '"when","level"\n"noon, Monday","0.5"\n"night","-0.25"\n"dawn","0"\n'],
    ["a column that ends early", "y\tx\n1\t0.5\n2\t-0.25\n3\t0\n4\t\n"],
  ])("reads the same with %s", (_, content) => {
    expect(read("x.csv", content, reals)).toEqual([16384, -8192, 0]);
  });

  it("chooses columns by number, by heading and by field name", () => {
    const table = "im,re\n1,0x10\n2,20\n";
    expect(read("x.csv", table, integers, "1")).toEqual([1, 2]);
    expect(read("x.csv", table, integers, "RE")).toEqual([16, 20]);
    expect(read("x.csv", table, integers, "all")).toEqual([1, 16, 2, 20]);
    expect(read("x.csv", table, pairs)).toEqual([16, 1, 20, 2]);
  });

  it.each([
    ["0,5\n1,6\n2,7\n", /^x.csv has 2 columns of numbers, but 'x' takes 1 \(choose one as in x=x.csv:2/],
    ["1\n2\n40000\n", /^x.csv:3: 'x\[2\]' is 40000, but int16_t holds/],
    ["1O\n2\n3\n", /^x.csv:1: 'x\[0\]' must be a number, not "1O"/],
    ["#DIV/0!\n2\n3\n", /^x.csv:1: 'x\[0\]' must be a number/],
    ['"1,000"\n2\n', /^x.csv:1: 'x\[0\]' is an integer, but is given 1,000/],
    ["x,y\n1,1\n,2\n3,3\n", /^x.csv:3: 'x\[1\]' has no value/],
    ["", /^x.csv holds no column of numbers for 'x'/],
  ])("rejects %j", (content, message) => {
    expect(rejection("x.csv", content, integers)).toMatch(message);
  });
});

describe("WAV", () => {
  const samples = Int16Array.of(100, -32768, 32767, 4);

  it("skips extra chunks of any length", () => {
    const extra = [chunk("LIST", Buffer.from("odd")), chunk("JUNK", Buffer.alloc(70_000))];
    expect(read("x.wav", wav(samples, { extra }), integers)).toEqual([...samples]);
  });

  it("gives floats a fraction of full scale, whatever the sample width", () => {
    expect(read("x.wav", wav(Uint8Array.of(192, 0)), reals)).toEqual([16384, -32768]);
    expect(read("x.wav", wav(Int32Array.of(2 ** 30)), reals)).toEqual([16384]);
    expect(read("x.wav", wav(Float32Array.of(-0.25), { tag: 3 }), reals)).toEqual([-8192]);
  });

  it("asks which of two channels is meant, unless the variable holds pairs", () => {
    const stereo = wav(samples, { channels: 2 });
    expect(rejection("x.wav", stereo, integers)).toMatch(
      /^x.wav has 2 channels, but 'x' takes 1 \(choose one with x=x.wav:1/,
    );
    expect(read("x.wav", stereo, integers, "2")).toEqual([-32768, 4]);
    expect(read("x.wav", stereo, pairs)).toEqual([...samples]);
  });

  it("notices a file that is cut short", () => {
    expect(rejection("x.wav", wav(samples).subarray(0, -2), integers)).toBe(
      "x.wav is cut short: it holds 3 of the 4 samples that it announces",
    );
  });

  it("writes at the rate of the input", () => {
    const writer = writeSignal(file("y.wav"), integers, [{ path: file("x.wav", wav(samples)) }]);
    for (const sample of samples) writer.write(BigInt(sample));
    writer.finish();
    const expected = wav(samples);
    expected.writeUInt32LE(16000, 28);
    expect(readFileSync(file("y.wav"))).toEqual(expected);
  });
});

describe("every format", () => {
  it.each([
    ...["wav", "csv", "txt", "raw"].flatMap((extension) => [
      [extension, reals, 16],
      [extension, pairs, 16],
    ]),
    ["csv", channel(int(64)), 64],
    ["raw", channel(int(64)), 64],
  ])("reads back a long .%s file that it wrote", (extension, target, bits) => {
    const cells = Array.from({ length: 34_000 }, (_, i) => BigInt.asIntN(bits, BigInt(i) * 0x9e3779b97f4a7c15n));
    const writer = writeSignal(file(`long.${extension}`), target, []);
    for (const cell of cells) writer.write(cell);
    writer.finish();
    expect([...readSignal({ path: file(`long.${extension}`) }, target, [])].join()).toBe(cells.join());
  });

  it.each([
    ["x.wav", wav(Int16Array.of(1, 2, 3), { extra: [chunk("LIST", Buffer.from("a"))] })],
    ["x.csv", Buffer.from('Title\n"n";"x"\n0;0,5\n1;-1e-1\n')],
  ])("gives samples or an error that names the file for any mutation of %s", (name, bytes) => {
    const edits = fc.array(fc.tuple(fc.nat(bytes.length - 1), fc.nat(255)), { maxLength: 4 });
    const property = fc.property(edits, fc.nat(8), (changes, cut) => {
      const mutated = Buffer.from(bytes);
      for (const [at, byte] of changes) mutated[at] = byte;
      expect(rejection(name, mutated.subarray(0, bytes.length - cut), reals)).toMatch(/^(no complaint|x\.)/);
    });
    fc.assert(property, { seed: 3, numRuns: 400 });
  });
});
