void product(int c[10][10], int a[10][80], int b[80][10]) {
  for (int i = 0; i < 10; i++)
    for (int j = 0; j < 10; j++) {
      c[i][j] = 0;
      for (int k = 0; k < 80; k++) c[i][j] += a[i][k] * b[k][j];
    }
}
