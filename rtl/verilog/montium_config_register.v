// The entries of one configuration register, decoder or AGU table: written by the CCU, and read by index.
//
// Configuration memory is a series of tables. Row r of a table has entry r of each of its units, side by side, so an
// entry may straddle words, and share them with its neighbours. This keeps its own bits of each word in a small RAM.
module montium_config_register #(
    parameter TABLE = 0,
    // The entry's first bit in a row, and its size.
    parameter AT = 0,
    parameter BITS = 16,
    parameter HEIGHT = 2,
    // With 1, the entry appears a cycle after its index, which lets it lie in block RAM.
    parameter REGISTERED = 0
) (
    input  wire                      clk,
    input  wire                      config_write,
    input  wire [    PLACE_BITS-1:0] config_place,
    input  wire [              15:0] config_word,
    input  wire [$clog2(HEIGHT)-1:0] index,
    output wire [          BITS-1:0] entry
);
  wire [PLACE_TABLE_BITS-1:0] table_number;
  wire [PLACE_ROW_BITS-1:0] row;
  wire [PLACE_WORD_BITS-1:0] column;
  assign {table_number, row, column} = config_place;

  // A table is as tall as its tallest unit.
  wire is_own_table = table_number == TABLE[PLACE_TABLE_BITS-1:0];
  wire is_written = config_write && is_own_table && {1'b0, row} < HEIGHT[PLACE_ROW_BITS:0];
  wire unused_bits = |config_word;

  genvar w;
  generate
    for (w = AT / 16; 16 * w < AT + BITS; w = w + 1) begin : word
      localparam COLUMN = w;
      localparam LOW = AT > 16 * w ? AT : 16 * w;
      localparam WIDTH = (AT + BITS < 16 * w + 16 ? AT + BITS : 16 * w + 16) - LOW;

      reg [WIDTH-1:0] rows[0:HEIGHT-1];
      always @(posedge clk)
        if (is_written && column == COLUMN[PLACE_WORD_BITS-1:0])
          rows[row[$clog2(HEIGHT)-1:0]] <= config_word[LOW-16*w+:WIDTH];

      if (REGISTERED) begin : clocked
        reg [WIDTH-1:0] bits;
        always @(posedge clk) bits <= rows[index];
        assign entry[LOW-AT+:WIDTH] = bits;
      end else begin : direct
        assign entry[LOW-AT+:WIDTH] = rows[index];
      end

`ifndef SYNTHESIS
      // Words that do not matter are never sent. As X they would spread in a four-state simulator.
      integer r;
      initial for (r = 0; r < HEIGHT; r = r + 1) rows[r] = {WIDTH{1'b0}};
`endif
    end
  endgenerate
endmodule
