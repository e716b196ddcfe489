import { lstatSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { readText, startDraft, writeWhole } from "../../cli/files.js";
import { complaint } from "../driver/interfaces.js";
import { scratchFolder } from "./scratch.js";

const { folder, file } = scratchFolder();
const TEXT = "/* Größe */\r\nint x;";
const utf16 = (text) => Buffer.from(text, "utf16le");
const utf32 = (text) => Buffer.from(Uint32Array.from([...text], (letter) => letter.codePointAt(0)).buffer);

describe("reading text", () => {
  it.each([
    ["UTF-8", Buffer.from(TEXT)],
    ["UTF-8 with a mark", Buffer.from(`\ufeff${TEXT}`)],
    ["UTF-16", utf16(`\ufeff${TEXT}`)],
    ["big-endian UTF-16", utf16(`\ufeff${TEXT}`).swap16()],
    ["UTF-32", utf32(`\ufeff${TEXT}`)],
  ])("decodes %s", (_, bytes) => {
    expect(readText(file("k.c", bytes))).toBe(TEXT);
  });

  it.each([
    ["Latin-1", Buffer.from(TEXT, "latin1")],
    ["UTF-16 without a mark", utf16(TEXT)],
    ["big-endian UTF-32", utf32(`\ufeff${TEXT}`).swap32()],
  ])("keeps all the ASCII of %s", (_, bytes) => {
    expect(readText(file("k.c", bytes))).toBe(TEXT.replace("öß", "\ufffd\ufffd"));
  });

  it("names the file and the cause", () => {
    expect(complaint(() => readText(file("absent.c")))).toBe(
      `cannot read ${file("absent.c")}: no such file or directory`,
    );
  });
});

describe("writing", () => {
  it("shows nothing of a draft until it is finished", () => {
    const path = file("out.txt", "old");
    const before = readdirSync(folder);
    const draft = startDraft(path);
    draft.append("x".repeat(200_000));
    draft.append(Buffer.from("end"));
    expect([readFileSync(path, "utf8"), readdirSync(folder)]).toEqual(["old", before]);
    draft.finish(Buffer.from("head"));
    expect([readFileSync(path, "utf8"), readdirSync(folder)]).toEqual([`head${"x".repeat(200_000)}end`, before]);
  });

  it("writes through a symbolic link", () => {
    symlinkSync(file("target.txt", "old"), file("link.txt"));
    writeWhole(file("link.txt"), "new");
    expect([readFileSync(file("target.txt"), "utf8"), lstatSync(file("link.txt")).isSymbolicLink()]).toEqual([
      "new",
      true,
    ]);
  });

  it("reports a missing folder before any work is done", () => {
    expect(complaint(() => startDraft(file("absent/out.txt")))).toMatch(
      /^cannot write .*out.txt: no such file or directory$/,
    );
  });
});
