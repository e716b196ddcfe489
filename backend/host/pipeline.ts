// Writes the C files of a pipeline: one for each stage, and one with the tables and checks that montium_pipeline.h runs on.
import { sumOf } from "../../support/lists.js";
import { block, moveName, paragraphs } from "./c-text.js";
import type { Area, Given, HostLane, Limit, PipelinePlan, StagePlan, Store } from "./pipeline-plan.js";
import { transferWrapper } from "./pipeline-wrappers.js";
import { transfersOf } from "./transfers.js";

/** A tile's loop counter holds more, and the stores of a batch take at most so much of the host's memory. */
export const MOST_FRAMES = 1024;
const MOST_STORED_BYTES = 2 ** 20;
/** One chain feeds a lane so many frames, so that it seldom waits for the host. */
const FRAMES_A_FEED = 4;
/** The host is woken by the ends of feeds, if there are any. A chain that collects can then be long. */
const FRAMES_A_COLLECTION = 128;
const FEWEST_FRAMES = 2;

/** Why a frame runs on the host, by the `montium_answer`. */
export const FRAME_CAUSES: readonly string[] = [
  "",
  "",
  "too few frames were left",
  "no whole block of the usual size had been read",
  "the input is no regular file, or is also open for writing",
  "a number is not the one that the kernels were compiled for",
  "a pointer is null",
  "two of its variables overlap",
  "a value is beyond those for which the floats' formats were chosen",
  "the chip has too few tiles",
];

function wordAligned(bytes: number): number {
  return 4 * Math.ceil(bytes / 4);
}

/** A store starts as far into a word as its area probably does, so that most of it can be copied by words. */
function skewOf(store: Store, areas: Area[]): number {
  return store.kind === "read" ? 0 : areas[store.area].byte & 3;
}

function roomFor(store: Store, areas: Area[]): number {
  return wordAligned(store.bytes + skewOf(store, areas));
}

/** `skew` is how far into a word both are likely to start. */
function copyText(to: string, from: string, bytes: number, skew: number): string {
  const odd = Math.min(bytes, -skew & 3);
  const start = odd > 0 ? `montium_copy_bytes(${to}, ${from}, ${odd}), ` : "";
  return `${start}montium_copy(${to} + ${odd}, ${from} + ${odd}, ${bytes - odd});`;
}

function hasRoom(store: Store): boolean {
  return store.kind === "read" || store.isCopied;
}

function numberText(address: string, { kind, bit, width }: Given["place"]): string {
  return `(uint32_t)montium_get_bits(${address}, ${bit}, ${width}, ${Number(kind === "signed")})`;
}

function areaText(area: number): string {
  return `(char *)montium_ranges[${area}].start`;
}

function limitText(base: string, { byte, step, count, kind, width, most }: Limit): string {
  const top = new Uint32Array((width === 32 ? Float32Array : Float64Array).of(most).buffer).at(-1);
  const how = [step, count, width, Number(kind === "signed"), Number(kind === "real")];
  return `montium_are_within(${base} + ${byte}, ${how.join(", ")}, ${kind === "real" ? top : Math.ceil(most)}u)`;
}

function stageFile(name: string, { binary, messages, variables }: StagePlan): string {
  const places = variables.map((variable) => variable.places);
  const { text } = transfersOf({ binary, messages, isEndless: false, places, partial: [], untouched: [] });
  return paragraphs(
    ['#include "montium_host.h"'],
    ...text,
    block(`void ${name}_start(int tile, char *const *at)`, ["montium_load(tile, at, 0, 1);"]),
    // The tile's notice may already have woken the host for nothing, so it looks before it sleeps.
    block(`void ${name}_stop(int tile, int parts)`, ["montium_running(tile);", "montium_fetch(tile, parts);"]),
  );
}

function laneTables(name: string, lanes: HostLane[], frames: number): string[] {
  const rows = lanes.map(
    ({ tile, lane, turn, turns, runs }, at) =>
      `{${[tile, lane, turn, turns, frames * turns, sumOf(runs, ({ count }) => count), runs.length].join(", ")}, ${name}_runs${at}, ${name}_chain${at}}`,
  );
  return [
    ...lanes.flatMap(({ runs }, at) => [
      `static const struct montium_run ${name}_runs${at}[] = {`,
      ...runs.map(
        ({ store, byte, step, count, move }) =>
          `  {${store}, ${byte}, (uint32_t)${step} << 16 | ${count}, ${moveName(move)} | MONTIUM_BARE},`,
      ),
      "};",
      `static struct montium_descriptor ${name}_chain${at}[${frames * runs.length}];`,
    ]),
    `static const struct montium_lane ${name}[] = {${rows.join(", ")}};`,
  ];
}

