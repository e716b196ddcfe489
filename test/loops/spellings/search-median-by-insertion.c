void median(const short x[104], short y[100]) {
  for (int n = 0; n < 100; n++) {
    short v[5];
    for (int k = 0; k < 5; k++) v[k] = x[n + k];
    for (int i = 1; i < 5; i++)
      for (int k = i; k > 0; k--)
        if (v[k - 1] > v[k]) { short t = v[k]; v[k] = v[k - 1]; v[k - 1] = t; }
    y[n] = v[2];
  }
}
