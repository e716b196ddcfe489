// Chooses one of several 16-bit words. Word 0 has the lowest bits, and a choice past the last word gives zero.
module montium_selector #(
    parameter WORDS = 2
) (
    input  wire [     WORDS*16-1:0] words,
    input  wire [$clog2(WORDS)-1:0] choice,
    output wire [             15:0] word
);
  // The padding is one word longer than is needed, so that it is never empty.
  localparam CHOICES = 1 << $clog2(WORDS);
  wire [CHOICES*16+15:0] padded = {{CHOICES - WORDS + 1{16'd0}}, words};
  assign word = padded[{1'b0, choice, 4'd0}+:16];
endmodule
