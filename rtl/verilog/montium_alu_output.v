// One output of an ALU: a level-1 result, or half of the butterfly, brought back to a word as the mode says.
module montium_alu_output (
    input  wire [ OUT_BITS-1:0] choice,
    input  wire [PART_BITS-1:0] part,
    input  wire                 is_fixed,
    input  wire                 is_wide,
    input  wire                 scale,
    input  wire [         15:0] fu3,
    input  wire [         15:0] fu4,
    input  wire [         31:0] m,
    input  wire [         31:0] z,
    output reg  [         15:0] word
);
  // In fixed mode Z has one more fraction bit than M. Scaling and rounding, ((sum >> 1) + 1) >> 1, is (sum + 2) >> 2.
  // So M is moved up, and takes the half that rounds with it.
  wire [31:0] addend = !is_fixed ? m : scale ? {m[30:0] + 31'd1, 1'b0} : {m[30:0], 1'b1};
  wire subtracts = choice == OUT_DIFFERENCE;
  wire [31:0] sum = addend + (z ^ {32{subtracts}}) + {31'd0, subtracts};

  // Outside wide mode, M and Z have at most 18 bits, so the sum fits 20.
  wire [17:0] narrow = !is_fixed ? sum[17:0] : scale ? sum[19:2] : sum[18:1];
  wire fits = narrow[17:15] == 3'b000 || narrow[17:15] == 3'b111;

  always @*
    if (choice == OUT_FU3) word = fu3;
    else if (choice == OUT_FU4) word = fu4;
    else if (!is_wide) word = fits ? narrow[15:0] : {narrow[17], {15{!narrow[17]}}};
    else if (part == PART_HIGH) word = sum[31:16];
    else if (part == PART_Q15) word = sum[30:15];
    else word = sum[15:0];
endmodule
