/* The last stage: an FFT of the next 64 complex samples. Returns the strongest bin below half the sample rate. */
#include <montium.h>

static const float w_re[32] = {
  0.99997, 0.99518, 0.98079, 0.95694, 0.92388, 0.88192, 0.83147, 0.77301,
  0.70711, 0.63439, 0.55557, 0.47140, 0.38268, 0.29028, 0.19509, 0.09802,
  0.00000, -0.09802, -0.19509, -0.29028, -0.38268, -0.47140, -0.55557, -0.63439,
  -0.70711, -0.77301, -0.83147, -0.88192, -0.92388, -0.95694, -0.98079, -0.99518};
static const float w_im[32] = {
  0.00000, -0.09802, -0.19509, -0.29028, -0.38268, -0.47140, -0.55557, -0.63439,
  -0.70711, -0.77301, -0.83147, -0.88192, -0.92388, -0.95694, -0.98079, -0.99518,
  -0.99997, -0.99518, -0.98079, -0.95694, -0.92388, -0.88192, -0.83147, -0.77301,
  -0.70711, -0.63439, -0.55557, -0.47140, -0.38268, -0.29028, -0.19509, -0.09802};
static const uint8_t reversed[64] = {
  0, 32, 16, 48, 8, 40, 24, 56, 4, 36, 20, 52, 12, 44, 28, 60,
  2, 34, 18, 50, 10, 42, 26, 58, 6, 38, 22, 54, 14, 46, 30, 62,
  1, 33, 17, 49, 9, 41, 25, 57, 5, 37, 21, 53, 13, 45, 29, 61,
  3, 35, 19, 51, 11, 43, 27, 59, 7, 39, 23, 55, 15, 47, 31, 63};

int16_t spectrum(void) {
  float re[64], im[64];
  for (int n = 0; n < 64; n++) {
    re[reversed[n]] = montium_read_float(1) / 32;
    im[reversed[n]] = montium_read_float(2) / 32;
  }
  for (int half = 1; half < 64; half *= 2) {
    int groups = 32 / half;
    for (int g = 0; g < groups; g++) {
      for (int k = 0; k < half; k++) {
        int top = 2 * half * g + k, bottom = top + half;
        float c = w_re[groups * k], s = w_im[groups * k];
        float t_re = c * re[bottom] - s * im[bottom], t_im = c * im[bottom] + s * re[bottom];
        float a_re = re[top], a_im = im[top];
        re[top] = a_re + t_re, im[top] = a_im + t_im;
        re[bottom] = a_re - t_re, im[bottom] = a_im - t_im;
      }
    }
  }
  int16_t strongest = 0;
  float most = 0;
  for (int16_t bin = 0; bin < 32; bin++) {
    float power = re[bin] * re[bin] + im[bin] * im[bin];
    if (power > most) most = power, strongest = bin;
  }
  return strongest;
}
