// A first-in, first-out queue. A word that is pushed in one cycle can be popped in the next.
// Never push when it is full, or pop when it is empty.
module montium_fifo #(
    parameter BITS = 16
) (
    input  wire                         clk,
    input  wire                         clear,
    input  wire                         push,
    input  wire [             BITS-1:0] pushed,
    input  wire                         pop,
    output wire [             BITS-1:0] oldest,
    output wire [ $clog2(FIFO_DEPTH):0] count
);
  // The depth is a power of two. The positions have one more bit, which tells a full queue from an empty one.
  localparam SLOT_BITS = $clog2(FIFO_DEPTH);

  reg [BITS-1:0] slots[0:FIFO_DEPTH-1];
  reg [SLOT_BITS:0] head, tail;
  assign count  = tail - head;
  assign oldest = slots[head[SLOT_BITS-1:0]];

  always @(posedge clk) begin
    if (push) slots[tail[SLOT_BITS-1:0]] <= pushed;
    if (clear) {head, tail} <= {2 * SLOT_BITS + 2{1'b0}};
    else begin
      if (push) tail <= tail + 1'b1;
      if (pop) head <= head + 1'b1;
    end
  end
endmodule
