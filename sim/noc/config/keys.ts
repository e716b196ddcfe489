// Every configuration key, with its default and the values it takes. Names and defaults are BookSim's where it has them.
import { MAX_CYCLES, MAX_LINK_LATENCY, MAX_NODES, MAX_PACKET_FLITS } from "../limits.js";
import { allocator, call, choice, integer, integers, mix, pairs, path, real, type ValueKind } from "./values.js";

const ROUTERS = ["iq", "lumped", "oq", "voq", "guarvc"] as const;
type RouterName = (typeof ROUTERS)[number];

export interface Key<T> {
  readonly initial: string;
  readonly kind: ValueKind<T>;
  /** The routers that the key affects. */
  readonly routers: readonly RouterName[];
}

function key<T>(initial: string, kind: ValueKind<T>, ...routers: RouterName[]): Key<T> {
  return { initial, kind, routers: routers.length > 0 ? routers : ROUTERS };
}

const flag = integer(0, 1);
const threshold = real(-1, MAX_CYCLES);

const ROUTING_FUNCTIONS = choice(
  ...(["none", "dor", "dim_order", "yx", "xy_yx", "odd_even", "west_first", "north_last", "negative_first"] as const),
  ...(["dyad", "unrestricted", "xy_adaptive", "xy_o1turn", "min"] as const),
);

const PATTERNS = call([
  ...["uniform", "transpose", "bitcomp", "bitrev", "bitrot", "shuffle", "butterfly", "tornado", "neighbor"],
  ...["randperm", "diagonal", "asymmetric", "hotspot", "centre"],
]);

export const KEYS = {
  topology: key("torus", choice("mesh", "torus", "oneway_torus", "anynet")),
  k: key("8", integers(1, MAX_NODES)),
  n: key("2", integer(1, 15)),
  use_noc_latency: key("1", flag),
  network_file: key("", path),
  routing_function: key("none", ROUTING_FUNCTIONS),

  router: key("iq", choice(...ROUTERS)),
  num_vcs: key("16", integer(1, 64), "iq", "lumped", "guarvc"),
  vc_buf_size: key("8", integer(1, 4096)),
  wait_for_tail_credit: key("0", flag, "iq", "lumped"),
  credit_delay: key("0", integer(0, MAX_LINK_LATENCY), "iq", "lumped"),
  vc_busy_when_full: key("0", flag, "iq"),
  vc_allocator: key("islip", allocator, "iq"),
  sw_allocator: key("islip", allocator, "iq"),
  alloc_iters: key("1", integer(1, 16), "iq"),
  input_speedup: key("1", integer(1, 8), "iq"),
  output_speedup: key("1", integer(1, 8), "iq"),
  routing_delay: key("1", integer(0, 32), "iq"),
  st_prepare_delay: key("0", integer(0, 32), "iq"),
  st_final_delay: key("1", integer(0, 32), "iq"),
  router_delay: key("5", integer(0, 64), "lumped"),
  preemption: key("0", flag, "lumped"),
  guaranteed_streams: key("none", pairs, "guarvc"),
  guaranteed_packet_size: key("128", integer(1, MAX_PACKET_FLITS), "guarvc"),
  guaranteed_period: key("1024", integer(1, MAX_CYCLES), "guarvc"),

  traffic: key("uniform", PATTERNS),
  perm_seed: key("0", integer(0, 2 ** 30 - 3)),
  packet_size: key("1", mix(1, MAX_PACKET_FLITS)),
  packet_size_rate: key("1", mix(1, 1_000_000)),
  injection_rate: key("0.1", real(0, MAX_PACKET_FLITS)),
  injection_rate_uses_flits: key("0", flag),
  injection_process: key("bernoulli", choice("bernoulli", "on_off")),
  burst_alpha: key("0.5", real(-1, 1)),
  burst_beta: key("0.5", real(-1, 1)),
  burst_r1: key("-1", real(-1, 1)),
  trace_file: key("", path),
  seed: key("0", integer(0, 2 ** 30 - 3)),
  random_streams: key("auto", choice("auto", "shared", "per_node")),

  sim_type: key("latency", choice("latency", "throughput")),
  sample_period: key("1000", integer(1, MAX_CYCLES)),
  warmup_periods: key("3", integer(0, 1_000_000)),
  max_samples: key("10", integer(1, 1_000_000)),
  include_queuing: key("1", flag),
  latency_thres: key("500", threshold),
  warmup_thres: key("0.05", threshold),
  acc_warmup_thres: key("0.05", threshold),
  stopping_thres: key("0.05", threshold),
  acc_stopping_thres: key("0.05", threshold),
};

export type Settings = { readonly [Name in keyof typeof KEYS]: (typeof KEYS)[Name] extends Key<infer T> ? T : never };
