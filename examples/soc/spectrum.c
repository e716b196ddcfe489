/* The last stage: the power spectrum of the next 64 complex samples. Each FFT stage halves, so nothing overflows. */
#include <montium.h>

static const int16_t w_re[32] = {
  32767, 32610, 32138, 31357, 30274, 28899, 27246, 25330,
  23170, 20788, 18205, 15447, 12540, 9512, 6393, 3212,
  0, -3212, -6393, -9512, -12540, -15447, -18205, -20788,
  -23170, -25330, -27246, -28899, -30274, -31357, -32138, -32610};
static const int16_t w_im[32] = {
  0, -3212, -6393, -9512, -12540, -15447, -18205, -20788,
  -23170, -25330, -27246, -28899, -30274, -31357, -32138, -32610,
  -32767, -32610, -32138, -31357, -30274, -28899, -27246, -25330,
  -23170, -20788, -18205, -15447, -12540, -9512, -6393, -3212};
static const int16_t reversed[64] = {
  0, 32, 16, 48, 8, 40, 24, 56, 4, 36, 20, 52, 12, 44, 28, 60,
  2, 34, 18, 50, 10, 42, 26, 58, 6, 38, 22, 54, 14, 46, 30, 62,
  1, 33, 17, 49, 9, 41, 25, 57, 5, 37, 21, 53, 13, 45, 29, 61,
  3, 35, 19, 51, 11, 43, 27, 59, 7, 39, 23, 55, 15, 47, 31, 63};

void spectrum(int16_t power[64]) {
  int16_t re[64], im[64];
  for (int n = 0; n < 64; n++) {
    re[reversed[n]] = montium_read(1);
    im[reversed[n]] = montium_read(2);
  }
  for (int half = 1, step = 32; half < 64; half *= 2, step /= 2) {
    for (int first = 0; first < 64; first += 2 * half) {
      for (int k = 0; k < half; k++) {
        int a = first + k, b = a + half;
        int16_t t_re = montium_sub_sat(montium_mul_q15(re[b], w_re[k * step]), montium_mul_q15(im[b], w_im[k * step]));
        int16_t t_im = montium_add_sat(montium_mul_q15(re[b], w_im[k * step]), montium_mul_q15(im[b], w_re[k * step]));
        re[b] = (re[a] - t_re) >> 1, im[b] = (im[a] - t_im) >> 1;
        re[a] = (re[a] + t_re) >> 1, im[a] = (im[a] + t_im) >> 1;
      }
    }
  }
  for (int k = 0; k < 64; k++) power[k] = montium_mac_q15(montium_mul_q15(re[k], re[k]), im[k], im[k]);
}
