// Serves the workbench on loopback. No request names a path on disk: the site is in memory, and so are followed files.
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { extname } from "node:path";
import { MontiumError } from "../../support/errors.js";
import type { Follower } from "./follower.js";

/** By file name. */
export type Site = Map<string, Uint8Array>;

const LOOPBACK = "127.0.0.1";
/** A link holds its port, so the same one is used whenever it is free. */
const USUAL_PORT = 4780;
const TYPES: Record<string, string> = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };
const HEADERS = {
  "Cache-Control": "no-store",
  "Content-Security-Policy": "frame-ancestors 'none'",
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Resource-Policy": "same-origin",
  "X-Content-Type-Options": "nosniff",
};

function send(response: ServerResponse, status: number, body: string | Uint8Array, type: string = "text/plain"): void {
  response.writeHead(status, { ...HEADERS, "Content-Type": `${type}; charset=utf-8` }).end(body);
}

/** A foreign site can point a name of its own at loopback, and its requests then bear that name. */
function isForLoopback({ headers: { host = "" } }: IncomingMessage): boolean {
  return /^(127\.0\.0\.1|localhost)(:\d+)?$/.test(host);
}

/** Browsers say which page a request comes from, and a page cannot change that. */
function isFromOwnPage({ headers }: IncomingMessage): boolean {
  return headers["sec-fetch-site"] === "same-origin" && [undefined, `http://${headers.host}`].includes(headers.origin);
}

/** Sends the followed files to each page when it connects, and whenever they change. */
function savesOf(follower: Follower): (response: ServerResponse) => void {
  const pages: Set<ServerResponse> = new Set();
  const tell = (page: ServerResponse): boolean => page.write(`data: ${JSON.stringify(follower.current)}\n\n`);
  follower.watch(() => pages.forEach(tell));
  return (response) => {
    response.writeHead(200, { ...HEADERS, "Content-Type": "text/event-stream" });
    response.on("close", () => pages.delete(response));
    pages.add(response);
    tell(response);
  };
}

async function listen(server: Server, port: number | undefined): Promise<number> {
  try {
    await once(server.listen(port ?? USUAL_PORT, LOOPBACK), "listening");
    return (server.address() as AddressInfo).port;
  } catch (error) {
    if (port === undefined) return listen(server, 0);
    const cause = (error as NodeJS.ErrnoException).code === "EADDRINUSE" ? "it is in use" : (error as Error).message;
    throw new MontiumError(`cannot listen on port ${port}: ${cause}`, "leave --port out, and a free one is taken");
  }
}

/** Returns the page's address. With followed files it holds a secret, as other users of the machine reach loopback too. */
export async function serve(site: Site, port: number | undefined, follower?: Follower): Promise<string> {
  const root = follower ? `/${randomBytes(16).toString("hex")}/` : "/";
  const saves = follower && savesOf(follower);
  const index = new TextDecoder().decode(site.get("index.html"));
  const page = follower ? index.replace('name="follows" content="no"', 'name="follows" content="yes"') : index;
  const server = createServer((request, response) => {
    const [path] = (request.url ?? "").split("?");
    const name = path.startsWith(root) ? path.slice(root.length) : undefined;
    const file = name === undefined ? undefined : site.get(name);
    if (!isForLoopback(request)) send(response, 403, `This server answers only as ${LOOPBACK} or localhost.\n`);
    else if (request.method !== "GET" && request.method !== "HEAD") send(response, 405, "This server takes nothing.\n");
    else if (name === "" || name === "index.html") send(response, 200, page, TYPES[".html"]);
    else if (file) send(response, 200, file, TYPES[extname(path)]);
    else if (name !== "saves" || !saves) send(response, 404, "Open the address that montium web printed.\n");
    else if (isFromOwnPage(request)) saves(response);
    else send(response, 403, "The files go only to the workbench's own page.\n");
  });
  return `http://${LOOPBACK}:${await listen(server, port)}${root}`;
}
