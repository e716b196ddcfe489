// `montium web`: serves the workbench on loopback, or writes it as a static site.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { MontiumError, UsageError } from "../../support/errors.js";
import { listed } from "../../support/wording.js";
import { isFile, makeFolder, readBytes, readText, writeWhole } from "../files.js";
import type { CompileFlags } from "../options.js";
import { inPackage } from "../package-files.js";
import { Follower } from "./follower.js";
import { type Site, serve } from "./server.js";

interface WebFlags extends CompileFlags {
  port?: number;
  output?: string;
}

const SITE = inPackage("web/dist");

function readSite(): Site {
  if (!isFile(join(SITE, "index.html")))
    throw new MontiumError("the workbench has not been built", "run 'npm run build:web'");
  return new Map(readdirSync(SITE).map((name) => [name, readBytes(join(SITE, name))]));
}

/** An earlier workbench is replaced, but no other page. */
function writeSite(site: Site, folder: string): void {
  const index = join(folder, "index.html");
  if (isFile(index) && !readText(index).includes("<title>montium workbench</title>"))
    throw new UsageError(`${index} is another page, which the workbench would replace`, "give it a folder of its own");
  makeFolder(folder);
  for (const [name, bytes] of site) writeWhole(join(folder, name), bytes);
  process.stdout.write(`Wrote the workbench to ${folder}. Open ${index}, or put the folder on any web server.\n`);
}

export async function web(files: string[], { port, output, ...flags }: WebFlags): Promise<void> {
  if (output !== undefined && files.length > 0)
    throw new UsageError("a static site cannot follow a file", "open the file in the workbench, and share its link");
  if (files.length === 0 && Object.keys(flags).length > 0)
    throw new UsageError("the options for compiling need a C file to apply to", "the workbench has a field for each");
  const site = readSite();
  if (output !== undefined) return writeSite(site, output);
  const url = await serve(site, port, files.length > 0 ? new Follower(files, flags) : undefined);
  const following = files.length > 0 ? `It follows ${listed(files)}. ` : "";
  process.stdout.write(`The workbench is at ${url}\n${following}Press Ctrl-C to stop it.\n`);
}
