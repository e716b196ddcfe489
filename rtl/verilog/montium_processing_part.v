// A processing part (PP): an ALU, its four register files, two memories, and the local interconnect that feeds them.
module montium_processing_part #(
    parameter PP = 0
) (
    input  wire                             clk,
    input  wire                             restart,
    // The datapath does an instruction in this cycle.
    input  wire                             execute,
    input  wire                             config_write,
    input  wire [           PLACE_BITS-1:0] config_place,
    input  wire [                     15:0] config_word,
    input  wire [    CR_ALU_INDEX_BITS-1:0] alu_index,
    // The left memory's index, then the right one's.
    input  wire [DEC_MEM_BITS/PP_COUNT-1:0] mem_indices,
    // The index of files A and B, then that of C and D.
    input  wire [DEC_REG_BITS/PP_COUNT-1:0] file_indices,
    input  wire [  CR_LINTR_INDEX_BITS-1:0] lintr_index,
    input  wire [  CR_LINTM_INDEX_BITS-1:0] lintm_index,
    input  wire [         BUS_COUNT*16-1:0] buses,
    // What the instruction before left: out1, out2, the left memory's word and the right one's.
    output wire [                     63:0] sources,
    output reg                              status,
    input  wire [                     31:0] east,
    output wire [                     31:0] west,
    input  wire                             dma_write,
    input  wire [                      1:0] dma_memory_selected,
    input  wire [     2*MEM_ADDR_WIDTH-1:0] dma_memory_addresses,
    input  wire [                     31:0] dma_memory_words,
    input  wire                             dma_register_selected,
    input  wire [REGISTER_ADDRESS_BITS-1:0] dma_register_address,
    input  wire [                     15:0] dma_register_word,
    // Zero unless DMA addresses a register of this PP.
    output wire [                     15:0] register_read
);
  wire [CR_LINTR_BITS-1:0] file_choices;
  montium_config_register #(
      .TABLE(CR_LINTR_TABLE), .AT(PP * CR_LINTR_STRIDE), .BITS(CR_LINTR_BITS), .HEIGHT(CR_LINTR_HEIGHT)
  ) cr_lintr (
      .clk(clk), .config_write(config_write), .config_place(config_place), .config_word(config_word),
      .index(lintr_index), .entry(file_choices)
  );

  wire [CR_LINTM_BITS-1:0] memory_choices;
  montium_config_register #(
      .TABLE(CR_LINTM_TABLE), .AT(PP * CR_LINTM_STRIDE), .BITS(CR_LINTM_BITS), .HEIGHT(CR_LINTM_HEIGHT)
  ) cr_lintm (
      .clk(clk), .config_write(config_write), .config_place(config_place), .config_word(config_word),
      .index(lintm_index), .entry(memory_choices)
  );

  wire [CR_ALU_BITS-1:0] alu_setting;
  montium_config_register #(
      .TABLE(CR_ALU_TABLE), .AT(PP * CR_ALU_STRIDE), .BITS(CR_ALU_BITS), .HEIGHT(CR_ALU_HEIGHT)
  ) cr_alu (
      .clk(clk), .config_write(config_write), .config_place(config_place), .config_word(config_word),
      .index(alu_index), .entry(alu_setting)
  );

  // The words that move in this instruction: to files A to D, and then to the two memories.
  localparam DESTINATIONS = FILES_PER_PP + 2;
  wire [DESTINATIONS*LOCAL_SOURCE_BITS-1:0] choices = {memory_choices, file_choices};
  wire [DESTINATIONS*16-1:0] moved;
  wire [FILES_PER_PP*16-1:0] operands;
  wire [31:0] register_reads;
  assign register_read = register_reads[15:0] | register_reads[31:16];

  genvar d, s;
  generate
    for (d = 0; d < DESTINATIONS; d = d + 1) begin : destination
      montium_selector #(.WORDS(BUS_COUNT + 4)) selector (
          .words({sources, buses}), .choice(choices[d*LOCAL_SOURCE_BITS+:LOCAL_SOURCE_BITS]), .word(moved[d*16+:16])
      );
    end

    for (s = 0; s < 2; s = s + 1) begin : side
      localparam FILE_INDEX_BITS = s == 0 ? CR_RFAB_INDEX_BITS : CR_RFCD_INDEX_BITS;
      localparam MEM_INDEX_BITS = s == 0 ? CR_MEML_INDEX_BITS : CR_MEMR_INDEX_BITS;

      montium_register_files #(.PP(PP), .SIDE(s)) files (
          .clk(clk), .execute(execute),
          .config_write(config_write), .config_place(config_place), .config_word(config_word),
          .index(file_indices[s*CR_RFAB_INDEX_BITS+:FILE_INDEX_BITS]),
          .moved(moved[s*32+:32]), .operands(operands[s*32+:32]),
          .dma_write(dma_write), .dma_selected(dma_register_selected), .dma_address(dma_register_address),
          .dma_word(dma_register_word), .dma_read(register_reads[s*16+:16])
      );

      wire [15:0] arriving = moved[(FILES_PER_PP+s)*16+:16];
      wire [MEM_ADDR_WIDTH-1:0] address;
      wire write;

      montium_agu #(.PP(PP), .SIDE(s)) agu (
          .clk(clk), .restart(restart), .execute(execute),
          .config_write(config_write), .config_place(config_place), .config_word(config_word),
          .index(mem_indices[s*CR_MEML_INDEX_BITS+:MEM_INDEX_BITS]), .moved(arriving), .address(address), .write(write)
      );

      montium_memory memory (
          .clk(clk),
          .address(dma_memory_selected[s] ? dma_memory_addresses[s*MEM_ADDR_WIDTH+:MEM_ADDR_WIDTH] : address),
          .write(dma_memory_selected[s] ? dma_write : write),
          .written(dma_memory_selected[s] ? dma_memory_words[s*16+:16] : arriving),
          .word(sources[32+s*16+:16])
      );
    end
  endgenerate

  wire [15:0] next_out1, next_out2;
  wire next_status;
  montium_alu alu (
      .setting(alu_setting), .a(operands[15:0]), .b(operands[31:16]), .c(operands[47:32]), .d(operands[63:48]),
      .east(east), .west(west), .out1(next_out1), .out2(next_out2), .status(next_status)
  );

  reg [15:0] out1, out2;
  assign sources[31:0] = {out2, out1};
  always @(posedge clk)
    if (restart) {out1, out2, status} <= {UNDEFINED_WORD, UNDEFINED_WORD, UNDEFINED_WORD[0]};
    else if (execute) {out1, out2, status} <= {next_out1, next_out2, next_status};
endmodule
