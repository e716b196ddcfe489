// Starts the workbench in the page of web/index.html.
import { STYLE } from "../../report/page/style.js";
import { byId } from "./dom.js";
import { startTabs } from "./tabs.js";
import { Workbench } from "./workbench.js";

/** The server of `montium web K.c` says so in the page, and then sends the files whenever they are saved. */
function follow(workbench: Workbench): void {
  const saves = new EventSource("saves");
  saves.onmessage = ({ data }) => workbench.follow(JSON.parse(data));
  saves.onerror = () => workbench.notify("warning", "montium web has stopped, so saved files are no longer followed");
}

// The report's style goes first, so that the workbench's own can override it.
document.head.prepend(Object.assign(document.createElement("style"), { textContent: STYLE }));
byId("workbench").hidden = false;
const follows = document.querySelector("meta[name=follows][content=yes]") !== null;
const workbench = new Workbench();
startTabs();
// The frame shows while the compiler's far larger script is still on its way.
addEventListener("DOMContentLoaded", async () => {
  await workbench.restore(follows);
  if (follows) follow(workbench);
});
