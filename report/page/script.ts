// The page's behaviour. These functions run in the browser: the workbench imports them, and their text is copied into
// a saved page, so they may use nothing but each other.

type Item = HTMLElement | SVGElement;

function all(selector: string, root: ParentNode = document): Item[] {
  return [...root.querySelectorAll<Item>(selector)];
}

function listed(item: Item, name: string): string[] {
  return item.dataset[name]?.split(" ") ?? [];
}

function inShownBlock(selector: string): Item[] {
  return all(`[data-block]:not([hidden]) :is(${selector})`);
}

/** Scrolls only the item's own box, never the page. */
function reveal(item: Item | undefined): void {
  const box = item?.closest(".scroll");
  if (!item || !box) return;
  const [inner, outer] = [item.getBoundingClientRect(), box.getBoundingClientRect()];
  if (inner.top < outer.top + 34 || inner.bottom > outer.bottom)
    box.scrollTop += inner.top - outer.top - outer.height / 3;
  if (!item.dataset.line && (inner.left < outer.left + 50 || inner.right > outer.right))
    box.scrollLeft += inner.left - outer.left - outer.width / 2;
}

function zoom(factor: string | undefined): void {
  const [graph] = inShownBlock("svg.graph");
  const box = graph?.closest(".scroll");
  if (!(graph instanceof SVGSVGElement) || !box?.clientWidth) return;
  const { width, height } = graph.viewBox.baseVal;
  const fitting = Math.min(1.25, (box.clientWidth - 2) / width, (box.clientHeight - 2) / height);
  const now = graph.getBoundingClientRect().width / width;
  // At first the graph is shown whole only if its text can then be read.
  const first = fitting >= 0.55 ? fitting : 0.75;
  const wanted = factor === "fit" ? fitting : factor ? now * Number(factor) : first;
  const scale = Math.min(3, Math.max(wanted, Math.min(fitting, 0.2)));
  const [x, y] = [box.scrollLeft + box.clientWidth / 2, box.scrollTop + box.clientHeight / 2];
  graph.style.width = `${scale * width}px`;
  if (factor) box.scrollTo((x * scale) / now - box.clientWidth / 2, (y * scale) / now - box.clientHeight / 2);
  else reveal(inShownBlock(".cluster")[0]);
}

/** Each group of items is one stop for the Tab key. This makes it `item`, from where the arrow keys go on. */
function makeTabStop(item: Item | undefined): void {
  const group = item?.closest("[data-roving]");
  if (!item || !group) return;
  for (const other of all("[tabindex='0']", group)) other.tabIndex = -1;
  item.tabIndex = 0;
}

/** Without a name, or with one that the page does not have, it shows the hottest block. */
export function showBlock(wanted?: string): void {
  const names = all("[data-block]").map(({ dataset }) => dataset.block ?? "");
  const name = names.find((one) => one === wanted) ?? names[0] ?? "";
  for (const pane of all("[data-block]")) pane.toggleAttribute("hidden", pane.dataset.block !== name);
  for (const label of all("[data-shown]")) label.textContent = name;
  for (const select of document.querySelectorAll<HTMLSelectElement>("#block")) select.value = name;
  for (const line of all("[data-line]")) line.classList.toggle("here", listed(line, "blocks").includes(name));
  for (const group of [...all(".listing"), ...inShownBlock("[data-roving]")])
    if (!group.querySelector("[tabindex='0']")) makeTabStop(all("[role=button]", group)[0]);
  zoom(undefined);
}

/** A key names a source line (`0:12`), a template (`T3`), a cluster (`c7`) or an access (`%5`). */
function keyOf(item: Item | undefined): string {
  return item?.dataset.line ?? item?.dataset.item ?? "";
}

function selectorOf(key: string): string {
  const quoted = JSON.stringify(key);
  return `[data-lines~=${quoted}], [data-template=${quoted}], [data-item=${quoted}]`;
}

