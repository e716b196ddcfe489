/* A 256-point FFT of floats in which each stage halves. */
void fft(float re[256], float im[256], const float wr[128], const float wi[128]) {
  for (int half = 1; half < 256; half <<= 1)
    for (int start = 0; start < 256; start += 2 * half)
      for (int k = 0; k < half; k++) {
        int a = start + k, b = a + half, w = k * (128 / half);
        float tr = wr[w] * re[b] - wi[w] * im[b], ti = wr[w] * im[b] + wi[w] * re[b];
        re[b] = (re[a] - tr) * 0.5f;
        im[b] = (im[a] - ti) * 0.5f;
        re[a] = (re[a] + tr) * 0.5f;
        im[a] = (im[a] + ti) * 0.5f;
      }
}
