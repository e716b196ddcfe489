// Starts `montium web`, and works its page as a user does.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

export const MAIN = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));

export function montium(cwd, ...args) {
  return execFileSync(process.execPath, [MAIN, ...args], { cwd, encoding: "utf8", stdio: "pipe" });
}

export async function startServer(cwd, args = [], main = MAIN) {
  const server = spawn(process.execPath, [main, "web", "--port", "0", ...args], {
    cwd,
    stdio: ["ignore", "pipe", "inherit"],
  });
  const [printed] = await Promise.race([once(server.stdout, "data"), once(server, "exit")]);
  return { url: /http:\S+/.exec(printed)[0], stop: () => server.kill() };
}

export async function openWorkbench(browser, url, viewport = { width: 1440, height: 900 }) {
  const page = await browser.newPage({ viewport });
  const [faults, requests] = [[], []];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => faults.push(message.text()));
  page.on("request", (request) => requests.push(request.url()));
  const settled = async () => {
    await page.waitForSelector("#workbench:is([data-state=done], [data-state=failed])", { timeout: 100_000 });
    return page.getAttribute("#workbench", "data-state");
  };
  /** Does something that starts a compilation, and waits for its end. */
  async function after(action) {
    await page.evaluate(() => delete document.getElementById("workbench").dataset.state);
    await action();
    return settled();
  }
  async function type(text) {
    await page.focus(".cm-content");
    await page.keyboard.press("Control+a");
    await page.keyboard.insertText(text);
  }
  await page.goto(url);
  await settled();
  return {
    page,
    faults,
    requests,
    settled,
    after,
    type,
    write: (text) => after(() => type(text)),
    source: async () => (await page.locator(".cm-line").allTextContents()).join("\n"),
    texts: (selector) => page.locator(selector).allTextContents(),
    tab: (name) => page.getByRole("tab", { name }).click(),
    cycles: async () => Number((await page.textContent(".answer strong")).replaceAll(",", "")),
    async download(selector) {
      const [file] = await Promise.all([page.waitForEvent("download"), page.click(selector)]);
      return readFileSync(await file.path());
    },
    async drop(selector, name, content) {
      const dataTransfer = await page.evaluateHandle(
        ([fileName, bytes]) => {
          const transfer = new DataTransfer();
          transfer.items.add(new File([new Uint8Array(bytes)], fileName));
          return transfer;
        },
        [name, typeof content === "number" ? content : [...Buffer.from(content)]],
      );
      await page.dispatchEvent(selector, "drop", { dataTransfer });
    },
  };
}
