// Plays one call of a kernel into the tile, and compares what leaves each lane with what the simulator sent.
// It uses only the tile's ports, so it also runs on a netlist. In the folder of montium_tile.v:
//
//   iverilog -o bench.vvp *.v bench/montium_bench.v && vvp bench.vvp
//
// It prints PASS, or stops with FAIL and an exit status of 1. +vcd=FILE writes a waveform, and +flits=FOLDER says where
// the .hex files are.
module montium_bench;
  // Longer than any flit takes to pass through the tile's FIFOs, so that a surplus one is seen.
  localparam QUIET_CYCLES = 32;

  reg clk = 1'b0, reset = 1'b1;
  wire [71:0] in_flit, out_flit;
  wire [3:0] in_valid, in_ready, out_valid, is_finished;
  integer cycles = 0, quiet_cycles = 0;

  montium_tile tile (
      .clk(clk), .reset(reset),
      .in_flit(in_flit), .in_valid(in_valid), .in_ready(in_ready),
      .out_flit(out_flit), .out_valid(out_valid), .out_ready(4'b1111)
  );

  genvar l;
  generate
    for (l = 0; l < 4; l = l + 1) begin : lane
      montium_bench_lane #(
          .LANE(l),
          .INPUTS(l == 0 ? INPUTS_0 : l == 1 ? INPUTS_1 : l == 2 ? INPUTS_2 : INPUTS_3),
          .OUTPUTS(l == 0 ? OUTPUTS_0 : l == 1 ? OUTPUTS_1 : l == 2 ? OUTPUTS_2 : OUTPUTS_3)
      ) host (
          .clk(clk), .reset(reset), .is_finished(is_finished[l]),
          .in_flit(in_flit[l*18+:18]), .in_valid(in_valid[l]), .in_ready(in_ready[l]),
          .out_flit(out_flit[l*18+:18]), .out_valid(out_valid[l])
      );
    end
  endgenerate

  reg [8*1024-1:0] waveform;
  initial
    if ($value$plusargs("vcd=%s", waveform)) begin
      $dumpfile(waveform);
      $dumpvars(0, tile);
    end

  always #5 clk = !clk;

  always @(posedge clk) begin
    reset <= 1'b0;
    if (is_finished === 4'b1111) quiet_cycles <= quiet_cycles + 1;
    else cycles <= cycles + 1;
    if (quiet_cycles == QUIET_CYCLES) begin
      $display("PASS: %0d flits as expected, in %0d clock cycles",
               OUTPUTS_0 + OUTPUTS_1 + OUTPUTS_2 + OUTPUTS_3, cycles);
      $finish;
    end
    if (cycles == CYCLE_LIMIT) $fatal(1, "FAIL: the call has not ended after %0d clock cycles", cycles);
  end
endmodule

// The host's end of one lane. It sends the flits of inN.hex, and expects those of outN.hex.
module montium_bench_lane #(
    parameter LANE = 0,
    parameter INPUTS = 0,
    parameter OUTPUTS = 0
) (
    input  wire        clk,
    input  wire        reset,
    output wire        is_finished,
    output wire [17:0] in_flit,
    output wire        in_valid,
    input  wire        in_ready,
    input  wire [17:0] out_flit,
    input  wire        out_valid
);
  // Each has a spare place, so that neither is empty.
  reg [17:0] inputs[0:INPUTS], outputs[0:OUTPUTS];
  integer sent = 0, received = 0;

  reg [8*1000-1:0] folder;
  reg [8*1024-1:0] path;
  integer last;
  initial begin
    if (!$value$plusargs("flits=%s", folder)) folder = "bench";
    if (INPUTS > 0) begin
      $sformat(path, "%0s/in%0d.hex", folder, LANE);
      last = INPUTS - 1;
      $readmemh(path, inputs, 0, last);
      if (^inputs[last] === 1'bx) $fatal(1, "FAIL: cannot read %0d flits from %0s", INPUTS, path);
    end
    if (OUTPUTS > 0) begin
      $sformat(path, "%0s/out%0d.hex", folder, LANE);
      last = OUTPUTS - 1;
      $readmemh(path, outputs, 0, last);
      if (^outputs[last] === 1'bx) $fatal(1, "FAIL: cannot read %0d flits from %0s", OUTPUTS, path);
    end
  end

  assign in_flit = inputs[sent];
  wire is_command = in_flit[17:16] == FLIT_COMMAND;
  wire asks_gpo = is_command && in_flit[COMMAND_BITS-1:0] == COMMAND_GET_GPO;
  wire starts = is_command && in_flit[COMMAND_BITS-1:0] == COMMAND_RUN;

  // The file asks for the GPO once. The bench asks until the reply says done, and ignores the replies before that.
  reg awaits_gpo = 1'b0;
  wire has_gpo = out_valid && out_flit[17:16] == FLIT_COMMAND;
  wire is_busy = has_gpo && (out_flit[15:0] & DONE_SIGNAL) == 16'd0;

  // An endless kernel never says done, so the next message waits for as long as the simulator's whole run took.
  integer patience = 0;
  wire must_wait = is_command && !asks_gpo && patience > 0;

  assign in_valid = !reset && sent < INPUTS && !awaits_gpo && !must_wait;
  assign is_finished = sent == INPUTS && received == OUTPUTS;

  always @(posedge clk)
    if (!reset) begin
      if (must_wait) patience <= patience - 1;
      if (in_valid && in_ready) begin
        if (asks_gpo) awaits_gpo <= 1'b1;
        else sent <= sent + 1;
        if (is_command) patience <= starts ? RUN_CYCLES : 0;
      end
      if (has_gpo) begin
        awaits_gpo <= 1'b0;
        if (!is_busy) sent <= sent + 1;
      end
      if (out_valid !== 1'b0 && is_busy !== 1'b1) begin
        if (received == OUTPUTS) $fatal(1, "FAIL: lane %0d sends the surplus flit %h", LANE, out_flit);
        else if (out_flit !== outputs[received])
          $fatal(1, "FAIL: flit %0d of lane %0d is %h, not %h", received + 1, LANE, out_flit, outputs[received]);
        received <= received + 1;
      end
    end
endmodule
