// One of the four 16-bit function units of an ALU's first level.
module montium_function_unit #(
    // Only FU3 and FU4 have min and max.
    parameter HAS_MIN_MAX = 0
) (
    input  wire [FU_BITS-1:0] operation,
    input  wire [       15:0] p,
    input  wire [       15:0] q,
    output reg  [       15:0] result,
    // The exact result does not fit a signed word.
    output wire               overflow,
    // The unsigned carry of an addition, or the borrow of a subtraction.
    output wire               carry
);
  // One adder does all of the arithmetic. Any other operation adds two zeros, which neither overflows nor carries.
  reg [15:0] left, right;
  reg subtracts;
  always @*
    case (operation)
      FU_ADD, FU_ADDSAT: {left, subtracts, right} = {p, 1'b0, q};
      FU_SUB, FU_SUBSAT, FU_MIN, FU_MAX: {left, subtracts, right} = {p, 1'b1, q};
      FU_RSUB: {left, subtracts, right} = {q, 1'b1, p};
      FU_NEG, FU_NEGSAT: {left, subtracts, right} = {16'd0, 1'b1, p};
      FU_INC: {left, subtracts, right} = {p, 1'b0, 16'd1};
      FU_DEC: {left, subtracts, right} = {p, 1'b1, 16'd1};
      FU_ABS: {left, subtracts, right} = {16'd0, p[15], p};
      default: {left, subtracts, right} = 33'd0;
    endcase

  wire [16:0] sum = {1'b0, left} + ({1'b0, right} ^ {17{subtracts}}) + {16'd0, subtracts};
  // The sign of the exact result, with the operands taken as signed.
  wire is_negative = sum[16] ^ left[15] ^ right[15];
  wire compares = HAS_MIN_MAX && (operation == FU_MIN || operation == FU_MAX);
  assign overflow = !compares && is_negative != sum[15];
  assign carry = !compares && operation != FU_ABS && sum[16];

  // One shifter serves both directions, because a left shift is a right shift of the mirrored word.
  function automatic [15:0] mirrored(input [15:0] w);
    mirrored = {w[0], w[1], w[2], w[3], w[4], w[5], w[6], w[7], w[8], w[9], w[10], w[11], w[12], w[13], w[14], w[15]};
  endfunction

  wire fill = operation == FU_SAR && p[15];
  reg [15:0] shifted;
  always @* begin
    shifted = operation == FU_SHL ? mirrored(p) : p;
    if (q[0]) shifted = {fill, shifted[15:1]};
    if (q[1]) shifted = {{2{fill}}, shifted[15:2]};
    if (q[2]) shifted = {{4{fill}}, shifted[15:4]};
    if (q[3]) shifted = {{8{fill}}, shifted[15:8]};
  end

  always @*
    if (compares) result = is_negative == (operation == FU_MIN) ? p : q;
    else
      case (operation)
        FU_FIRST: result = p;
        FU_SECOND: result = q;
        FU_ZERO: result = 16'd0;
        FU_ADDSAT, FU_SUBSAT, FU_NEGSAT: result = overflow ? {is_negative, {15{!is_negative}}} : sum[15:0];
        FU_AND: result = p & q;
        FU_OR: result = p | q;
        FU_XOR: result = p ^ q;
        FU_NOT: result = ~p;
        FU_SHL: result = mirrored(shifted);
        FU_SHR, FU_SAR: result = shifted;
        default: result = sum[15:0];
      endcase
endmodule
