// The communication and configuration unit (CCU). It sorts each lane's flits into streams and messages, and lets the
// messages reach configuration memory, DMA and the sequencer.
module montium_ccu (
    input  wire                                   clk,
    input  wire                                   reset,
    input  wire [              LANE_COUNT*18-1:0] in_flit,
    input  wire [                 LANE_COUNT-1:0] in_valid,
    output wire [                 LANE_COUNT-1:0] in_ready,
    output wire [              LANE_COUNT*18-1:0] out_flit,
    output wire [                 LANE_COUNT-1:0] out_valid,
    input  wire [                 LANE_COUNT-1:0] out_ready,
    // montium_processor explains the ports from here on.
    output wire                                   running,
    output wire                                   restart,
    output wire [                   GPI_BITS-1:0] gpi,
    input  wire [                           15:0] gpo,
    input  wire                                   finishing,
    output wire                                   config_write,
    output wire [                 PLACE_BITS-1:0] config_place,
    output wire [                           15:0] config_word,
    output wire                                   dma_write,
    output wire [               MEMORY_COUNT-1:0] dma_memory_selected,
    output wire [MEMORY_COUNT*MEM_ADDR_WIDTH-1:0] dma_memory_addresses,
    output wire [            MEMORY_COUNT*16-1:0] dma_memory_words,
    input  wire [            MEMORY_COUNT*16-1:0] memory_reads,
    output wire                                   dma_register_selected,
    output wire [      REGISTER_ADDRESS_BITS-1:0] dma_register_address,
    output wire [                           15:0] dma_register_word,
    input  wire [                           15:0] register_read,
    output wire [                 LANE_COUNT-1:0] input_empty,
    output wire [              LANE_COUNT*16-1:0] input_words,
    input  wire [                 LANE_COUNT-1:0] input_pop,
    output wire [                 LANE_COUNT-1:0] output_full,
    input  wire [              LANE_COUNT*16-1:0] output_words,
    input  wire [                 LANE_COUNT-1:0] output_push
);
  localparam COUNT_BITS = $clog2(FIFO_DEPTH) + 1;
  localparam [COUNT_BITS-1:0] FULL = FIFO_DEPTH[COUNT_BITS-1:0];

  wire configuring, loading, retrieving, clear, asks_gpo;
  wire in_message = configuring || loading || retrieving;

  // By lane: the type of the flit that is offered, its data, and where the lane's next word goes.
  wire [LANE_COUNT-1:0] offers_data, offers_address, offers_tail;
  wire [LANE_COUNT*16-1:0] data;
  wire [LANE_COUNT-1:0] is_addressed;
  wire [LANE_COUNT*POINTER_BITS-1:0] pointers;

  // Lane 0's messages wait while a retrieve is being answered, or while the replies have no room.
  reg [15:0] requested;
  wire has_reply_room;
  wire is_free = requested == 16'd0 && has_reply_room;

  // Lanes 1 to 3 join a load with an address flit and leave it with a tail, for which lane 0's tail waits.
  wire [LANE_COUNT-1:1] stays_loading = offers_address[LANE_COUNT-1:1] |
      is_addressed[LANE_COUNT-1:1] & ~offers_tail[LANE_COUNT-1:1];
  wire may_end = is_free && !(loading && |stays_loading);
  wire ends_message = offers_tail[0] && may_end;

  // A data flit on lane 0 that belongs to a message, and comes after an address.
  wire transfers = offers_data[0] && in_message && is_free && is_addressed[0];

  // In a retrieve it is a count, and the first word is read in the same cycle.
  wire [15:0] wanted = retrieving && transfers ? data[15:0] : requested;
  wire reads = wanted != 16'd0 && has_reply_room;
  always @(posedge clk) requested <= reset ? 16'd0 : wanted - {15'd0, reads};

  wire place_exists;
  montium_config_map config_map (.address(pointers[POINTER_BITS-1:0]), .exists(place_exists), .place(config_place));
  assign config_write = configuring && transfers && place_exists;
  assign config_word = data[15:0];
  assign dma_write = loading;

  montium_commands commands (
      .clk(clk), .reset(reset),
      .has_command(in_valid[0] && in_flit[17:16] == FLIT_COMMAND && is_free), .command_word(data[15:0]),
      .ends_message(ends_message), .finishing(finishing),
      .configuring(configuring), .loading(loading), .retrieving(retrieving), .running(running),
      .gpi(gpi), .restart(restart), .clear(clear), .asks_gpo(asks_gpo)
  );

  wire [LANE_COUNT-1:0] dma_requests, dma_refused;
  wire [15:0] retrieved;
  montium_dma dma (
      .clk(clk), .requests(dma_requests), .addresses(pointers), .words(data), .refused(dma_refused),
      .memory_selected(dma_memory_selected), .memory_addresses(dma_memory_addresses), .memory_words(dma_memory_words),
      .memory_reads(memory_reads),
      .register_selected(dma_register_selected), .register_address(dma_register_address),
      .register_word(dma_register_word), .register_read(register_read), .retrieved(retrieved)
  );

  genvar l;
  generate
    for (l = 0; l < LANE_COUNT; l = l + 1) begin : lane
      wire [1:0] flit_type = in_flit[l*18+16+:2];
      assign data[l*16+:16] = in_flit[l*18+:16];
      assign offers_data[l] = in_valid[l] && flit_type == FLIT_DATA;
      assign offers_address[l] = in_valid[l] && flit_type == FLIT_ADDRESS;
      assign offers_tail[l] = in_valid[l] && flit_type == FLIT_TAIL;

      // A data flit outside a message is a word of a stream.
      wire streams = flit_type == FLIT_DATA && !(l == 0 ? in_message : is_addressed[l]);
      wire takes_message, advances;
      wire [COUNT_BITS-1:0] input_count, output_count;
      assign in_ready[l] = !reset && (streams ? input_count != FULL : takes_message);
      wire takes = in_valid[l] && in_ready[l];

      montium_pointer pointer (
          .clk(clk), .forget(clear || !(l == 0 ? in_message : loading) || takes && offers_tail[l]),
          .takes_address(takes && offers_address[l]), .takes_data(takes && offers_data[l]), .data(data[l*16+:16]),
          .advances(advances), .is_addressed(is_addressed[l]), .address(pointers[l*POINTER_BITS+:POINTER_BITS])
      );

      montium_fifo inputs (
          .clk(clk), .clear(clear), .push(takes && streams), .pushed(data[l*16+:16]),
          .pop(input_pop[l]), .oldest(input_words[l*16+:16]), .count(input_count)
      );
      assign input_empty[l] = input_count == 0;

      wire sends;
      wire [15:0] streamed;
      montium_fifo outputs (
          .clk(clk), .clear(clear), .push(output_push[l]), .pushed(output_words[l*16+:16]),
          .pop(sends), .oldest(streamed), .count(output_count)
      );
      assign output_full[l] = output_count == FULL;

      if (l == 0) begin : first
        assign takes_message = flit_type == FLIT_TAIL ? may_end : is_free;
        assign dma_requests[0] = loading && transfers || reads;
        assign advances = config_write || dma_requests[0] && !dma_refused[0];

        montium_replies replies (
            .clk(clk), .reset(reset), .has_room(has_reply_room),
            .asks_word(reads), .asks_tail(retrieving && ends_message), .asks_gpo(asks_gpo),
            .retrieved(retrieved), .gpo(gpo),
            .has_streamed(output_count != 0), .streamed(streamed), .sends_streamed(sends),
            .out_flit(out_flit[17:0]), .out_valid(out_valid[0]), .out_ready(out_ready[0])
        );
      end else begin : other
        assign takes_message = flit_type == FLIT_ADDRESS ? loading : !dma_refused[l];
        assign dma_requests[l] = loading && is_addressed[l] && offers_data[l];
        assign advances = dma_requests[l] && !dma_refused[l];

        assign out_flit[l*18+:18] = {FLIT_DATA, streamed};
        assign out_valid[l] = output_count != 0;
        assign sends = out_valid[l] && out_ready[l];
      end
    end
  endgenerate
endmodule
