// The tile as harness.cpp sees it. Only the tile's own ports are driven. The further outputs watch the sequencer, so
// that a run can count its cycles without polling, which would take lane 0 from a stream, and name a line in errors.
module montium_harness (
    input  wire        clk,
    input  wire        reset,
    input  wire [71:0] in_flit,
    input  wire [ 3:0] in_valid,
    output wire [ 3:0] in_ready,
    output wire [71:0] out_flit,
    output wire [ 3:0] out_valid,
    input  wire [ 3:0] out_ready,
    output wire        running,
    output wire        step,
    output wire [15:0] pc,
    output wire [ 3:0] starved,
    // Bit 0 is an overflow of the call stack, and bit 1 an underflow.
    output wire [ 1:0] stack_fault
);
  montium_tile tile (
      .clk(clk), .reset(reset),
      .in_flit(in_flit), .in_valid(in_valid), .in_ready(in_ready),
      .out_flit(out_flit), .out_valid(out_valid), .out_ready(out_ready)
  );

  assign running = tile.running;
  assign step = tile.processor.step;
  assign pc = {{16 - IM_SEQ_INDEX_BITS{1'b0}}, tile.processor.sequencer.pc};
  assign starved = running ? tile.processor.starved : 4'd0;
  assign stack_fault = tile.processor.can_step ? {tile.processor.stack_underflow, tile.processor.stack_overflow} : 2'd0;
endmodule
