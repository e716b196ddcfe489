/* A 256-point FFT of floats that takes each twiddle once. */
void fft(float re[256], float im[256], const float wr[128], const float wi[128]) {
  for (int size = 2, step = 128; size <= 256; size *= 2, step /= 2)
    for (int k = 0; k < size / 2; k++) {
      float c = wr[k * step], s = wi[k * step];
      for (int a = k; a < 256; a += size) {
        int b = a + size / 2;
        float tr = c * re[b] - s * im[b], ti = c * im[b] + s * re[b];
        re[b] = re[a] - tr;
        im[b] = im[a] - ti;
        re[a] += tr;
        im[a] += ti;
      }
    }
}
