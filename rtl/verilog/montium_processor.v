// The tile processor: a sequencer whose line, through the decoders, steers five processing parts (PPs) and their buses.
// It runs one whole instruction in each clock cycle. PPs count from 0 in the west.
module montium_processor (
    input  wire                                   clk,
    input  wire                                   running,
    // Goes back to line 0. Only the memories and register files keep their words.
    input  wire                                   restart,
    input  wire [                   GPI_BITS-1:0] gpi,
    output wire [                           15:0] gpo,
    // This cycle's instruction leaves the done signal set.
    output wire                                   finishing,
    // Writes a word of configuration memory, at a place that montium_config_map explains.
    input  wire                                   config_write,
    input  wire [                 PLACE_BITS-1:0] config_place,
    input  wire [                           15:0] config_word,
    // DMA has a port on each memory, and one on all register files together. It never works while the tile runs.
    input  wire                                   dma_write,
    input  wire [               MEMORY_COUNT-1:0] dma_memory_selected,
    input  wire [MEMORY_COUNT*MEM_ADDR_WIDTH-1:0] dma_memory_addresses,
    input  wire [            MEMORY_COUNT*16-1:0] dma_memory_words,
    output wire [            MEMORY_COUNT*16-1:0] memory_reads,
    input  wire                                   dma_register_selected,
    input  wire [      REGISTER_ADDRESS_BITS-1:0] dma_register_address,
    input  wire [                           15:0] dma_register_word,
    output reg  [                           15:0] register_read,
    // The tile's ends of the lanes' FIFOs.
    input  wire [                 LANE_COUNT-1:0] input_empty,
    input  wire [              LANE_COUNT*16-1:0] input_words,
    output wire [                 LANE_COUNT-1:0] input_pop,
    input  wire [                 LANE_COUNT-1:0] output_full,
    output wire [              LANE_COUNT*16-1:0] output_words,
    output wire [                 LANE_COUNT-1:0] output_push
);
  // A decoder entry has the indices of one PP side by side.
  localparam MEM_INDICES_BITS = DEC_MEM_BITS / PP_COUNT;
  localparam FILE_INDICES_BITS = DEC_REG_BITS / PP_COUNT;
  localparam LINTM_INDICES_AT = PP_COUNT * CR_LINTR_INDEX_BITS;

  wire freeze, stack_overflow, stack_underflow;
  wire [IM_SEQ_BITS-1:0] line;
  wire [PP_COUNT-1:0] status;
  wire [LANE_COUNT-1:0] lanes_read, lanes_written;

  // An instruction happens whole or not at all. One that would break the call stack waits for ever.
  wire [LANE_COUNT-1:0] starved = freeze ? {LANE_COUNT{1'b0}} : lanes_read & input_empty;
  wire congested = !freeze && |(lanes_written & output_full);
  wire can_step = running && !(|starved) && !congested;
  wire step = can_step && !stack_overflow && !stack_underflow;
  wire execute = step && !freeze;

  assign input_pop   = execute ? lanes_read : {LANE_COUNT{1'b0}};
  assign output_push = execute ? lanes_written : {LANE_COUNT{1'b0}};

  montium_sequencer sequencer (
      .clk(clk), .restart(restart), .step(step),
      .config_write(config_write), .config_place(config_place), .config_word(config_word),
      .status(status), .gpi(gpi), .gpo(gpo), .finishing(finishing), .line(line),
      .stack_overflow(stack_overflow), .stack_underflow(stack_underflow)
  );

  wire [ DEC_ALU_BITS-1:0] alu_indices;
  wire [ DEC_MEM_BITS-1:0] mem_indices;
  wire [ DEC_REG_BITS-1:0] file_indices;
  wire [DEC_LINT_BITS-1:0] lint_indices;
  wire [DEC_GINT_BITS-1:0] gint_indices;

  montium_decoders decoders (
      .clk(clk), .config_write(config_write), .config_place(config_place), .config_word(config_word),
      .line(line), .freeze(freeze),
      .alu_indices(alu_indices), .mem_indices(mem_indices), .file_indices(file_indices),
      .lint_indices(lint_indices), .gint_indices(gint_indices)
  );

  // Each PP offers four words: its two ALU outputs, its left memory's and its right memory's.
  wire [PP_COUNT*64-1:0] sources;
  wire [BUS_COUNT*16-1:0] buses;

  montium_buses interconnect_buses (
      .clk(clk), .config_write(config_write), .config_place(config_place), .config_word(config_word),
      .indices(gint_indices), .sources(sources), .buses(buses),
      .input_words(input_words), .lanes_read(lanes_read), .output_words(output_words), .lanes_written(lanes_written)
  );

  // Link p is the west output of PP p, and the east input of PP p - 1. No ALU reads link 0.
  wire [31:0] links[0:PP_COUNT]  /* verilator split_var */;
  wire unused_link = |links[0];
  wire [PP_COUNT*16-1:0] register_reads;
  assign links[PP_COUNT] = 32'd0;

  genvar p;
  generate
    for (p = 0; p < PP_COUNT; p = p + 1) begin : pp
      montium_processing_part #(.PP(p)) part (
          .clk(clk), .restart(restart), .execute(execute),
          .config_write(config_write), .config_place(config_place), .config_word(config_word),
          .alu_index(alu_indices[p*CR_ALU_INDEX_BITS+:CR_ALU_INDEX_BITS]),
          .mem_indices(mem_indices[p*MEM_INDICES_BITS+:MEM_INDICES_BITS]),
          .file_indices(file_indices[p*FILE_INDICES_BITS+:FILE_INDICES_BITS]),
          .lintr_index(lint_indices[p*CR_LINTR_INDEX_BITS+:CR_LINTR_INDEX_BITS]),
          .lintm_index(lint_indices[LINTM_INDICES_AT+p*CR_LINTM_INDEX_BITS+:CR_LINTM_INDEX_BITS]),
          .buses(buses), .sources(sources[p*64+:64]), .status(status[p]), .east(links[p+1]), .west(links[p]),
          .dma_write(dma_write), .dma_memory_selected(dma_memory_selected[2*p+:2]),
          .dma_memory_addresses(dma_memory_addresses[2*p*MEM_ADDR_WIDTH+:2*MEM_ADDR_WIDTH]),
          .dma_memory_words(dma_memory_words[p*32+:32]),
          .dma_register_selected(dma_register_selected), .dma_register_address(dma_register_address),
          .dma_register_word(dma_register_word), .register_read(register_reads[p*16+:16])
      );
      assign memory_reads[p*32+:32] = sources[p*64+32+:32];
    end
  endgenerate

  integer reader;
  always @* begin
    register_read = 16'd0;
    for (reader = 0; reader < PP_COUNT; reader = reader + 1)
      register_read = register_read | register_reads[reader*16+:16];
  end
endmodule
