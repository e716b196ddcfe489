// The sequencer: its lines, the program counter, the call stack and the general-purpose outputs (GPO).
module montium_sequencer (
    input  wire                    clk,
    input  wire                    restart,
    // The current line happens in this cycle.
    input  wire                    step,
    input  wire                    config_write,
    input  wire [  PLACE_BITS-1:0] config_place,
    input  wire [            15:0] config_word,
    // The ALUs' status bits, as the instruction before left them.
    input  wire [    PP_COUNT-1:0] status,
    input  wire [    GPI_BITS-1:0] gpi,
    output reg  [            15:0] gpo,
    output wire                    finishing,
    output wire [ IM_SEQ_BITS-1:0] line,
    output wire                    stack_overflow,
    output wire                    stack_underflow
);
  localparam PC_BITS = IM_SEQ_INDEX_BITS;
  localparam DEPTH_BITS = $clog2(CALL_STACK_DEPTH + 1);

  reg [PC_BITS-1:0] pc, next_pc;
  wire [15:0] extension;

  // Both memories are read at the next PC, so that the line is there when its cycle begins.
  montium_config_register #(.TABLE(IM_SEQ_TABLE), .BITS(IM_SEQ_BITS), .HEIGHT(IM_SEQ_HEIGHT), .REGISTERED(1)) lines (
      .clk(clk), .config_write(config_write), .config_place(config_place), .config_word(config_word),
      .index(next_pc), .entry(line)
  );
  montium_config_register #(.TABLE(EXTENSIONS_TABLE), .HEIGHT(IM_SEQ_HEIGHT), .REGISTERED(1)) extensions (
      .clk(clk), .config_write(config_write), .config_place(config_place), .config_word(config_word),
      .index(next_pc), .entry(extension)
  );

  wire [OP_BITS-1:0] op = line[LINE_OP_AT+:OP_BITS];

  // A condition's code counts through "true", the status bits and the inputs.
  wire [GPI_BITS+PP_COUNT:0] conditions = {gpi, status, 1'b1};
  wire holds = conditions[line[JUMP_CONDITION_AT+:JUMP_CONDITION_BITS]];
  wire jumps = op == OP_JCC && holds || op == OP_JNC && !holds;
  wire calls = op == OP_CCC && holds || op == OP_CNC && !holds;
  wire returns = op == OP_RET;

  // A tile with one counter has no bits for the counter's number.
  localparam [2:0] COUNTER_MASK = (1 << COUNTING_COUNTER_BITS) - 1;
  wire count_is_zero;
  montium_loop_counters counters (
      .clk(clk), .restart(restart),
      .counter(line[COUNTING_COUNTER_AT+:3] & COUNTER_MASK), .paired(line[COUNTING_PAIRED_AT]),
      .load(step && op == OP_LLC),
      .count({extension[LOOP_COUNTER_BITS-1:0], line[COUNTING_OPERAND_AT+:LOOP_COUNTER_BITS]}),
      .count_down(step && op == OP_LOOP), .is_zero(count_is_zero)
  );

  // The stack is a shift register, with the newest return address in its low bits.
  reg [CALL_STACK_DEPTH*PC_BITS-1:0] stack;
  reg [DEPTH_BITS-1:0] depth;
  assign stack_overflow  = calls && depth == CALL_STACK_DEPTH[DEPTH_BITS-1:0];
  assign stack_underflow = returns && depth == 0;

  wire [PC_BITS-1:0] following = pc + 1'b1;
  always @* begin
    if (restart) next_pc = {PC_BITS{1'b0}};
    else if (!step) next_pc = pc;
    else if (jumps || calls) next_pc = line[JUMP_TARGET_AT+:PC_BITS];
    else if (op == OP_LOOP && !count_is_zero) next_pc = line[COUNTING_OPERAND_AT+:PC_BITS];
    else if (returns) next_pc = stack[PC_BITS-1:0];
    else next_pc = following;
  end

  wire [15:0] cleared = line[SIGNAL_CLEARS_AT] ? extension : 16'd0;
  wire [15:0] next_gpo = op == OP_SIG ? gpo & ~cleared | line[SIGNAL_SET_AT+:16] : gpo;
  assign finishing = step && |(next_gpo & DONE_SIGNAL);

  always @(posedge clk) begin
    pc <= next_pc;
    if (restart) begin
      gpo   <= 16'd0;
      depth <= {DEPTH_BITS{1'b0}};
    end else if (step) begin
      gpo <= next_gpo;
      if (calls) begin
        stack <= {stack[(CALL_STACK_DEPTH-1)*PC_BITS-1:0], following};
        depth <= depth + 1'b1;
      end else if (returns) begin
        stack <= stack >> PC_BITS;
        depth <= depth - 1'b1;
      end
    end
  end
endmodule
