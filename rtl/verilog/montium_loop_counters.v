// The sequencer's loop counters. An even counter and the next can pair up, as the low and high half of one count.
module montium_loop_counters (
    input  wire                           clk,
    input  wire                           restart,
    input  wire [                    2:0] counter,
    input  wire                           paired,
    input  wire                           load,
    input  wire [2*LOOP_COUNTER_BITS-1:0] count,
    // A count of zero stays zero.
    input  wire                           count_down,
    output wire                           is_zero
);
  localparam BITS = LOOP_COUNTER_BITS;

  reg [NUM_LOOP_COUNTERS*BITS-1:0] counts;
  wire [2:0] partner = counter | 3'd1;

  reg [2*BITS-1:0] current;
  integer read;
  always @* begin
    current = {2 * BITS{1'b0}};
    for (read = 0; read < NUM_LOOP_COUNTERS; read = read + 1) begin
      if (counter == read[2:0]) current[BITS-1:0] = counts[read*BITS+:BITS];
      if (paired && partner == read[2:0]) current[2*BITS-1:BITS] = counts[read*BITS+:BITS];
    end
  end
  assign is_zero = current == 0;

  wire [2*BITS-1:0] next = load ? count : current - 1'b1;
  integer written;
  always @(posedge clk) begin
    if (restart) counts <= {NUM_LOOP_COUNTERS * BITS{1'b0}};
    else if (load || count_down && !is_zero)
      for (written = 0; written < NUM_LOOP_COUNTERS; written = written + 1) begin
        if (counter == written[2:0]) counts[written*BITS+:BITS] <= next[BITS-1:0];
        else if (paired && partner == written[2:0]) counts[written*BITS+:BITS] <= next[2*BITS-1:BITS];
      end
  end
endmodule
