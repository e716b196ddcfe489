import { describe, expect, it } from "vitest";
import { compile, readSignal, run, writeSignal } from "../../api/index.js";
import { npy, wav } from "./signal-files.js";

const text = (content) => new TextEncoder().encode(content);

describe("the library's signal files", () => {
  it("read reals without rounding, and integers as they are", () => {
    expect(readSignal("x.npy", npy("'<f8'", "(2,)", Float64Array.of(0.1, 300))).values).toEqual([0.1, 300]);
    const sound = wav(Int16Array.of(16384, -8192));
    expect(readSignal("x.wav", sound).values).toEqual([0.5, -0.25]);
    expect(readSignal("x.wav", sound, { type: "int16_t" }).values).toEqual([16384, -8192]);
  });

  it("take columns and options after the name, and give structs", () => {
    const table = text("t,im,re\n0,2,1\n1,4,3\n");
    expect(readSignal("x.csv:im", table).values).toEqual([2, 4]);
    expect(readSignal("x.csv", table, { fields: ["re", "im"] }).values).toEqual([
      { re: 1, im: 2 },
      { re: 3, im: 4 },
    ]);
    expect(() => readSignal("x.csv", text("1\n"), { fields: ["re", "im"] })).toThrow("no value for 'x[0].im'");
    expect(() => readSignal("x.csv", table, { type: "short" })).toThrow("cannot have the type 'short'");
  });

  it.each(["y.wav", "y.wav:depth=24", "y.npy", "y.csv", "y.cf32", "y.hex", "y.raw"])("read back %s", (name) => {
    const values = [
      { re: 0.5, im: -0.25 },
      { re: -1, im: 0.125 },
    ];
    const { bytes } = writeSignal(name, values);
    expect(readSignal(name.split(":")[0], bytes, { fields: ["re", "im"] }).values).toEqual(values);
  });

  it("carry a sound through a kernel", async () => {
    const kernel = await compile("void f(const short x[2], short y[2]) { y[0] = x[1]; y[1] = x[0]; }");
    const x = readSignal("x.wav", wav(Int16Array.of(3, -4)), { type: "int16_t" }).values;
    const { bytes } = writeSignal("y.csv", run(kernel, { x }).outputs.y, { name: "y", type: "int16_t" });
    expect(bytes).toEqual(text("y\n-4\n3\n"));
  });
});
