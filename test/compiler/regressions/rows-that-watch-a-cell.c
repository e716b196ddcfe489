// Each row watches m[a * 13 + k]. Unrolling the rows to fuse them would leave straight code that takes minutes to map.
void kernel(int16_t m[169]) {
  for (int k = 0; k < 2; k++) {
    for (int a = 0; a < 13; a++) {
      for (int b = 0; b < 13; b++) {
        m[a * 13 + b] += 3;
        m[b * 13 + a] ^= m[a * 13 + k];
      }
    }
  }
}