/** Shows the operands and readers of an item, and marks their slots. */
function showDetails(key: string): void {
  for (const details of all("[data-about]:not([hidden])")) details.toggleAttribute("hidden", true);
  const [details] = inShownBlock(`[data-about=${JSON.stringify(key)}]`);
  details?.removeAttribute("hidden");
  for (const box of all(".details")) box.classList.toggle("filled", details !== undefined);
  for (const row of details ? all("[data-role]", details) : []) {
    for (const { dataset } of all("[data-find]", row))
      for (const other of inShownBlock(selectorOf(dataset.find ?? ""))) other.classList.add(row.dataset.role ?? "");
  }
}

/** Lights all that belongs to a key, and returns it. The event `lines` tells the workbench which lines those are. */
function light(key: string, isKept: boolean = false): Item[] {
  for (const old of all(".lit, .feeds, .fed")) old.classList.remove("lit", "feeds", "fed");
  const isLine = key.includes(":");
  const items = inShownBlock(selectorOf(key));
  const keys = isLine ? [key] : [...new Set(items.flatMap((item) => listed(item, "lines")))];
  const lines = keys.flatMap((line) => all(`[data-line=${JSON.stringify(line)}]`));
  for (const one of [...lines, ...items, ...inShownBlock(`[data-ends~=${JSON.stringify(key)}]`)])
    one.classList.add("lit");
  showDetails(key);
  const blocks = isLine ? lines.flatMap((line) => listed(line, "blocks")) : blocksWith(key);
  const [item] = items.filter(({ dataset }) => dataset.item === key);
  const text =
    item?.getAttribute("aria-label") ??
    (blocks.length > 0 ? `${isLine ? "In" : `${key} is in`} ${blocks.join(", ")}` : "");
  for (const status of all("#status")) status.textContent = text;
  document.dispatchEvent(new CustomEvent("lines", { detail: { lines: keys, isKept } }));
  return [...lines, ...items];
}

/** The hottest first. */
function blocksWith(key: string): string[] {
  const panes = key ? all(`.canvas > :has(${selectorOf(key)}), .schedule > :has(${selectorOf(key)})`) : [];
  return [...new Set(panes.map(({ dataset }) => dataset.block ?? ""))];
}

/** Keeps a key lit, in a block that has it, and scrolls each view to it, but for the one that `from` lies in. */
export function keep(key: string, from?: Item): void {
  const [explorer] = all(".explorer");
  if (!explorer) return;
  explorer.dataset.kept = key;
  explorer.classList.toggle("kept", key !== "" && !/^T|:/.test(key));
  const [block] = inShownBlock(selectorOf(key)).length > 0 ? [] : blocksWith(key);
  if (block) showBlock(block);
  const found = light(key, true);
  for (const part of [".source", ".canvas", ".timeline"]) {
    const item = found.find((one) => one.closest(part));
    if (from?.closest(part)) continue;
    reveal(item);
    makeTabStop(item?.closest<Item>("[role=button]") ?? undefined);
  }
}

/** Brings all views of the mapping onto the screen together, or else the one that holds `item`. */
function showExplorer(item: Item | undefined): void {
  const [explorer] = all(".explorer");
  const fits = explorer.getBoundingClientRect().height <= innerHeight;
  (fits ? explorer : item)?.scrollIntoView({ block: fits ? "nearest" : "center", inline: "nearest" });
}

/** Follows a link to a key, and takes the keyboard there. */
function follow(key: string): void {
  keep(key);
  const lit = all(".explorer [role=button].lit").filter((item) => item.getClientRects().length > 0);
  const target = lit.find(({ dataset }) => dataset.line === key) ?? lit.find((item) => item.closest(".timeline"));
  target?.focus({ preventScroll: true });
  if (key) showExplorer(target ?? all(".drawing")[0]);
  light(key);
}

