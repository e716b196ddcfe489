// The five decoders. Each turns an index in the sequencer's line into an index for each of its registers.
module montium_decoders (
    input  wire                     clk,
    input  wire                     config_write,
    input  wire [   PLACE_BITS-1:0] config_place,
    input  wire [             15:0] config_word,
    input  wire [  IM_SEQ_BITS-1:0] line,
    // The line holds the PPs still and uses no lane. Its indices then mean nothing.
    output wire                     freeze,
    output wire [ DEC_ALU_BITS-1:0] alu_indices,
    output wire [ DEC_MEM_BITS-1:0] mem_indices,
    output wire [ DEC_REG_BITS-1:0] file_indices,
    output wire [DEC_LINT_BITS-1:0] lint_indices,
    output wire [DEC_GINT_BITS-1:0] gint_indices
);
  assign freeze = line[LINE_FREEZE_AT];
  wire unused_instruction = |line[IM_SEQ_BITS-1:LINE_OP_AT];

  montium_config_register #(.TABLE(DEC_ALU_TABLE), .BITS(DEC_ALU_BITS), .HEIGHT(DEC_ALU_HEIGHT)) dec_alu (
      .clk(clk), .config_write(config_write), .config_place(config_place), .config_word(config_word),
      .index(line[LINE_ALU_AT+:DEC_ALU_INDEX_BITS]), .entry(alu_indices)
  );

  montium_config_register #(.TABLE(DEC_MEM_TABLE), .BITS(DEC_MEM_BITS), .HEIGHT(DEC_MEM_HEIGHT)) dec_mem (
      .clk(clk), .config_write(config_write), .config_place(config_place), .config_word(config_word),
      .index(line[LINE_MEM_AT+:DEC_MEM_INDEX_BITS]), .entry(mem_indices)
  );

  montium_config_register #(.TABLE(DEC_REG_TABLE), .BITS(DEC_REG_BITS), .HEIGHT(DEC_REG_HEIGHT)) dec_reg (
      .clk(clk), .config_write(config_write), .config_place(config_place), .config_word(config_word),
      .index(line[LINE_REG_AT+:DEC_REG_INDEX_BITS]), .entry(file_indices)
  );

  montium_config_register #(.TABLE(DEC_LINT_TABLE), .BITS(DEC_LINT_BITS), .HEIGHT(DEC_LINT_HEIGHT)) dec_lint (
      .clk(clk), .config_write(config_write), .config_place(config_place), .config_word(config_word),
      .index(line[LINE_LINT_AT+:DEC_LINT_INDEX_BITS]), .entry(lint_indices)
  );

  montium_config_register #(.TABLE(DEC_GINT_TABLE), .BITS(DEC_GINT_BITS), .HEIGHT(DEC_GINT_HEIGHT)) dec_gint (
      .clk(clk), .config_write(config_write), .config_place(config_place), .config_word(config_word),
      .index(line[LINE_GINT_AT+:DEC_GINT_INDEX_BITS]), .entry(gint_indices)
  );
endmodule
