// An ALU, without state. Level 1 is four function units and the status bit; montium_alu_level2 is the rest.
// It stays a module in synthesis: in a flat chain of five, Yosys' search for multipliers to share does not end.
(* keep_hierarchy *)
module montium_alu (
    input  wire [CR_ALU_BITS-1:0] setting,
    input  wire [           15:0] a,
    input  wire [           15:0] b,
    input  wire [           15:0] c,
    input  wire [           15:0] d,
    input  wire [           31:0] east,
    output wire [           31:0] west,
    output wire [           15:0] out1,
    output wire [           15:0] out2,
    output reg                    status
);
  wire [15:0] fu1, fu2, fu3, fu4;
  wire [3:0] overflows, carries;

  montium_function_unit unit1 (
      .operation(setting[ALU_FU1_AT+:FU_BITS]), .p(a), .q(b), .result(fu1), .overflow(overflows[0]), .carry(carries[0])
  );
  montium_function_unit unit2 (
      .operation(setting[ALU_FU2_AT+:FU_BITS]), .p(c), .q(d), .result(fu2), .overflow(overflows[1]), .carry(carries[1])
  );
  montium_function_unit #(.HAS_MIN_MAX(1)) unit3 (
      .operation(setting[ALU_FU3_AT+:FU_BITS]), .p(fu1), .q(fu2),
      .result(fu3), .overflow(overflows[2]), .carry(carries[2])
  );
  montium_function_unit #(.HAS_MIN_MAX(1)) unit4 (
      .operation(setting[ALU_FU4_AT+:FU_BITS]), .p(fu2), .q(fu1),
      .result(fu4), .overflow(overflows[3]), .carry(carries[3])
  );

  wire [ALU_STATUS_UNIT_BITS-1:0] unit = setting[ALU_STATUS_UNIT_AT+:ALU_STATUS_UNIT_BITS];
  wire [15:0] tested;
  montium_selector #(.WORDS(4)) status_selector (.words({fu4, fu3, fu2, fu1}), .choice(unit), .word(tested));

  always @*
    case (setting[ALU_STATUS_TEST_AT+:TEST_BITS])
      TEST_ZERO: status = tested == 16'd0;
      TEST_POSITIVE: status = !tested[15] && tested != 16'd0;
      TEST_NOT_NEGATIVE: status = !tested[15];
      TEST_OVERFLOW: status = overflows[unit];
      default: status = carries[unit];
    endcase

  montium_alu_level2 level2 (
      .setting(setting), .a(a), .b(b), .c(c), .d(d), .fu3(fu3), .fu4(fu4), .status(status),
      .east(east), .west(west), .out1(out1), .out2(out2)
  );
endmodule
