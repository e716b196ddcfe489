// Obeys the commands on lane 0, and keeps the CCU's mode: idle, running, or inside one of the three messages.
// Inside a message, every command but reset is dropped. So is a run command to a tile that is not configured.
module montium_commands (
    input  wire                clk,
    input  wire                reset,
    // A command flit is taken in this cycle, or a tail is.
    input  wire                has_command,
    input  wire [        15:0] command_word,
    input  wire                ends_message,
    input  wire                finishing,
    output reg                 configuring,
    output reg                 loading,
    output reg                 retrieving,
    output reg                 running,
    output reg  [GPI_BITS-1:0] gpi,
    // Each of these lasts a cycle: restart the sequencer, empty the lanes' FIFOs, and reply with the GPO.
    output wire                restart,
    output wire                clear,
    output wire                asks_gpo
);
  wire [COMMAND_BITS-1:0] command = command_word[COMMAND_BITS-1:0];
  wire unused_bits = |command_word[15:COMMAND_BITS+GPI_BITS];
  wire obeys = has_command && !configuring && !loading && !retrieving;
  reg is_configured;

  assign clear = reset || has_command && command == COMMAND_RESET;
  assign restart = clear || configuring && ends_message;
  assign asks_gpo = obeys && command == COMMAND_GET_GPO;

  always @(posedge clk) begin
    if (finishing) running <= 1'b0;
    if (ends_message) {configuring, loading, retrieving} <= 3'b000;
    if (obeys)
      case (command)
        COMMAND_CONFIGURE: {configuring, running} <= 2'b10;
        COMMAND_LOAD: {loading, running} <= 2'b10;
        COMMAND_RETRIEVE: {retrieving, running} <= 2'b10;
        COMMAND_RUN: {running, gpi} <= {is_configured, command_word[COMMAND_BITS+:GPI_BITS]};
        COMMAND_IDLE: running <= 1'b0;
        default: ;
      endcase
    if (restart) {is_configured, gpi} <= {!clear, {GPI_BITS{1'b0}}};
    if (clear) {configuring, loading, retrieving, running} <= 4'b0000;
  end
endmodule
