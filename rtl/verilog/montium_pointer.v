// Where the next word of a message on one lane goes, or comes from.
module montium_pointer (
    input  wire                    clk,
    // The lane is in no message, or leaves it.
    input  wire                    forget,
    input  wire                    takes_address,
    input  wire                    takes_data,
    input  wire [            15:0] data,
    input  wire                    advances,
    output reg                     is_addressed,
    output reg  [POINTER_BITS-1:0] address
);
  localparam HIGH_BITS = POINTER_BITS - 16;

  // Of two address flits in a row, the first is the high part.
  reg follows_address;

  always @(posedge clk) begin
    if (forget) {is_addressed, follows_address} <= 2'b00;
    else if (takes_address) {is_addressed, follows_address} <= 2'b11;
    else if (takes_data) follows_address <= 1'b0;

    if (takes_address) address <= {follows_address ? address[HIGH_BITS-1:0] : {HIGH_BITS{1'b0}}, data};
    else if (advances) address <= address + 1'b1;
  end
endmodule
