/* A 256-point FFT of floats, with one loop and masks for each stage. */
void fft(float re[256], float im[256], const float wr[128], const float wi[128]) {
  for (int stage = 0; stage < 8; stage++)
    for (int i = 0; i < 128; i++) {
      int k = i & ((1 << stage) - 1), a = ((i >> stage) << (stage + 1)) | k, b = a + (1 << stage), w = k << (7 - stage);
      float tr = wr[w] * re[b] - wi[w] * im[b], ti = wr[w] * im[b] + wi[w] * re[b];
      re[b] = re[a] - tr;
      im[b] = im[a] - ti;
      re[a] += tr;
      im[a] += ti;
    }
}
