// Output lane 0, which carries the CCU's replies as well as a stream. Streamed words go first.
module montium_replies (
    input  wire        clk,
    input  wire        reset,
    // One reply may be asked for in a cycle in which there is room. Its data is taken in the next cycle.
    output wire        has_room,
    input  wire        asks_word,
    input  wire        asks_tail,
    input  wire        asks_gpo,
    input  wire [15:0] retrieved,
    input  wire [15:0] gpo,
    input  wire        has_streamed,
    input  wire [15:0] streamed,
    output wire        sends_streamed,
    output wire [17:0] out_flit,
    output wire        out_valid,
    input  wire        out_ready
);
  localparam COUNT_BITS = $clog2(FIFO_DEPTH) + 1;

  reg owes_word, owes_tail, owes_gpo;
  always @(posedge clk) {owes_word, owes_tail, owes_gpo} <= reset ? 3'b000 : {asks_word, asks_tail, asks_gpo};

  // The reply that is owed needs a slot too.
  wire [COUNT_BITS-1:0] count;
  assign has_room = count < FIFO_DEPTH[COUNT_BITS-1:0] - 1'b1;

  // A reply that has been offered stays on the lane until it is taken, even if the stream then has a word.
  reg was_refused;
  wire shows_reply = count != 0 && (was_refused || !has_streamed);
  always @(posedge clk) was_refused <= !reset && shows_reply && !out_ready;

  wire [17:0] reply;
  montium_fifo #(.BITS(18)) queue (
      .clk(clk), .clear(reset), .push(owes_word || owes_tail || owes_gpo),
      .pushed(owes_word ? {FLIT_DATA, retrieved} : owes_gpo ? {FLIT_COMMAND, gpo} : {FLIT_TAIL, 16'd0}),
      .pop(shows_reply && out_ready), .oldest(reply), .count(count)
  );

  assign out_flit = shows_reply ? reply : {FLIT_DATA, streamed};
  assign out_valid = shows_reply || has_streamed;
  assign sends_streamed = has_streamed && !shows_reply && out_ready;
endmodule