function areaRow({ stride, isWritten, isStale, isHosts, twins }: Area): string {
  const flags = [isWritten && "MONTIUM_WRITTEN", isStale && "MONTIUM_STALE", isHosts && "MONTIUM_HOSTS"];
  return `  {${stride}, ${flags.filter(Boolean).join(" | ") || 0}, (const int32_t[]){${[...twins, -1].join(", ")}}},`;
}

function tables({ areas, reads, stores, feeds, collects, stages, longestRead, framesARead }: PipelinePlan): string[] {
  const frameBytes = sumOf(stores.filter(hasRoom), (store) => roomFor(store, areas));
  const most = Math.min(MOST_FRAMES, Math.floor(MOST_STORED_BYTES / frameBytes));
  const storeRows = stores.map((store, at) =>
    store.kind !== "read" && !store.isCopied
      ? `{0, ${areas[store.area].stride}}`
      : `{(char *)montium_room${at} + ${skewOf(store, areas)}, ${roomFor(store, areas)}}`,
  );
  const readRows = reads.map(({ bytes, copies, isReplaced }) => `{${bytes}, ${Number(copies)}, ${Number(isReplaced)}}`);
  const reloads = stages.some(({ binary }) => binary.configurations.length > 1);
  const hasResults = stages.some(({ binary }) => binary.variables.some(({ results }) => results.length > 0));
  return [
    ...stores.flatMap((store, at) =>
      hasRoom(store) ? `static uint32_t montium_room${at}[${most}][${roomFor(store, areas) / 4}];` : [],
    ),
    `static ${stores.every(hasRoom) ? "const " : ""}struct montium_store montium_stores[] = {${storeRows.join(", ")}};`,
    ...["static const struct montium_area montium_areas[] = {", ...areas.map(areaRow), "};"],
    `static const struct montium_read montium_reads[] = {${readRows.join(", ")}};`,
    ...laneTables("montium_feeds", feeds, FRAMES_A_FEED),
    ...laneTables("montium_collects", collects, feeds.length > 0 ? FRAMES_A_COLLECTION : FRAMES_A_FEED),
    "static const struct montium_pipeline montium_pipeline = {",
    `  .fewest = ${FEWEST_FRAMES}, .most = ${most}, .longest_read = ${longestRead}, .frames_a_read = ${framesARead}, .reloads = ${Number(reloads)}, .has_results = ${Number(hasResults)},`,
    `  .area_count = ${areas.length}, .read_count = ${reads.length}, .feed_count = ${feeds.length}, .collect_count = ${collects.length},`,
    "  .areas = montium_areas, .reads = montium_reads, .feeds = montium_feeds, .collects = montium_collects,",
    "  .stores = (struct montium_store *)montium_stores,",
    "};",
  ];
}

function savedAreas({ stages }: PipelinePlan): number[] {
  const saved = stages.flatMap(({ variables }) => variables.filter(({ isSaved }) => isSaved));
  return [...new Set(saved.flatMap(({ area }) => area ?? []))];
}

function rangeLines({ given, byte, bytes, shifts, isPointee }: Area, at: number): string[] {
  if (given === undefined) return [];
  const shifted = shifts.map(
    (one) => ` + ${one.bytes} * (${numberText(`given[${one.given}]`, one.place)} - ${one.first})`,
  );
  return [
    ...(isPointee ? [`if (!(montium_pointers[${at}] = given[${given}])) return MONTIUM_NULL;`] : []),
    // Far from the value that the subscripts were worked out for, a counter could wrap them.
    ...shifts.map(
      (one) =>
        `if (${numberText(`given[${one.given}]`, one.place)} >= ${Math.floor(2 ** 24 / Math.abs(one.bytes))}) return MONTIUM_OTHER_NUMBER;`,
    ),
    `montium_ranges[${at}].start = (uintptr_t)given[${given}] + ${byte}${shifted.join("")};`,
    `montium_ranges[${at}].end = montium_ranges[${at}].start + ${bytes ?? `(uintptr_t)given[${given + 1}]`};`,
  ];
}

