// The address generator (AGU) of one memory, with its configuration register and its offsets, masks and bases.
// Side 0 is a PP's left memory, and side 1 its right one.
module montium_agu #(
    parameter PP   = 0,
    parameter SIDE = 0
) (
    input  wire                         clk,
    input  wire                         restart,
    input  wire                         execute,
    input  wire                         config_write,
    input  wire [       PLACE_BITS-1:0] config_place,
    input  wire [                 15:0] config_word,
    input  wire [CR_MEM_INDEX_BITS-1:0] index,
    // The word that moves to the memory, from which an address can be loaded.
    input  wire [                 15:0] moved,
    // Between instructions this stays at the last one's address, so that the memory's word is back after DMA.
    output wire [   MEM_ADDR_WIDTH-1:0] address,
    output wire                         write
);
  localparam BITS = MEM_ADDR_WIDTH;
  localparam BASE_BITS = IR_AGU_BASE_WIDTH;

  wire [CR_MEM_BITS-1:0] control;
  wire [BITS-1:0] offset, mask;
  wire [BASE_BITS-1:0] base_step;

  montium_config_register #(
      .TABLE(CR_MEM_TABLE), .AT(CR_MEM_AT + PP * CR_MEM_STRIDE), .BITS(CR_MEM_BITS), .HEIGHT(CR_MEM_HEIGHT)
  ) cr_mem (
      .clk(clk), .config_write(config_write), .config_place(config_place), .config_word(config_word),
      .index(index), .entry(control)
  );

  montium_config_register #(
      .TABLE(IR_AGU_OFFS_TABLE), .AT(IR_AGU_OFFS_AT + PP * IR_AGU_OFFS_STRIDE), .BITS(BITS), .HEIGHT(IR_AGU_OFFS_HEIGHT)
  ) offsets (
      .clk(clk), .config_write(config_write), .config_place(config_place), .config_word(config_word),
      .index(control[MEM_OFFSET_AT+:MEM_OFFSET_BITS]), .entry(offset)
  );

  montium_config_register #(
      .TABLE(IR_AGU_MASK_TABLE), .AT(IR_AGU_MASK_AT + PP * IR_AGU_MASK_STRIDE), .BITS(BITS), .HEIGHT(IR_AGU_MASK_HEIGHT)
  ) masks (
      .clk(clk), .config_write(config_write), .config_place(config_place), .config_word(config_word),
      .index(control[MEM_MASK_AT+:MEM_MASK_BITS]), .entry(mask)
  );

  montium_config_register #(
      .TABLE(IR_AGU_BASE_TABLE), .AT(IR_AGU_BASE_AT + PP * IR_AGU_BASE_STRIDE), .BITS(BASE_BITS),
      .HEIGHT(IR_AGU_BASE_HEIGHT)
  ) bases (
      .clk(clk), .config_write(config_write), .config_place(config_place), .config_word(config_word),
      .index(control[MEM_BASE_AT+:MEM_BASE_BITS]), .entry(base_step)
  );

  // The last address before bit reversal, the last base, and the address that the memory last saw.
  reg [BITS-1:0] last_address, accessed;
  reg [BASE_BITS-1:0] last_base;

  wire [LOAD_BITS-1:0] load = control[MEM_LOAD_AT+:LOAD_BITS];
  wire [BASE_BITS-1:0] base = (control[MEM_ADD_BASE_AT] ? last_base : {BASE_BITS{1'b0}}) + base_step;
  wire unused_moved = |moved;

  reg [BITS-1:0] next_address;
  always @*
    case (load)
      LOAD_LOW:  next_address = moved[0+:BITS];
      LOAD_HIGH: next_address = moved[15-:BITS];
      default: begin
        next_address = ((control[MEM_ADD_OFFSET_AT] ? last_address : {BITS{1'b0}}) + offset) & mask;
        next_address[BITS-1-:BASE_BITS] = next_address[BITS-1-:BASE_BITS] | base;
      end
    endcase

  reg [BITS-1:0] reversed;
  integer count, b;
  always @* begin
    reversed = next_address;
    for (count = 2; count <= BITS; count = count + 1)
      for (b = 0; b < count; b = b + 1)
        if (control[MEM_REVERSE_AT+:MEM_REVERSE_BITS] == count[MEM_REVERSE_BITS-1:0])
          reversed[b] = next_address[count-1-b];
  end

  assign address = execute ? reversed : accessed;
  assign write   = execute && control[MEM_WRITE_AT];

  always @(posedge clk)
    if (restart) begin
      last_address <= UNDEFINED_WORD[BITS-1:0];
      accessed <= UNDEFINED_WORD[BITS-1:0];
      last_base <= UNDEFINED_WORD[BASE_BITS-1:0];
    end else if (execute) begin
      last_address <= next_address;
      accessed <= reversed;
      if (load == LOAD_NO) last_base <= base;
    end
endmodule
