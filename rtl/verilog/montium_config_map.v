// Finds the place of an address in configuration memory, which is a series of tables with rows of several words.
module montium_config_map (
    input  wire [POINTER_BITS-1:0] address,
    output wire                    exists,
    // The table's number, the row in it and the word in that row, from the high bits to the low.
    output wire [  PLACE_BITS-1:0] place
);
  localparam OFFSET_BITS = PLACE_ROW_BITS + PLACE_WORD_BITS;

  assign exists = address < CONFIG_WORDS[POINTER_BITS-1:0];

  reg [PLACE_TABLE_BITS-1:0] table_number;
  reg [OFFSET_BITS-1:0] first;
  reg [PLACE_WORD_BITS:0] row_words;
  integer t;
  always @* begin
    {table_number, first, row_words} = {PLACE_BITS + PLACE_WORD_BITS + 1{1'b0}};
    for (t = 0; t < TABLE_COUNT; t = t + 1)
      if (address >= TABLE_ADDRESSES[32*t+:POINTER_BITS]) begin
        table_number = t[PLACE_TABLE_BITS-1:0];
        first = TABLE_ADDRESSES[32*t+:OFFSET_BITS];
        row_words = TABLE_ROW_WORDS[32*t+:PLACE_WORD_BITS+1];
      end
  end

  // Long division of the offset in the table by the length of a row. The remainder is the word.
  wire [OFFSET_BITS-1:0] offset = address[OFFSET_BITS-1:0] - first;
  reg [PLACE_ROW_BITS-1:0] row;
  reg [PLACE_WORD_BITS:0] remainder;
  integer b;
  always @* begin
    remainder = {1'b0, offset[OFFSET_BITS-1:PLACE_ROW_BITS]};
    for (b = PLACE_ROW_BITS - 1; b >= 0; b = b - 1) begin
      remainder = {remainder[PLACE_WORD_BITS-1:0], offset[b]};
      row[b] = remainder >= row_words;
      if (row[b]) remainder = remainder - row_words;
    end
  end

  assign place = {table_number, row, remainder[PLACE_WORD_BITS-1:0]};
endmodule
