// {"sizes": {"a0": 19}}
// Only the outer loop reads the high words of a2, so their AGU must take no step in the inner pipeline.
void kernel(uint8_t *a0, int8_t a1[5][6], const uint32_t a2[19]) {
  for (int n0 = 0; n0 < 4; n0++) {
    for (int n1 = 0; n1 < 4; n1++) {
      a0[(n0 + 19) % 19] = ((36817 <= a0[6 + 3 * n1 + n0]) ? n0 : a2[12 + n1 + n0]) - ((a1[3][2 + n1] >= a2[15 + n0]) ? a1[n1][2 + n1] : a0[12 + 2 * n0]);
      int8_t v0[3] = {(-((a1[n1][0] < 0) ? (-a1[n1][0]) : a1[n1][0])) ^ ((n0 + a0[9 + n1 + 2 * n0]) << 5)};
      v0[(n0 + 2) % 3] += a2[13 - n1 + n0] - a0[2 + n1 + n0];
      a1[n1][(n0 + 5) % 6] ^= v0[a0[2 + n1 + 4 * n0] % 3];
      int8_t *p1 = a2[12 + n1 + n0] ? v0 : &v0[0];
      p1[0] += n1;
      a0[6 + 3 * n1 + n0] ^= p1[2];
    }
  }
}
