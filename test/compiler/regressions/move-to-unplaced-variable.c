// {"parameters": {"RF_DEPTH": 2}, "input": {"a1": [3, -7, 100, 5], "a2": [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]}}
/* A variable that has no home yet is copied to one that has, while most files are full. */
void kernel(int16_t a1[4], int16_t a2[12]) {
  for (int n0 = 0; n0 < 2; n0++)
    for (int n1 = 0; n1 < 2; n1++)
      for (int n2 = 0; n2 < 3; n2++) {
        a2[(uint16_t)a1[n2 + n0] % 12] = 0;
        a2[5 + n2 + 2 * n0] *= a2[n2 + n1 + n0];
      }
}