function rove(item: Item, key: string): boolean {
  const items = all("[role=button]", item.closest("[data-roving]") ?? item);
  const at = items.indexOf(item);
  const steps: Record<string, number> = { ArrowDown: at + 1, ArrowRight: at + 1, ArrowUp: at - 1, ArrowLeft: at - 1 };
  const next = items[key === "Home" ? 0 : key === "End" ? items.length - 1 : steps[key]];
  next?.focus({ preventScroll: true });
  // Unlike `focus`, this heeds the room that sticky headers take.
  next?.scrollIntoView({ block: "nearest", inline: "nearest" });
  return next !== undefined || key in steps;
}

function toggleTheme(): void {
  const { dataset } = document.documentElement;
  const isDark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  dataset.theme = isDark ? "light" : "dark";
}

function nearest({ target }: Event, selector: string = "[data-roving] [role=button]"): Item | undefined {
  return (target instanceof Element && target.closest<Item>(selector)) || undefined;
}

function chooseBlock(name: string): void {
  showBlock(name);
  keep("");
  reveal(all(".line.here")[0]);
}

function onClick(event: MouseEvent): void {
  const control = nearest(event, "button, a");
  const { zoom: factor, show, toggle, find } = control?.dataset ?? {};
  for (const menu of all("[data-toggle=menu]"))
    menu.ariaExpanded = `${menu === control && menu.ariaExpanded !== "true"}`;
  const item = nearest(event);
  if (factor) zoom(factor);
  else if (toggle === "theme") toggleTheme();
  else if (show) chooseBlock(show);
  else if (find !== undefined) {
    event.preventDefault();
    follow(find);
  } else if (nearest(event, ".source, .canvas, .timeline")) {
    item?.focus({ preventScroll: true });
    keep(keyOf(item), item);
    if (item) showExplorer(undefined);
  }
}

function onKey(event: KeyboardEvent): void {
  const item = nearest(event);
  if (event.key === "Escape") {
    keep("");
    for (const menu of all("[data-toggle=menu]")) menu.ariaExpanded = "false";
  }
  if (!item || event.altKey || event.ctrlKey || event.metaKey) return;
  const chooses = event.key === "Enter" || event.key === " ";
  if (chooses) keep(keyOf(item), item);
  if (chooses) showExplorer(undefined);
  if (chooses || rove(item, event.key)) event.preventDefault();
}

/** It listens on the document, so the report under it may be replaced at any time. */
export function start(): void {
  let last: Item | undefined;
  // Not `pointerover`: a resting pointer would undo the keyboard's choice whenever the page scrolled under it.
  for (const kind of ["pointermove", "focusin"]) {
    document.addEventListener(kind, (event) => {
      const item = nearest(event);
      if (kind === "focusin") makeTabStop(item);
      // The links of an item's details must stay while the keyboard is among them.
      if (item !== last && !(kind === "focusin" && nearest(event, ".details")))
        light(keyOf(item) || (all(".explorer")[0]?.dataset.kept ?? ""));
      last = item;
    });
  }
  document.addEventListener("click", onClick);
  document.addEventListener("keydown", onKey);
  document.addEventListener("change", ({ target }) => {
    if (target instanceof HTMLSelectElement && target.id === "block") chooseBlock(target.value);
  });
  // Coming back to the page, the browser may have restored the menu's choice.
  addEventListener("pageshow", () => chooseBlock(document.querySelector<HTMLSelectElement>("#block")?.value ?? ""));
}

/** For a saved page. A bundler may have renamed the functions, so `start` is called by the name that it has now. */
export function scriptText(): string {
  const functions = [
    ...[all, listed, inShownBlock, nearest, keyOf, selectorOf, blocksWith],
    ...[reveal, zoom, makeTabStop, showBlock, showDetails, showExplorer, light, toggleTheme],
    ...[keep, follow, rove, chooseBlock, onClick, onKey, start],
  ];
  return `${functions.join("\n")}\n${start.name}();`;
}