/** It is given three addresses for each announced variable: in the program, and as fed in the batch's first two frames. */
export function announcerName(prefix: string): string {
  return `${prefix}_announce`;
}

function announcement({ prefix, announced }: PipelinePlan): string[] {
  const addresses = announced.flatMap(({ area, fed }) => [
    areaText(area),
    ...[0, 1].map((frame) => (fed ? `montium_frame_in(${fed.store}, ${frame}) + ${fed.byte}` : "0")),
  ]);
  return addresses.length > 0 ? [`${announcerName(prefix)}((char *const[]){${addresses.join(", ")}});`] : [];
}

function admitLines(plan: PipelinePlan): string[] {
  const { areas, reads, stores, fixed, watched, areaLimits } = plan;
  return [
    `if (montium_tiles() < ${sumOf(plan.stages, ({ tiles }) => tiles.length)}) return MONTIUM_SMALL_CHIP;`,
    ...areas.flatMap(rangeLines),
    ...fixed.map(
      ({ given, place, value }) =>
        `if (${numberText(`given[${given}]`, place)} != ${value >>> 0}u) return MONTIUM_OTHER_NUMBER;`,
    ),
    ...reads.flatMap(({ holds }, at) =>
      holds.map(
        ({ area, byte }) => `if (${areaText(area)} != ${areaText(at)} + ${byte}) return MONTIUM_NO_WHOLE_BLOCK;`,
      ),
    ),
    ...areaLimits.map((limit) => `if (!${limitText(areaText(limit.within), limit)}) return MONTIUM_TOO_LOUD;`),
    ...watched.flatMap(({ given, place }, at) => [
      `montium_watched[${at}].at = given[${given}];`,
      `montium_watched[${at}].first = ${numberText(`given[${given}]`, place)};`,
    ]),
    ...stores.flatMap((store, at) =>
      store.kind !== "read" && !store.isCopied ? `montium_stores[${at}].first = ${areaText(store.area)};` : [],
    ),
    ...savedAreas(plan).map(
      (area) => `montium_copy((char *)montium_saved${area}, ${areaText(area)}, ${areas[area].bytes});`,
    ),
    ...announcement(plan),
    "return MONTIUM_TAKEN;",
  ];
}

/** The value that a watched number should have in `frame`. */
function expectedText({ watched }: PipelinePlan, at: number): string {
  return `montium_watched[${at}].first + ${watched[at].step} * frame`;
}

function expectations(plan: PipelinePlan): string[] {
  const { areas, reads, watched, movesPointers } = plan;
  const shiftedBy = ({ shifts }: Area): number =>
    sumOf(shifts, ({ given, bytes }) => bytes * (watched.find((one) => one.given === given)?.step ?? 0));
  return [
    ...watched.map(({ place }, at) => `${numberText(`montium_watched[${at}].at`, place)} == ${expectedText(plan, at)}`),
    ...areas.flatMap((area, at) =>
      area.isPointee && movesPointers
        ? `given[${area.given}] == montium_pointers[${at}] + ${area.stride - shiftedBy(area)} * frame`
        : [],
    ),
    ...reads.flatMap(({ isCompared, bytes }, at) =>
      isCompared ? `montium_are_equal(${areaText(at)}, montium_frame_in(${at}, frame), ${bytes})` : [],
    ),
  ];
}

function frameFunctions(plan: PipelinePlan): string[][] {
  const { areas, stores, storeLimits } = plan;
  const inProgram = (area: number): string => `${areaText(area)} + ${areas[area].stride} * frame`;
  const copies = stores.flatMap((store, at) =>
    store.kind === "input" && store.isCopied
      ? copyText(`montium_frame_in(${at}, frame)`, inProgram(store.area), store.bytes, skewOf(store, areas))
      : [],
  );
  const counts = stores.flatMap((store, at) =>
    store.kind === "counter"
      ? `*(montium_u32 *)montium_frame_in(${at}, frame) = ${expectedText(plan, store.watched)};`
      : [],
  );
  const deliveries = stores.flatMap((store, at) =>
    (store.kind === "output" && store.isCopied ? store.delivered : []).map(({ byte, step, count, bytes }) => {
      const offset = `${byte} + ${step} * at`;
      const to = store.kind === "output" && inProgram(store.area);
      const copy = copyText(
        `${to} + ${offset}`,
        `montium_frame_in(${at}, frame) + ${offset}`,
        bytes,
        skewOf(store, areas) + byte,
      );
      return `for (int at = 0; at < ${count}; at++) ${copy}`;
    }),
  );
  const all = (conditions: string[]): string => `return ${conditions.join(" && ") || 1};`;
  const limits = storeLimits.map((limit) => limitText(`montium_frame_in(${limit.within}, frame)`, limit));
  return [
    block("static enum montium_answer montium_admit(char *const *given)", admitLines(plan)),
    block("static inline int montium_is_expected(char *const *given, int32_t frame)", [all(expectations(plan))]),
    block("static inline int montium_prepare(int32_t frame)", [...copies, ...counts, all(limits)]),
    block("static inline void montium_deliver(int32_t frame)", deliveries),
  ];
}

