void walsh(short x[128], int rounds) {
  for (int round = 0; round < rounds; round++)
    for (int half = 1; half < 128; half *= 2)
      for (int group = 0; group < 128; group += 2 * half)
        for (int k = group; k < group + half; k++) {
          short a = x[k], b = x[k + half];
          x[k] = a + b, x[k + half] = a - b;
        }
}
