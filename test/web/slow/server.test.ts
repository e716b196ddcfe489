// `montium web K.c`: what its server gives to whom, and how the page follows the files.
import { mkdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { get } from "node:http";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { launchChromium } from "../../chromium.js";
import { scratchFolder } from "../../cli/scratch.js";
import { lacks } from "../../tools.js";
import { montium, openWorkbench, startServer } from "../session.js";

const KERNEL = `#include "gain.h"
#if 0
#include "private.h"
#endif
void scale(const short *x, short y[N]) { for (int i = 0; i < N; i++) y[i] = x[i] * GAIN; }
`;
const FLAGS = ["-I", "include", "-D", "N=4 + 4", "--size", "x=8"];
const OWN_PAGE = { "Sec-Fetch-Site": "same-origin" };

const { folder, file } = scratchFolder();
let server: Awaited<ReturnType<typeof startServer>>;

beforeAll(async () => {
  mkdirSync(file("include"));
  file("include/gain.h", "#define GAIN 3\n");
  file("private.h", "// not for the page\n");
  file("k.c", KERNEL);
  server = await startServer(folder, ["k.c", ...FLAGS]);
});
afterAll(() => server?.stop());

/** The status, and the body up to the end of its first event. `path` is sent as it is. */
function ask(path, headers = {}) {
  const { hostname, port, pathname } = new URL(server.url);
  return new Promise((resolve, reject) => {
    const request = get(
      { hostname, port, path: path.startsWith("/") ? path : pathname + path, headers },
      async (response) => {
        let body = "";
        for await (const piece of response) {
          body += piece;
          if (body.startsWith("data:") && body.endsWith("\n\n")) break;
        }
        resolve({ status: response.statusCode, body });
      },
    );
    request.on("error", reject);
  });
}

describe("the server", () => {
  it("gives its own page the file and the headers that it includes, and no others", async () => {
    expect(server.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/[\da-f]{32}\/$/);
    const { files } = JSON.parse((await ask("saves", OWN_PAGE)).body.slice("data:".length));
    expect(files.map(({ name }) => name)).toEqual(["k.c", "include/gain.h"]);
  });

  it.each([
    ["a request from no page", "saves", {}, 403],
    ["a page of another site", "saves", { "Sec-Fetch-Site": "cross-site" }, 403],
    ["a page on another port", "saves", { "Sec-Fetch-Site": "same-site" }, 403],
    ["another origin", "saves", { ...OWN_PAGE, Origin: "null" }, 403],
    ["a request under another name", "saves", { ...OWN_PAGE, Host: "other.invalid" }, 403],
    ["a request without the secret", "/saves", OWN_PAGE, 404],
    ["the file by its name", "k.c", OWN_PAGE, 404],
    ["a file beside it", "private.h", OWN_PAGE, 404],
    ["a file above the site", "../../package.json", OWN_PAGE, 404],
  ])("refuses %s", async (_, path, headers, status) => {
    expect(await ask(path, headers)).toEqual({ status, body: expect.not.stringMatching(/GAIN|not for|"name"/) });
  });

  it.each([
    [() => ["missing.c"], /cannot read missing\.c/],
    [() => ["k.c", "-o", "site"], /a static site cannot follow a file/],
    [() => ["--float", "auto"], /need a C file/],
    [() => ["--port", new URL(server.url).port], /cannot listen on port \d+: it is in use/],
    [() => file("include/index.html", "mine") && ["-o", "include"], /is another page/],
  ])("says what is wrong with its arguments: %#", (args, message) => {
    expect(() => montium(folder, "web", ...args())).toThrow(message);
  });
});

it.skipIf(lacks("chromium"))("follows saves of a file and its header, and gives the command's binary", async () => {
  const browser = await launchChromium();
  try {
    const user = await openWorkbench(browser, server.url);
    expect(await user.texts("#files button")).toEqual(["k.c", "gain.h"]);
    await user.after(() => renameSync(file("include/gain.tmp", "#define GAIN 77\n"), file("include/gain.h")));
    montium(folder, "compile", "k.c", ...FLAGS);
    expect(await user.download("#save-binary")).toEqual(readFileSync(file("k.mcfg")));

    rmSync(file("k.c"));
    await expect.poll(() => user.page.textContent("#problems"), { timeout: 30_000 }).toContain("cannot read k.c");
    expect(await user.source()).toBe(KERNEL);
    expect(await user.after(() => file("k.c", `#include "late.h"\n${KERNEL}`))).toBe("failed");
    expect(await user.after(() => file("late.h", "\n"))).toBe("done");

    await user.write(`${KERNEL}// typed here`);
    await user.page.reload();
    await user.settled();
    expect(await user.source()).toContain("// typed here");
    await user.after(() => file("k.c", KERNEL));
    expect(await user.source()).toBe(KERNEL);
    await user.page.locator(".cm-content").press("Control+z");
    expect(await user.source()).toContain("// typed here");
    expect(user.faults).toEqual([]);
  } finally {
    await browser.close();
  }
});
