// Leads the lanes to the ports of DMA: one for each memory, and a last one for all register files.
// A port serves one lane in a cycle, the lowest that asks. An address that the tile lacks reaches nothing.
module montium_dma (
    input  wire                                   clk,
    input  wire [                 LANE_COUNT-1:0] requests,
    input  wire [    LANE_COUNT*POINTER_BITS-1:0] addresses,
    input  wire [              LANE_COUNT*16-1:0] words,
    // A lower lane has this lane's port.
    output reg  [                 LANE_COUNT-1:0] refused,
    output wire [               MEMORY_COUNT-1:0] memory_selected,
    output wire [MEMORY_COUNT*MEM_ADDR_WIDTH-1:0] memory_addresses,
    output wire [            MEMORY_COUNT*16-1:0] memory_words,
    input  wire [            MEMORY_COUNT*16-1:0] memory_reads,
    output wire                                   register_selected,
    output wire [      REGISTER_ADDRESS_BITS-1:0] register_address,
    output wire [                           15:0] register_word,
    input  wire [                           15:0] register_read,
    // The word at lane 0's address of the cycle before.
    output wire [                           15:0] retrieved
);
  localparam PORT_BITS = $clog2(MEMORY_COUNT + 1);

  wire [LANE_COUNT*PORT_BITS-1:0] ports;

  genvar l, p;
  generate
    for (l = 0; l < LANE_COUNT; l = l + 1) begin : lane
      wire [POINTER_BITS-1:0] address = addresses[l*POINTER_BITS+:POINTER_BITS];
      wire is_memory = address < FIRST_REGISTER_ADDRESS[POINTER_BITS-1:0];
      assign ports[l*PORT_BITS+:PORT_BITS] =
          is_memory ? address[MEM_ADDR_WIDTH+:PORT_BITS] : MEMORY_COUNT[PORT_BITS-1:0];
    end

    for (p = 0; p <= MEMORY_COUNT; p = p + 1) begin : port
      localparam NUMBER = p;
      localparam BITS = p < MEMORY_COUNT ? MEM_ADDR_WIDTH : POINTER_BITS;

      reg selected;
      reg [BITS-1:0] address;
      reg [15:0] word;
      integer asker;
      always @* begin
        {selected, address, word} = {1'b0, addresses[BITS-1:0], words[15:0]};
        for (asker = LANE_COUNT - 1; asker >= 0; asker = asker - 1)
          if (requests[asker] && ports[asker*PORT_BITS+:PORT_BITS] == NUMBER[PORT_BITS-1:0])
            {selected, address, word} = {1'b1, addresses[asker*POINTER_BITS+:BITS], words[asker*16+:16]};
      end

      if (p < MEMORY_COUNT) begin : memory
        assign memory_selected[p] = selected;
        assign memory_addresses[p*BITS+:BITS] = address;
        assign memory_words[p*16+:16] = word;
      end else begin : registers
        wire [BITS-1:0] offset = address - FIRST_REGISTER_ADDRESS[BITS-1:0];
        assign register_selected = selected && offset[BITS-1:REGISTER_ADDRESS_BITS] == 0;
        assign register_address = offset[REGISTER_ADDRESS_BITS-1:0];
        assign register_word = word;
      end
    end
  endgenerate

  integer higher, lower;
  always @* begin
    refused = {LANE_COUNT{1'b0}};
    for (higher = 1; higher < LANE_COUNT; higher = higher + 1)
      for (lower = 0; lower < higher; lower = lower + 1)
        if (requests[higher] && requests[lower] &&
            ports[higher*PORT_BITS+:PORT_BITS] == ports[lower*PORT_BITS+:PORT_BITS])
          refused[higher] = 1'b1;
  end

  // A memory answers a cycle later, so a register's word is delayed to match.
  reg [PORT_BITS-1:0] last_port;
  reg [15:0] last_register;
  always @(posedge clk) {last_port, last_register} <= {ports[PORT_BITS-1:0], register_read};
  montium_selector #(.WORDS(MEMORY_COUNT + 1)) selector (
      .words({last_register, memory_reads}), .choice(last_port), .word(retrieved)
  );
endmodule
