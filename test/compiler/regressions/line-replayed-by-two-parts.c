// {"sizes": {"g0": 4}, "parameters": {"DEC_ALU_HEIGHT": 8, "DEC_GINT_HEIGHT": 8, "DEC_LINT_HEIGHT": 8, "DEC_MEM_HEIGHT": 16, "DEC_REG_HEIGHT": 8}}
// Two configurations that share tables start by replaying the same line.
void kernel(unsigned long out[8], long long *g0) {
  for (unsigned i0 = 0; i0 < 4; i0++) {
    if ((g0[i0] >= out[2]) || (g0[3] < 3043987962976007752LL)) {
      out[1 + i0] = ((out[2 * i0] <= out[2]) && (g0[(i0 + 4) & 3] < g0[0])) ? (784263370585757467LL + i0) : g0[3 - i0];
    }
    g0[out[2 * i0] & 3] = g0[g0[2] & 3];
    out[0] = g0[3];
  }
  for (uint8_t i2 = 0; i2 < 4; i2++) {
    g0[g0[2] & 3] = g0[i2] >> 2;
    for (uint8_t i4 = 0; i4 < 8; i4++) {
      g0[g0[3 - i2] & 3] = g0[8 & 3] >> (g0[i2] & 63);
    }
  }
  for (int i6 = 0; i6 < 2; i6++) {
    g0[i6 + 2] += (long long)((i6 >> 12) << ((-8192) & 31));
    if (1048102554374745660LL & 1) {
      out[2 - i6] |= (int)((uint64_t)i6 + g0[3 - i6]);
    } else {
      long v8 = g0[1 - i6];
      g0[2 + i6] = (uint64_t)g0[2 + i6] + v8;
      int16_t v9 = v8;
      v9 = (uint64_t)v9 + g0[1];
      g0[3 * i6] ^= v9;
    }
  }
  for (int16_t i10 = 0; i10 < 4; i10++) {
    g0[i10] = ((uint64_t)8 + g0[i10]) + g0[39561 & 3];
    g0[0] = out[7];
    (void)((0x81c41cfc != g0[2]) && (g0[3 - i10] = i10 >> (36 & 31)));
  }
}
