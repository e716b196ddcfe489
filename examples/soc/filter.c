/* The receiver's first stage: a band-pass filter around a quarter of the sample rate. */
#include <montium.h>

void filter(void) {
  int16_t x1 = 0, x2 = 0, x3 = 0, x4 = 0;
  for (;;) {
    int16_t x = montium_read(1);
    int16_t sum = montium_mul_q15(x2, MONTIUM_Q15(0.5));
    sum = montium_mac_q15(sum, x, MONTIUM_Q15(-0.25));
    montium_write(1, montium_mac_q15(sum, x4, MONTIUM_Q15(-0.25)));
    x4 = x3, x3 = x2, x2 = x1, x1 = x;
  }
}
