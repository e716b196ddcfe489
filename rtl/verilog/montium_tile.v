// A Montium tile: the communication and configuration unit (CCU) in front of the tile processor.
//
// A flit has its type in bits 17..16 and its data in bits 15..0. Lane n has bits 18n + 17 to 18n of a flit port, and
// bit n of the handshakes. A flit passes at a rising clock edge at which its lane is both valid and ready.
module montium_tile (
    input  wire        clk,
    // Synchronous and active high. One cycle is enough.
    input  wire        reset,
    input  wire [71:0] in_flit,
    input  wire [ 3:0] in_valid,
    output wire [ 3:0] in_ready,
    output wire [71:0] out_flit,
    output wire [ 3:0] out_valid,
    input  wire [ 3:0] out_ready
);
  wire running, restart, finishing;
  wire [GPI_BITS-1:0] gpi;
  wire [15:0] gpo;

  wire config_write;
  wire [PLACE_BITS-1:0] config_place;
  wire [15:0] config_word;

  wire dma_write, dma_register_selected;
  wire [MEMORY_COUNT-1:0] dma_memory_selected;
  wire [MEMORY_COUNT*MEM_ADDR_WIDTH-1:0] dma_memory_addresses;
  wire [MEMORY_COUNT*16-1:0] dma_memory_words, memory_reads;
  wire [REGISTER_ADDRESS_BITS-1:0] dma_register_address;
  wire [15:0] dma_register_word, register_read;

  wire [LANE_COUNT-1:0] input_empty, input_pop, output_full, output_push;
  wire [LANE_COUNT*16-1:0] input_words, output_words;

  montium_ccu ccu (
      .clk(clk), .reset(reset),
      .in_flit(in_flit), .in_valid(in_valid), .in_ready(in_ready),
      .out_flit(out_flit), .out_valid(out_valid), .out_ready(out_ready),
      .running(running), .restart(restart), .gpi(gpi), .gpo(gpo), .finishing(finishing),
      .config_write(config_write), .config_place(config_place), .config_word(config_word),
      .dma_write(dma_write), .dma_memory_selected(dma_memory_selected), .dma_memory_addresses(dma_memory_addresses),
      .dma_memory_words(dma_memory_words), .memory_reads(memory_reads),
      .dma_register_selected(dma_register_selected), .dma_register_address(dma_register_address),
      .dma_register_word(dma_register_word), .register_read(register_read),
      .input_empty(input_empty), .input_words(input_words), .input_pop(input_pop),
      .output_full(output_full), .output_words(output_words), .output_push(output_push)
  );

  montium_processor processor (
      .clk(clk),
      .running(running), .restart(restart), .gpi(gpi), .gpo(gpo), .finishing(finishing),
      .config_write(config_write), .config_place(config_place), .config_word(config_word),
      .dma_write(dma_write), .dma_memory_selected(dma_memory_selected), .dma_memory_addresses(dma_memory_addresses),
      .dma_memory_words(dma_memory_words), .memory_reads(memory_reads),
      .dma_register_selected(dma_register_selected), .dma_register_address(dma_register_address),
      .dma_register_word(dma_register_word), .register_read(register_read),
      .input_empty(input_empty), .input_words(input_words), .input_pop(input_pop),
      .output_full(output_full), .output_words(output_words), .output_push(output_push)
  );
endmodule
