/* The second stage: moves the signal down by 3/16 of the sample rate, and sends the two parts on a lane each. */
#include <montium.h>

static const int16_t cosine[16] = {
  32767, 12540, -23170, -30274, 0, 30274, 23170, -12540,
  -32767, -12540, 23170, 30274, 0, -30274, -23170, 12540};
static const int16_t minus_sine[16] = {
  0, -30274, -23170, 12540, 32767, 12540, -23170, -30274,
  0, 30274, 23170, -12540, -32767, -12540, 23170, 30274};

void mixer(void) {
  for (;;) {
    for (int phase = 0; phase < 16; phase++) {
      int16_t x = montium_read(1);
      montium_write(1, montium_mul_q15(x, cosine[phase]));
      montium_write(2, montium_mul_q15(x, minus_sine[phase]));
    }
  }
}
