/* Removes a signal's offset, one block at a time. The static variables carry the filter from block to block.
     montium run dc_blocker.c --input x=in.wav --output y=out.wav --repeat */
#include <montium.h>

#define BLOCK 128
#define POLE MONTIUM_Q15(0.99)

void dc_blocker(const int16_t x[BLOCK], int16_t y[BLOCK]) {
  static int16_t last_x, last_y;
  for (int n = 0; n < BLOCK; n++) {
    y[n] = last_y = montium_mac_q15(montium_sub_sat(x[n], last_x), POLE, last_y);
    last_x = x[n];
  }
}
