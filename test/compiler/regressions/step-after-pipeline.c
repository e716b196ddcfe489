// {"sizes": {"a0": 80}, "parameters": {"DEC_ALU_HEIGHT": 8, "DEC_GINT_HEIGHT": 8, "DEC_LINT_HEIGHT": 8, "DEC_MEM_HEIGHT": 16, "DEC_REG_HEIGHT": 8}}
// A walk of the outer loops must take a step where the inner pipeline is left, straight from its kernel.
void kernel(int *a0, const int a1[80], const unsigned a2[80]) {
  for (int n0 = 0; n0 < 4; n0++) {
    for (int n1 = 0; n1 < n0 + 1; n1++) {
      for (int n2 = 0; n2 < 5; n2++) {
        a0[4 + n2 + n0] = (uint32_t)a0[4 + n2 + n0] + (((int16_t)a0[13 + n2 + n1 + 2 * n0] * (int16_t)a1[a2[63 + n2 + n1 + 3 * n0] % 80]) >> 15);
        a0[n2 + n1 + n0] = (-8) >= a0[11 + 3 * n1 + 10 * n0];
      }
    }
  }
}
