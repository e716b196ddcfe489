// A local memory with one port, in the form that synthesis maps to block RAM.
// `word` is what the last cycle's address holds, so a word that is written in one cycle is read in the next.
module montium_memory (
    input  wire                      clk,
    input  wire [MEM_ADDR_WIDTH-1:0] address,
    input  wire                      write,
    input  wire [              15:0] written,
    output reg  [              15:0] word
);
  localparam WORDS = 1 << MEM_ADDR_WIDTH;

  reg [15:0] words[0:WORDS-1];
  always @(posedge clk)
    if (write) begin
      words[address] <= written;
      word <= written;
    end else word <= words[address];

`ifndef SYNTHESIS
  // A pipelined loop may read words that nothing wrote. As X they would spread in a four-state simulator.
  integer w;
  initial for (w = 0; w < WORDS; w = w + 1) words[w] = UNDEFINED_WORD;
`endif
endmodule
