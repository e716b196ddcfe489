// The keys of BookSim 2 that we accept without modelling them, so that its users' files run as they are.

function words(text: string): string[] {
  return text.trim().split(/\s+/);
}

/** These change only what BookSim prints, traces or estimates afterwards. */
export const PRINTING_KEYS: ReadonlySet<string> = new Set(
  words(`
    print_activity print_csv_results viewer_trace pair_stats deadlock_warn_timeout
    watch_file watch_flits watch_packets watch_transactions watch_out stats_out
    injected_flits_out received_flits_out stored_flits_out sent_flits_out ejected_flits_out sent_packets_out
    active_packets_out outstanding_credits_out used_credits_out free_credits_out max_credits_out
    sim_power power_output_file tech_file channel_width channel_sweep`),
);

/** BookSim uses these only with a topology or a switch that we refuse, so in a file that we run they do nothing. */
export const DORMANT_KEYS: ReadonlySet<string> = new Set(
  words(`
    x y in_ports out_ports channel_file fail_seed class_priority
    batch_size batch_count max_outstanding_requests
    spec_check_elig spec_check_cred spec_mask_by_reqs spec_sw_allocator
    private_bufs private_buf_size private_buf_start_vc private_buf_end_vc max_held_slots
    feedback_aging_scale feedback_offset write_fraction`).concat(
    ["read_request", "read_reply", "write_request", "write_reply"].flatMap((packet) =>
      ["begin_vc", "end_vc", "subnet", "size"].map((property) => `${packet}_${property}`),
    ),
  ),
);

/** Of these we model only the default. */
export const DEFAULT_ONLY: ReadonlyMap<string, string> = new Map(
  Object.entries({
    arb_type: "round_robin",
    buf_size: "-1",
    buffer_policy: "private",
    c: "1",
    classes: "1",
    hold_switch_for_packet: "0",
    internal_speedup: "1",
    link_failures: "0",
    measure_stats: "1",
    noq: "0",
    output_buffer_size: "-1",
    output_delay: "0",
    priority: "none",
    sim_count: "1",
    speculative: "0",
    subnets: "1",
    sw_alloc_delay: "1",
    use_read_write: "0",
    vc_alloc_delay: "1",
    vc_prioritize_empty: "0",
    vc_priority_donation: "0",
    vc_shuffle_requests: "0",
    vct: "0",
    xr: "1",
    yr: "1",
  }),
);
