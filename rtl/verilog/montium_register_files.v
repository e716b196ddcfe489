// Two register files and the configuration register that they share: A and B on side 0, or C and D on side 1.
module montium_register_files #(
    parameter PP   = 0,
    parameter SIDE = 0
) (
    input  wire                             clk,
    input  wire                             execute,
    input  wire                             config_write,
    input  wire [           PLACE_BITS-1:0] config_place,
    input  wire [                     15:0] config_word,
    input  wire [     CR_RF_INDEX_BITS-1:0] index,
    // For each file, the word that it may take, and the word that it gives the ALU.
    input  wire [                     31:0] moved,
    output wire [                     31:0] operands,
    input  wire                             dma_write,
    input  wire                             dma_selected,
    // It counts through all of the tile's registers.
    input  wire [REGISTER_ADDRESS_BITS-1:0] dma_address,
    input  wire [                     15:0] dma_word,
    // Zero unless DMA addresses one of these two files.
    output wire [                     15:0] dma_read
);
  localparam NUMBER_BITS = FILE_READ_BITS;

  wire [CR_RF_BITS-1:0] controls;
  montium_config_register #(
      .TABLE(CR_RF_TABLE), .AT(CR_RF_AT + PP * CR_RF_STRIDE), .BITS(CR_RF_BITS), .HEIGHT(CR_RF_HEIGHT)
  ) cr_rf (
      .clk(clk), .config_write(config_write), .config_place(config_place), .config_word(config_word),
      .index(index), .entry(controls)
  );

  wire [31:0] dma_reads;
  assign dma_read = dma_reads[15:0] | dma_reads[31:16];

  genvar f;
  generate
    for (f = 0; f < 2; f = f + 1) begin : file
      localparam FIRST = (FILES_PER_PP * PP + 2 * SIDE + f) * RF_DEPTH;

      // An address below the file wraps to a large offset.
      wire [REGISTER_ADDRESS_BITS-1:0] offset = dma_address - FIRST[REGISTER_ADDRESS_BITS-1:0];
      wire is_dma = dma_selected && offset < RF_DEPTH[REGISTER_ADDRESS_BITS-1:0];

      wire [CR_RF_BITS/2-1:0] control = controls[f*CR_RF_BITS/2+:CR_RF_BITS/2];
      wire [NUMBER_BITS-1:0] read_number = is_dma ? offset[NUMBER_BITS-1:0] : control[FILE_READ_AT+:NUMBER_BITS];
      wire [NUMBER_BITS-1:0] write_number = is_dma ? offset[NUMBER_BITS-1:0] : control[FILE_WRITE_AT+:NUMBER_BITS];
      wire write = is_dma ? dma_write : execute && control[FILE_WRITE_ENABLE_AT];
      wire [15:0] written = is_dma ? dma_word : moved[f*16+:16];

      reg [15:0] registers[0:RF_DEPTH-1];
      always @(posedge clk) if (write) registers[write_number] <= written;

      // The ALU computes on the registers as this instruction's moves leave them.
      wire [15:0] stored = registers[read_number];
      wire is_fresh = control[FILE_WRITE_ENABLE_AT] && write_number == read_number;
      assign operands[f*16+:16]  = is_fresh ? moved[f*16+:16] : stored;
      assign dma_reads[f*16+:16] = is_dma ? stored : 16'd0;

`ifndef SYNTHESIS
      integer r;
      initial for (r = 0; r < RF_DEPTH; r = r + 1) registers[r] = UNDEFINED_WORD;
`endif
    end
  endgenerate
endmodule
