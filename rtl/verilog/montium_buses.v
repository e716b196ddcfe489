// The global buses, and the lanes' way onto and off them. An input lane overrides the source of its bus.
module montium_buses (
    input  wire                     clk,
    input  wire                     config_write,
    input  wire [   PLACE_BITS-1:0] config_place,
    input  wire [             15:0] config_word,
    // One index into the CR_GINT of each bus, and then one into CR_SIO.
    input  wire [DEC_GINT_BITS-1:0] indices,
    input  wire [  PP_COUNT*64-1:0] sources,
    output wire [ BUS_COUNT*16-1:0] buses,
    input  wire [LANE_COUNT*16-1:0] input_words,
    output wire [   LANE_COUNT-1:0] lanes_read,
    output wire [LANE_COUNT*16-1:0] output_words,
    output wire [   LANE_COUNT-1:0] lanes_written
);
  // For each lane, 0 if it is unused, or else its bus counted from 1.
  localparam CODE_BITS = SIO_INPUTS_BITS / LANE_COUNT;

  wire [CR_SIO_BITS-1:0] sio;
  montium_config_register #(.TABLE(CR_SIO_TABLE), .BITS(CR_SIO_BITS), .HEIGHT(CR_SIO_HEIGHT)) cr_sio (
      .clk(clk), .config_write(config_write), .config_place(config_place), .config_word(config_word),
      .index(indices[BUS_COUNT*CR_GINT_INDEX_BITS+:CR_SIO_INDEX_BITS]), .entry(sio)
  );

  genvar b, l;
  generate
    for (b = 0; b < BUS_COUNT; b = b + 1) begin : bus
      localparam CODE = b + 1;

      wire [CR_GINT_BITS-1:0] source;
      montium_config_register #(
          .TABLE(CR_GINT_TABLE), .AT(b * CR_GINT_STRIDE), .BITS(CR_GINT_BITS), .HEIGHT(CR_GINT_HEIGHT)
      ) cr_gint (
          .clk(clk), .config_write(config_write), .config_place(config_place), .config_word(config_word),
          .index(indices[b*CR_GINT_INDEX_BITS+:CR_GINT_INDEX_BITS]), .entry(source)
      );

      wire [15:0] from_pp;
      montium_selector #(.WORDS(4 * PP_COUNT)) selector (.words(sources), .choice(source), .word(from_pp));

      reg [15:0] word;
      integer driver;
      always @* begin
        word = from_pp;
        for (driver = 0; driver < LANE_COUNT; driver = driver + 1)
          if (sio[SIO_INPUTS_AT+driver*CODE_BITS+:CODE_BITS] == CODE[CODE_BITS-1:0]) word = input_words[driver*16+:16];
      end
      assign buses[b*16+:16] = word;
    end

    for (l = 0; l < LANE_COUNT; l = l + 1) begin : lane
      wire [CODE_BITS-1:0] output_code = sio[SIO_OUTPUTS_AT+l*CODE_BITS+:CODE_BITS];
      assign lanes_read[l] = sio[SIO_INPUTS_AT+l*CODE_BITS+:CODE_BITS] != 0;
      assign lanes_written[l] = output_code != 0;
      montium_selector #(.WORDS(BUS_COUNT + 1)) selector (
          .words({buses, 16'd0}), .choice(output_code), .word(output_words[l*16+:16])
      );
    end
  endgenerate
endmodule
