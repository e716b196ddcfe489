// The page's behaviour. These functions run in the browser: their text is copied into the page, so they may use
// nothing but each other.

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
  if (inner.top < outer.top + 30 || inner.bottom > outer.bottom)
    box.scrollTop += inner.top - outer.top - outer.height / 3;
  if (!item.dataset.line && (inner.left < outer.left || inner.right > outer.right))
    box.scrollLeft += inner.left - outer.left - outer.width / 2;
}

function zoom(factor: string | undefined): void {
  const [graph] = inShownBlock("svg.graph");
  const box = graph?.closest(".scroll");
  if (!(graph instanceof SVGSVGElement) || !box) return;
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

/** Each group of items is one stop for the Tab key. */
function makeTabStops(): void {
  for (const group of [...all(".listing"), ...inShownBlock("[data-roving]")]) {
    const [first] = all("[role=button]", group);
    if (first && !group.querySelector("[tabindex='0']")) first.tabIndex = 0;
  }
}

function showBlock(name: string): void {
  for (const pane of all("[data-block]")) pane.toggleAttribute("hidden", pane.dataset.block !== name);
  for (const label of all("[data-shown]")) label.textContent = name;
  for (const select of document.querySelectorAll("select")) select.value = name;
  for (const line of all("[data-line]")) line.classList.toggle("here", listed(line, "blocks").includes(name));
  makeTabStops();
  zoom(undefined);
}

/** Lights all that belongs to a source line, a cluster or an access, and returns it. */
function light(item: Item | undefined): Item[] {
  for (const old of all(".lit")) old.classList.remove("lit");
  const { line, item: name } = item?.dataset ?? {};
  let found: Item[] = [];
  if (item && line) found = [item, ...inShownBlock(`[data-lines~="${line}"]`)];
  else if (item) {
    const lines = listed(item, "lines").flatMap((key) => all(`[data-line="${key}"]`));
    found = [...lines, ...inShownBlock(`[data-item="${name}"], [data-ends~="${name}"]`)];
  }
  for (const one of found) one.classList.add("lit");
  const blocks = item?.dataset.blocks ? `In ${listed(item, "blocks").join(", ")}` : "";
  for (const status of all("#status")) status.textContent = item?.getAttribute("aria-label") ?? blocks;
  return found;
}

function choose(item: Item): void {
  const blocks = listed(item, "blocks");
  if (blocks[0] && !item.classList.contains("here")) showBlock(blocks[0]);
  const found = light(item);
  for (const part of [".source", ".canvas", ".timeline"])
    if (!item.closest(part)) reveal(found.find((one) => one.closest(part) && !one.dataset.ends));
}

function rove(item: Item, key: string): boolean {
  const items = all("[role=button]", item.closest("[data-roving]") ?? item);
  const at = items.indexOf(item);
  const steps: Record<string, number> = { ArrowDown: at + 1, ArrowRight: at + 1, ArrowUp: at - 1, ArrowLeft: at - 1 };
  const next = items[key === "Home" ? 0 : key === "End" ? items.length - 1 : steps[key]];
  if (next && next !== item) {
    next.tabIndex = 0;
    next.focus();
    item.tabIndex = -1;
  }
  return next !== undefined || key in steps;
}

function toggleTheme(): void {
  const { dataset } = document.documentElement;
  const isDark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  dataset.theme = isDark ? "light" : "dark";
}

function start(): void {
  let kept: Item | undefined;
  const nearest = ({ target }: Event, selector: string = "[role=button]"): Item | undefined =>
    (target instanceof Element && target.closest<Item>(selector)) || undefined;
  function keep(item: Item | undefined, block?: string): void {
    kept = item;
    if (block) showBlock(block);
    if (item) choose(item);
    else light(undefined);
    if (block) reveal(all(".line.here")[0]);
  }
  let last: EventTarget | null = null;
  // Not `pointerover`: a resting pointer would undo the keyboard's choice whenever the page scrolled under it.
  for (const kind of ["pointermove", "focusin"]) {
    document.addEventListener(kind, (event) => {
      if (event.target !== last) light(nearest(event) ?? kept);
      last = event.target;
    });
  }
  document.addEventListener("click", (event) => {
    const { zoom: factor, show, toggle } = nearest(event, "button, a")?.dataset ?? {};
    if (factor) zoom(factor);
    else if (toggle) toggleTheme();
    else if (show || nearest(event, ".scroll")) keep(nearest(event), show);
  });
  document.addEventListener("keydown", (event) => {
    const item = nearest(event);
    if (event.key === "Escape") keep(undefined);
    if (!item || event.altKey || event.ctrlKey || event.metaKey) return;
    const chooses = event.key === "Enter" || event.key === " ";
    if (chooses) keep(item);
    if (chooses || rove(item, event.key)) event.preventDefault();
  });
  const select = document.querySelector("select");
  select?.addEventListener("change", () => keep(undefined, select.value));
  keep(undefined, select?.value);
}

const FUNCTIONS = [
  all,
  listed,
  inShownBlock,
  reveal,
  zoom,
  makeTabStops,
  showBlock,
  light,
  choose,
  rove,
  toggleTheme,
  start,
];

export const SCRIPT: string = `${FUNCTIONS.join("\n")}\nstart();`;
