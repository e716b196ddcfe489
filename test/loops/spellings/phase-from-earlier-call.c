struct decimator { int sum, phase; };
int decimate(struct decimator *d, const short x[600], short y[128]) {
  int kept = 0;
  for (int n = 0; n < 600; n++) {
    d->sum += x[n];
    if (++d->phase == 5) { y[kept++] = d->sum >> 2; d->sum = d->phase = 0; }
  }
  return kept;
}