function tileFunctions({ prefix, stages, links }: PipelinePlan): string[][] {
  const eachCopy = (
    line: (name: string, stage: StagePlan, tile: number, share: string, turn: number) => string,
  ): string[] =>
    stages.flatMap((stage, at) =>
      stage.tiles.map((tile, turn) => {
        const share = `montium_share(frames, ${turn}, ${stage.tiles.length})`;
        return `if (frames > ${turn}) ${line(`${prefix}_stage${at}`, stage, tile, share, turn)}`;
      }),
    );
  const addressOf = ({ area, isSaved }: StagePlan["variables"][number], share: string): string =>
    area === undefined ? `(char *)&(int32_t){${share}}` : isSaved ? `(char *)montium_saved${area}` : areaText(area);
  return [
    stages.map(
      (_, at) =>
        `void ${prefix}_stage${at}_start(int tile, char *const *at), ${prefix}_stage${at}_stop(int tile, int parts);`,
    ),
    block("static void montium_start_tiles(int32_t frames)", [
      ...links.map(({ from, to }) => `montium_link(${[...from, ...to].join(", ")});`),
      ...eachCopy(
        (name, { variables }, tile, share) =>
          `${name}_start(${tile}, (char *const[]){${variables.map((one) => addressOf(one, share)).join(", ")}});`,
      ),
    ]),
    block("static void montium_stop_tiles(int32_t frames, int parts)", [
      // Of several copies, that with the last frame has the results.
      ...eachCopy(
        (name, { tiles }, tile, share, turn) =>
          `${name}_stop(${tile}, ${share} > montium_share(frames - 1, ${turn}, ${tiles.length}) ? parts : 0);`,
      ),
      ...links.map(({ from }) => `montium_unlink(${from.join(", ")});`),
    ]),
  ];
}

export function generatePipeline(plan: PipelinePlan): string[] {
  const { prefix, dispatcher, framesGiven, areas, reads, writes, watched, stages } = plan;
  const usesStreams = [...reads.map(({ name }) => name), ...writes].length > 0;
  const main = paragraphs(
    [...(usesStreams ? ["#include <stdio.h>", "#include <unistd.h>"] : []), '#include "montium_pipeline.h"'],
    tables(plan),
    [
      `static struct { const char *at; uint32_t first; } montium_watched[${watched.length}];`,
      `static char *montium_pointers[${areas.length}];`,
      ...savedAreas(plan).map(
        (area) => `static uint32_t montium_saved${area}[${wordAligned(areas[area].bytes ?? 0) / 4}];`,
      ),
      `const int32_t *const ${prefix}_batch = &montium_batch.count;`,
    ],
    block(`__attribute__((noinline)) void ${announcerName(prefix)}(char *const *addresses)`, [
      '__asm__ volatile("" :: "r"(addresses) : "memory");',
    ]),
    ...frameFunctions(plan),
    ...tileFunctions(plan),
    block(`int ${prefix}_next(void)`, ["return montium_next(0);"]),
    block(`int ${dispatcher}(char *const *given)`, [
      `return ${plan.movesPointers ? "montium_next(given) ? MONTIUM_TAKEN : " : ""}montium_start(given, (intptr_t)given[${framesGiven}]);`,
    ]),
    block(`void ${prefix}_leave(int *scope)`, ["montium_leave_loop();"]),
    ...reads.map(({ name }, at) => transferWrapper(prefix, name, at)),
    ...writes.map((name, at) => transferWrapper(prefix, name, at)),
  );
  return [main, ...stages.map((stage, at) => stageFile(`${prefix}_stage${at}`, stage))];
}
