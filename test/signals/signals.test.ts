import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { writeWhole } from "../../cli/files.js";
import { inputFile } from "../../cli/signal-files.js";
import { readSignal } from "../../signals/formats.js";
import { MontiumError } from "../../support/errors.js";
import { int, Q15 } from "../driver/interfaces.js";
import { channel, chunk, integers, npy, pairs, reals, signalFiles, wav } from "./signal-files.js";

const { file, read, notesOf, rejection, write } = signalFiles();

describe("tables", () => {
  it.each([
    ["no last newline", "0.5\n-0.25\n0"],
    ["a byte-order mark and CRLF", "\ufeffx\r\n0.5\r\n-0.25\r\n0\r\n"],
    ["UTF-16", Buffer.from("\ufeff0.5\n-0.25\n0\n", "utf16le")],
    ["a Latin-1 title", Buffer.from("Messung für Kanal 1\n\nvalue\n0.5\n\n-0.25\n0\n\n", "latin1")],
    ["exponents and comments", "# Created by Octave\n 5.0e-01\n-2.5E-1\n+.0\n"],
    ["a title in brackets", "[2024-05-01] run\n0.5\n-0.25\n0\n"],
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
    ["0,5\n1,6\n2,7\n", /^x.csv has 2 columns of numbers, but 'x' takes 1 \(choose as in x=x.csv:2/],
    ["1\n2\n40000\n", /^x.csv:3: 'x\[2\]' is 40000, but int16_t holds/],
    ["1O\n2\n3\n", /^x.csv:1: 'x\[0\]' must be a number, not "1O"/],
    ["#DIV/0!\n2\n3\n", /^x.csv:1: 'x\[0\]' must be a number/],
    ['"1,000"\n2\n', /^x.csv:1: 'x\[0\]' is an integer, but is given 1,000/],
    ["x,y\n1,1\n,2\n3,3\n", /^x.csv:3: 'x\[1\]' has no value/],
    ["", /^x.csv holds no column of numbers for 'x'/],
    ["ffe0\nfff0\n0010\n", /^x.csv:1: 'ffe0' does not look like a decimal number .*x=x.csv:type=hex/],
    ["ffe0\n10\n20\n", /'ffe0' does not look like a decimal number/],
    ["0010 ffe0\n0020 fff0\n", /^x.csv:1: 'ffe0' does not look like a decimal number/],
    ["00010000\n11100000\n", /'00010000' does not look like a decimal number.*type=binary/],
    [":04000000004000209C\n", /is from Intel HEX/],
    ["00000000: 0040 00e0  .@..\n", /is from a hex dump with addresses/],
    ["1+2i\n3-4i\n", /has complex numbers, of 2 parts, but 'x' takes 1/],
    [
      "Columns 1 through 2\n1 2\n3 4\nColumn 3\n5\n6\n",
      /^x.csv:1: 'Columns 1 through 2' is from MATLAB's rounded display/,
    ],
    ["1\n2\n1.0e+03 *\n3\n", /^x.csv:3: '1.0e\+03 \*' is from MATLAB's rounded display/],
  ])("rejects %j", (content, message) => {
    expect(rejection("x.csv", content, integers)).toMatch(message);
  });

  it.each([
    ["a header in a comment", "# im,re\n2,1\n-4,3\n"],
    ["a comment under a title", "Run three\n# im,re\n2,1\n-4,3\n"],
    ["pandas' index under a title", "Run three,\n,0\n0,(1+2j)\n1,(3-4j)\n"],
    ["other names for the parts", "Imag,Real\n2,1\n-4,3\n"],
    ["I and Q beside the time", "# run 3\n# t, Q, I\n0 2 1\n1 -4 3\n"],
    ["a row of units", "Im(x);Re(x)\nV;V\n2;1\n-4;3\n"],
    ["MATLAB's csvwrite", "1+2i\n3-4i\n"],
    ["MATLAB's display", "z =\n\n   1.0000 + 2.0000i   3.0000 - 4.0000i\n"],
    ["NumPy's savetxt", " (1.0e+00+2.0e+00j)\n (3.0e+00-4.0e+00j)\n"],
    ["NumPy's repr", "array([1.+2.j,\n       3.-4.j], dtype=complex64)"],
    ["Octave's save", "# name: z\n# type: complex matrix\n (1,2)\n (3,-4)\n"],
    ["pandas' index", ",0\n0,(1+2j)\n1,(3-4j)\n"],
  ])("finds the real and imaginary parts in %s, whatever the order of the fields", (_, content) => {
    expect(read("x.txt", content, pairs)).toEqual([1, 2, 3, -4]);
    expect(read("x.txt", content, channel(int(16), [".im", ".re"]))).toEqual([2, 1, -4, 3]);
  });

  it.each([
    ["x.hex", "ffe0\n0010\n"],
    ["x.txt:type=hex", "@0\nFFE0 // first\n00_10\n"],
    ["x.txt:type=hex", "0xffffffe0\n0x10\n"],
    ["x.mem:type=binary", "1111111111100000\n0000000000010000\n"],
    ["x.csv", ",0\n0,-32\n1,16\n"],
    ["x.txt", "ans =\n\n  1×2 int16 row vector\n\n   -32    16\n"],
    ["x.csv:skip=1", "0\n-32\n16\n"],
    ["x.csv:3,1", "16,0,-32\n"],
  ])("reads -32 and 16 from %s with %j", (name, content) => {
    expect(read(name, content, integers)).toEqual([-32, 16]);
  });

  it.each([
    ["Run 3\nvolts\n1\n2\n", /x.csv: lines 1 to 2 are skipped as a heading/],
    ["oops\n1\n2\n", /x.csv: line 1 is skipped as a heading, up to 'oops'/],
    ["1\n\n#2\n3\n", /x.csv:2: skipped 2 lines between the rows/],
    ["a,1\nb,2\n", /'x' is read from the column 2 of x.csv/],
    ["x,y\n1,1\n,2\n", /no values for 'x' from line 3 on/],
    ["0010\n0020\n", /read as decimal, although '0010' looks like hex/],
    ["abcd\n1234\n5678\n", /^.*although 'abcd' looks like hex.*\n.*skipped as a heading.*$/],
    ["1e00\n1000\n", /read as decimal, although '1e00' looks like hex/],
    ["0\n5\n6\n", /x.csv:1 is read as data, but '0' may be a header, as pandas writes one/],
    ["run,x\na,1\nb,2\nTotal,3\n", /x.csv:4 is read as data, but looks like a row of totals/],
    ["x\n1\n2\n\n", /^$/],
  ])("mentions what it drops or guesses in %j", (content, message) => {
    expect(notesOf("x.csv", content, integers)).toMatch(message);
  });

  it("does not make up a pair from one part and another column", () => {
    expect(rejection("x.csv", "imag,level\n1,2\n3,4\n", pairs)).toMatch(
      /has the column 'imag', but not one other part/,
    );
  });

  it("drops pandas' column name only when the variable has no room for it", () => {
    const content = "0\n0.5\n-0.25\n";
    expect(read("x.csv", content, { ...reals, elements: 2 })).toEqual([16384, -8192]);
    expect(read("x.csv", content, { ...reals, elements: 3 })).toEqual([0, 16384, -8192]);
    expect(notesOf("x.csv", content, { ...reals, elements: 2 })).toMatch(/skipped as the header that pandas writes/);
  });
});

describe("lists in source code", () => {
  it.each([
    [
      "h.h",
      "#include <stdint.h>\n/* {1, 2} */\nstatic const int16_t h[3] = {\n  0xFFE0, // first\n  (int16_t)020, 0u,\n};",
    ],
    ["h.h", "#define N 3\nconst int BL = 3;\nconst short B[N] __attribute__((aligned(4))) = {-32, 16};"],
    ["h.c:b", "float a[] = {1};\nfloat b[] = {-32.0f, 1.6e1F, 0.};"],
    ["h.h", "short a[] = {1};\nshort x[3][1] = {{-32}, {16}, {0}};"],
    ["h.hpp", "constexpr std::array<short, 3> h{{-32, 16, 0}};"],
    ["h.h", "#define TAPS { \\\n -32, 16, 0 }\n"],
    ["h.txt", "-32.0f, 16.0f,\n0.0f\n"],
    ["h.txt", "[np.int16(-32), np.int16(16), np.int16(0)]"],
    ["h.inc", "-32, 16,\n0,\n"],
    ["h.txt", "[-32, 16, 0]"],
    ["h.txt", "[-32.  16.\n   0.]\n"],
    ["h.m", "% taps\nh = [-32; 16; 0];\n"],
  ])("reads %s with %j", (name, content) => {
    expect(read(name, content, integers)).toEqual([-32, 16, 0]);
  });

  it.each([
    ["short a[] = {1};\nshort b[] = {2};", /has the arrays a, b \(choose one as in x=h.h:a/],
    ["short h[] = {1,\n Q15(0.5)};", /^h.h:2: 'Q15\(0.5\)' is not a plain number/],
    ["short h[] = {3 - 1};", /'-' is not a plain number/],
    ["short h[] = {3 -1};", /a comma is missing before '-1'/],
    ["short h[] = {1,\n#if WIDE\n2\n#endif\n};", /^h.h:2: '#if' is not a plain number/],
    ["#if A\nshort x[] = {1};\n#else\nshort x[] = {2};\n#endif", /defines 'x' more than once/],
    ["short h[2][2] = {{1}, {2}};", /not all full/],
    ["short h[] = {1, 2", /the list is not closed/],
    ["extern short h[4];", /holds no array/],
    ["[0 1 ... 9]", /NumPy leaves out the middle/],
    ["[1 2]\n[3 4]\n", /^h.h:1: more follows after the list/],
  ])("rejects %j", (content, message) => {
    expect(rejection("h.h", content, integers)).toMatch(message);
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
      /^x.wav has 2 channels, but 'x' takes 1 \(choose as in x=x.wav:2/,
    );
    expect(read("x.wav", stereo, integers, "2")).toEqual([-32768, 4]);
    expect(read("x.wav", stereo, pairs)).toEqual([...samples]);
  });

  it("notices a file that is cut short", () => {
    expect(rejection("x.wav", wav(samples).subarray(0, -2), integers)).toBe(
      "x.wav is cut short: it holds 3 of the 4 samples that it announces",
    );
  });

  it.each([
    [Uint8Array.of(192, 0, 255), 1],
    [Int32Array.of(2 ** 30, -(2 ** 31), 32512 << 16), 1],
    [Float32Array.of(0.5, -1, 127 / 128), 3],
  ])("scales %o to fill an int16_t, with a note", (stored, tag) => {
    expect(read("x.wav", wav(stored, { tag }), integers)).toEqual([16384, -32768, 32512]);
    expect(notesOf("x.wav", wav(stored, { tag }), integers)).toMatch(/scaled so that full scale is 32768/);
  });

  it("saturates full scale, and refuses more", () => {
    expect(read("x.wav", wav(Float32Array.of(1), { tag: 3 }), integers)).toEqual([32767]);
    expect(rejection("x.wav", wav(Float32Array.of(0, 1.5), { tag: 3 }), integers)).toMatch(
      /^x.wav, sample 1: 'x\[1\]' is 1.5/,
    );
  });

  it("expands mu-law and A-law as G.711 does, except for a variable of bytes", () => {
    expect(read("x.wav", wav(Uint8Array.of(0xff, 0x80, 0x00), { tag: 7 }), integers)).toEqual([0, 32124, -32124]);
    expect(read("x.wav", wav(Uint8Array.of(0xd5, 0xaa, 0x2a), { tag: 6 }), integers)).toEqual([8, 32256, -32256]);
    expect(read("x.wav", wav(Uint8Array.of(0xd5), { tag: 6 }), channel(int(8, false)))).toEqual([0xd5]);
  });

  it("tells an empty data chunk from one whose length was not known", () => {
    const empty = wav(Int16Array.of(), { extra: [chunk("cue ", Buffer.alloc(4))] });
    expect([read("x.wav", empty, integers), notesOf("x.wav", empty, integers)]).toEqual([[], "x.wav holds no samples"]);
    const piped = Buffer.concat([wav(Int16Array.of()), Buffer.from(samples.buffer)]);
    expect(read("x.wav", piped, integers)).toEqual([...samples]);
  });

  it("writes at the rate of the input", () => {
    const expected = wav(samples);
    expected.writeUInt32LE(16000, 28);
    expect(write("y.wav", samples, integers, [inputFile(file("x.wav", wav(samples)))])).toEqual(expected);
  });

  it.each([
    ["y.wav", 250, 2000],
    ["y.wav", 248, 2000],
    ["y.wav", 2000, 16_000],
    ["y.wav", 969, 8000],
    ["y.wav", 700, 8000],
    ["y.wav:rate=11025", 250, 11_025],
  ])("writes %s with %i samples for 1,000 at %i Hz", (name, length, rate) => {
    const input = inputFile(file("x.wav", wav(new Int16Array(1000))));
    expect(write(name, new Int16Array(length), integers, [input]).readUInt32LE(24)).toBe(rate);
  });

  it("writes a channel for each part of an element, at the depth that is asked for", () => {
    const bytes = write("y.wav:depth=24", samples, channel(int(16), ["[0]", "[1]", "[2]", "[3]"]));
    expect([bytes.readUInt16LE(22), bytes.readUInt16LE(34), bytes.readIntLE(44, 3)]).toEqual([4, 24, 100 * 256]);
    expect(() => write("y.wav:channels=3", samples, integers)).toThrow("4 values do not divide into 3 channels");
    expect(() => write("y.wav", [40_000], channel(int(32)))).toThrow("'x' reaches 40000, which 16-bit samples cannot");
  });
});

describe("NumPy arrays", () => {
  it.each([
    ["'<c8'", "(2,)", Float32Array.of(1, 2, 3, 4)],
    ["'<i8'", "(2, 2)", BigInt64Array.of(1n, 2n, 3n, 4n)],
    ["'>i2'", "(1, 2, 2)", Int16Array.of(256, 512, 768, 1024)],
    ["'<f2'", "(4,)", Uint16Array.of(0x3c00, 0x4000, 0x4200, 0x4400)],
    ["[('im', '|u1'), ('re', '|u1')]", "(2,)", Uint8Array.of(2, 1, 4, 3)],
    ["'<f8'", "(2, 2)", Float64Array.of(1, 3, 2, 4), "True"],
  ])("reads the type %s with the shape %s", (type, shape, values, isFortran = "False") => {
    expect(read("x.npy", npy(type, shape, values, isFortran), pairs)).toEqual([1, 2, 3, 4]);
  });

  it.each([
    ["'|O'", "(1,)", /holds values of the type '\|O'/],
    ["'<i2'", "(2, 3)", /save x.T/],
    ["'<i2'", "(4, 2)", /is cut short/],
  ])("rejects the type %s with the shape %s", (type, shape, message) => {
    expect(rejection("x.npy", npy(type, shape, new Int16Array(6)), pairs)).toMatch(message);
  });

  it("writes complex numbers, matrices and records", () => {
    expect(write("y.npy", [8192, 16384], channel(Q15, [".im", ".re"]))).toEqual(
      npy("'<c16'", "(1,)", Float64Array.of(0.5, 0.25)),
    );
    expect(write("y.npy", [1, 2], channel(int(16), ["[0][0]", "[0][1]"]))).toEqual(
      npy("'<i2'", "(1, 1, 2)", Int16Array.of(1, 2)),
    );
    const record = {
      name: "x",
      row: [
        { suffix: ".a", type: int(16) },
        { suffix: ".b", type: int(8, false) },
      ],
    };
    expect(write("y.npy", [1, 2], record)).toEqual(npy("[('a', '<i2'), ('b', '|u1')]", "(1,)", Uint8Array.of(1, 0, 2)));
  });
});

describe("raw samples", () => {
  it.each([
    ["x.cf32", Float32Array.of(0.5, -0.25)],
    ["x.cs16", Int16Array.of(16384, -8192)],
    ["x.cu8", Uint8Array.of(192, 96)],
    ["x.dat:type=complex128", Float64Array.of(0.5, -0.25)],
    ["x.bin:type=ci16_be", Int16Array.of(0x40, 0xe0)],
    ["x.raw:type=f32:channels=3:3,1", Float32Array.of(-0.25, 0, 0.5)],
  ])("gives integers and floats the same pair from %s", (name, values) => {
    for (const target of [pairs, channel(Q15, [".re", ".im"])])
      expect(read(name, values, target)).toEqual([16384, -8192]);
  });

  it("writes the real part of each pair first, also where an element has several", () => {
    const swapped = channel(int(16), ["[0].im", "[0].re", "[1].im", "[1].re"]);
    expect(write("y.cs16", [1, 2, 3, 4], swapped)).toEqual(Buffer.from(Int16Array.of(2, 1, 4, 3).buffer));
  });

  it("says how it reads a file that gives no type", () => {
    expect(notesOf("x.bin", Float32Array.of(0.3, -0.2), integers)).toMatch(/read as int16_t words.*type=f32/);
    expect(notesOf("x.bin", Int16Array.of(3, -2), reals)).toMatch(/^x.bin is read as q1.15 words \(/);
    expect(notesOf("x.s16", "12\n-3\n", integers)).toMatch(/looks like text.*type=decimal/);
  });
});

describe("other formats and wrong options", () => {
  it.each([
    ["x.wav", Buffer.from("fLaC\0\0\0\x22"), /^x.wav is FLAC sound, which montium does not read \(convert it to WAV/],
    ["x.npz", Buffer.from("PK\x03\x04"), /is a NumPy archive/],
    ["x.pkl", Uint8Array.of(0x80, 4, 0x95), /is a Python pickle/],
    ["x.wav", wav(Uint8Array.of(0), { tag: 17 }), /in IMA ADPCM/],
    ["x.dat", Float32Array.of(0.5, -0.25, 0.125), /is not text.*x=x.dat:type=f32/],
    ["x.iq", Int16Array.of(1, 2), /does not say how its samples are stored/],
    ["x.bin:f32", Int16Array.of(1, 2), /write x=x.bin:type=f32/],
    ["x.bin:type=f33", Int16Array.of(1, 2), /there is no type 'f33'/],
    ["x.csv:skp=1", "1\n2\n", /did you mean 'skip'/],
    ["x.wav:rate=8000", wav(Int16Array.of(1)), /rate= does not apply/],
  ])("names what is wrong with %s", (name, content, message) => {
    expect(rejection(name, content, integers)).toMatch(message);
  });

  it.each(["y.flac", "y.mat", "y.xlsx", "y.csv.gz", "y.wma", "y.iq", "y.wav:8000", "y.wav:rat=8000", "y.csv:rate=1"])(
    "does not write %s",
    (name) => {
      expect(() => write(name, [1], integers)).toThrow(MontiumError);
    },
  );

  it("does not write a page or a plot under a binary format's name", () => {
    expect(() => writeWhole(file("plot.png"), "<svg/>")).toThrow(
      "the result is text, but the name says that it is a picture",
    );
  });
});

describe("what a reader must not pass over", () => {
  it.each(["x = [1 2 3]';", "x = [1; 2; 3].'", "x = int16([1 2 3]);", "np.array([1, 2, 3], dtype=np.int16)"])(
    "reads %s",
    (content) => expect(read("x.m", content, integers)).toEqual([1, 2, 3]),
  );

  it.each([
    ["x.m", "x = [1 2 3; 4 5 6]';", /would transpose/],
    ["x.m", "x = [1 2\n3 4].'", /would transpose/],
    ["x.m", "x = [1+2i 3]'", /conjugate/],
    ["x.m", "x = [1 2 3] / 4;", /more follows/],
    ["x.m", "x = fliplr([1 2 3]);", /passes its list to 'fliplr'/],
    ["x.m", "x = 2*[1 2 3];", /'x = 2\*\[1 2 3\];'/],
    ["x.m", "x = linspace(0, 1, 8)", /does not compute/],
    ["x.h", "int x[] = {(int8_t)200};", /'\(int8_t\)200' is not a plain number/],
    ["x.h", "uint8_t x[] = {-1};", /'-1' is not a plain number/],
    ["x.hex", "x0f1\n0005\n", /'x0f1' has undefined digits/],
    ["x.mem", "z\n5\n", /'z' has undefined digits/],
    ["x.txt", "# name: a\n# type: scalar\n1\n# name: b\n# type: scalar\n2\n", /^x.txt:4: a second variable/],
    ["x.txt", "# name: a\n# type: int16 matrix\n# ndims: 2\n 1 2\n 5\n 6\n", /Octave's 'type: int16 matrix'/],
    ["x.txt", "# name: a\n# type: diagonal matrix\n1\n2\n", /diagonal matrix/],
  ])("refuses %s with %j", (name, content, message) => {
    expect(rejection(name, content, integers)).toMatch(message);
  });

  it("gives the parts of a complex matrix to the fields that they name", () => {
    const swapped = channel(int(16), ["[0].im", "[0].re", "[1].im", "[1].re"]);
    const values = Float64Array.of(1, 2, 3, 4, 5, 6, 7, 8);
    expect(read("x.npy", npy("'<c16'", "(2, 2)", values), swapped)).toEqual([2, 1, 4, 3, 6, 5, 8, 7]);
    const pair = channel(int(16), [".im", ".re"]);
    expect(read("x.npy:3,4", npy("'<c16'", "(2, 2)", values), pair)).toEqual([4, 3, 8, 7]);
    expect(read("x.npy", npy("'<c16'", "(4,)", values), pair)).toEqual([2, 1, 4, 3, 6, 5, 8, 7]);
  });

  it("reads .mem as hex, and refuses undefined words and Octave's ranges", () => {
    expect(read("x.mem", "1234\n0010\n", integers)).toEqual([0x1234, 16]);
    expect(rejection("x.hex", "xxxx\n0005\n", integers)).toMatch(/undefined word/);
    expect(rejection("x.txt", "# name: x\n# type: double_range\n1 8 1\n", integers)).toMatch(/double_range/);
  });

  it.each([
    ["a list", [chunk("LIST", Buffer.from("INFO"))]],
    ["chunks of any name", [chunk("acid", Buffer.from("odd")), chunk("_PMX", Buffer.alloc(70_000))]],
    ["a player's tag", [Buffer.from("TAGtitle".padEnd(128, "\0"))]],
  ])("ends a piped WAV file at %s", (_, trailer) => {
    const samples = Int16Array.of(1, 0x6261, 0x6463, 2, 0, 3, 4, 5, 6);
    const piped = [wav(Int16Array.of()), Buffer.from(samples.buffer), ...trailer];
    expect(read("x.wav", Buffer.concat(piped), integers)).toEqual([...samples]);
  });
});

describe("every format", () => {
  it.each([
    ...["wav", "csv", "txt", "raw"].flatMap((extension) => [
      [extension, reals, 16],
      [extension, pairs, 16],
    ]),
    ["csv", channel(int(64)), 64],
    ...["raw", "npy", "hex"].map((extension) => [extension, channel(int(64)), 64]),
    ...["npy", "f32", "cs16", "wav:depth=float", "wav:depth=24"].flatMap((extension) => [
      [extension, channel(Q15, [".im", ".re"]), 16],
      [extension, pairs, 16],
    ]),
  ])("reads back a long .%s file that it wrote", (extension, target, bits) => {
    const cells = Array.from({ length: 34_000 }, (_, i) => BigInt.asIntN(bits, BigInt(i) * 0x9e3779b97f4a7c15n));
    write(`long.${extension}`, cells, target);
    expect([...readSignal(inputFile(file(`long.${extension.split(":")[0]}`)), target, [])].join()).toBe(cells.join());
  });

  it.each([
    ["x.wav", wav(Int16Array.of(1, 2, 3), { extra: [chunk("LIST", Buffer.from("a"))] })],
    ["x.csv", Buffer.from('Title\n"n";"x"\n0;0,5\n1;-1e-1\n')],
    ["x.txt", Buffer.from("# re im\n1.0e-01 *\n Column 1\n (0.5+1e-1j) (0,1)\n")],
    ["x.h", Buffer.from("#define N 4\nshort x[N][1] = {{0x0}, /**/ {.5f}};\n")],
    ["x.hex", Buffer.from("@0\nffe0 // a\n0010\n")],
    ["x.npy", npy("'<f4'", "(3, 1, 1)", Float32Array.of(0.5, 0, 0), "True")],
  ])("gives samples or an error that names the file for any mutation of %s", (name, bytes) => {
    const edits = fc.array(fc.tuple(fc.nat(bytes.length - 1), fc.nat(255)), { maxLength: 4 });
    const property = fc.property(edits, fc.nat(8), (changes, cut) => {
      const mutated = Buffer.from(bytes);
      for (const [at, byte] of changes) mutated[at] = byte;
      expect(rejection(name, mutated.subarray(0, bytes.length - cut), reals)).toMatch(/^(no complaint|.*\bx\.[a-z])/);
    });
    fc.assert(property, { seed: 3, numRuns: 120 });
  });
});
