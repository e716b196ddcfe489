// The second level of an ALU: W is X, Y or their product; Z is W with or without the east input; and the butterfly
// gives M + Z and M - Z. The mode says how each step scales and saturates.
module montium_alu_level2 (
    input  wire [CR_ALU_BITS-1:0] setting,
    input  wire [           15:0] a,
    input  wire [           15:0] b,
    input  wire [           15:0] c,
    input  wire [           15:0] d,
    input  wire [           15:0] fu3,
    input  wire [           15:0] fu4,
    input  wire                   status,
    input  wire [           31:0] east,
    output wire [           31:0] west,
    output wire [           15:0] out1,
    output wire [           15:0] out2
);
  // Clamps a signed number to the range from `least`, a negative power of two, to `~least`.
  function automatic [31:0] saturated(input [32:0] value, input [31:0] least);
    if (((value[31:0] ^ {32{value[32]}}) & least) == 32'd0) saturated = value[31:0];
    else saturated = value[32] ? least : ~least;
  endfunction
  localparam [31:0] LEAST_OF_17_BITS = -(1 << 16), LEAST_OF_18_BITS = -(1 << 17);

  wire unused_level1 = |setting;
  wire is_fixed = setting[ALU_MODE_AT+:MODE_BITS] == MODE_FIXED;
  wire is_wide = WIDE_MODE && setting[ALU_MODE_AT+:MODE_BITS] == MODE_WIDE;

  reg [15:0] x, y;
  always @* begin
    case (setting[ALU_X_AT+:X_BITS])
      X_A: x = a;
      X_B: x = b;
      X_FU3: x = fu3;
      default: x = 16'd0;
    endcase
    case (setting[ALU_Y_AT+:Y_BITS])
      Y_C: y = c;
      Y_D: y = d;
      Y_FU4: y = fu4;
      default: y = 16'd0;
    endcase
  end

  // Only wide mode has unsigned operands. With a 17th bit, one signed multiplier serves both kinds.
  wire signed [16:0] long_x = {x[15] && (!is_wide || setting[ALU_X_SIGNED_AT]), x};
  wire signed [16:0] long_y = {y[15] && (!is_wide || setting[ALU_Y_SIGNED_AT]), y};
  wire signed [32:0] product = long_x * long_y;

  wire [W_BITS-1:0] w_choice = setting[ALU_W_AT+:W_BITS];
  wire [16:0] operand = w_choice == W_X ? long_x : long_y;
  reg [31:0] w;
  always @*
    if (is_wide && w_choice == W_PAIR) w = {x, y};
    else if (w_choice != W_PRODUCT) w = is_fixed ? {{14{operand[16]}}, operand, 1'b0} : {{15{operand[16]}}, operand};
    else if (is_wide) w = product[31:0];
    else w = is_fixed ? {{13{product[32]}}, product[32:14]} : saturated(product, LEAST_OF_17_BITS);

  // The sum has 33 bits, because a neighbour in wide mode may send any 32.
  wire [EAST_BITS-1:0] east_use = setting[ALU_EAST_AT+:EAST_BITS];
  wire subtracts = east_use == EAST_SUBTRACT;
  wire [32:0] east_term = east_use == EAST_IGNORE ? 33'd0 : {east[31], east} ^ {33{subtracts}};
  wire [32:0] exact_z = {w[31], w} + east_term + {32'd0, subtracts};
  assign west = is_wide ? exact_z[31:0] : saturated(exact_z, is_fixed ? LEAST_OF_18_BITS : LEAST_OF_17_BITS);

  wire [M_BITS-1:0] m_choice = setting[ALU_M_AT+:M_BITS];
  reg [15:0] selected, m_word;
  always @* begin
    case (status ? setting[ALU_M_IF_SET_AT+:SELECT_BITS] : setting[ALU_M_IF_CLEAR_AT+:SELECT_BITS])
      SELECT_A: selected = a;
      SELECT_B: selected = b;
      SELECT_C: selected = c;
      SELECT_D: selected = d;
      SELECT_FU3: selected = fu3;
      default: selected = fu4;
    endcase
    case (m_choice)
      M_B: m_word = b;
      M_D, M_PAIR: m_word = d;
      M_FU3: m_word = fu3;
      M_FU4: m_word = fu4;
      M_SELECT: m_word = selected;
      default: m_word = 16'd0;
    endcase
  end
  wire m_is_negative = m_word[15] && (!is_wide || setting[ALU_M_SIGNED_AT]);
  wire [31:0] m = {is_wide && m_choice == M_PAIR ? b : {16{m_is_negative}}, m_word};

  montium_alu_output output1 (
      .choice(setting[ALU_OUT1_AT+:OUT_BITS]), .part(setting[ALU_PART1_AT+:PART_BITS]),
      .is_fixed(is_fixed), .is_wide(is_wide), .scale(setting[ALU_SCALE_AT]),
      .fu3(fu3), .fu4(fu4), .m(m), .z(west), .word(out1)
  );
  montium_alu_output output2 (
      .choice(setting[ALU_OUT2_AT+:OUT_BITS]), .part(setting[ALU_PART2_AT+:PART_BITS]),
      .is_fixed(is_fixed), .is_wide(is_wide), .scale(setting[ALU_SCALE_AT]),
      .fu3(fu3), .fu4(fu4), .m(m), .z(west), .word(out2)
  );
endmodule
