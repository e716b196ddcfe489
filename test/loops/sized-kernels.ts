// Kernels whose sizes are arguments, with the largest value of each.
export const SIZED_KERNELS = [
  {
    // Its stages take several configurations, whose counters lie in different lines.
    name: "a transform",
    most: { n: 128, stages: 7 },
    text: `void k(short re[128], short im[128], const short w[64], unsigned short n, unsigned short stages) {
      for (int s = 0; s < stages; s++) {
        int half = 1 << s, groups = n >> (s + 1);
        for (int g = 0; g < groups; g++)
          for (int j = 0; j < half; j++) {
            int top = 2 * g * half + j;
            short a = re[top], b = im[top], c = re[top + half] * w[j * groups] >> 16, d = im[top + half] >> 1;
            re[top] = a + c, im[top] = b + d, re[top + half] = a - c, im[top + half] = b - d;
          }
      }
    }`,
  },
  {
    name: "a transposed product",
    most: { rows: 12, columns: 9 },
    text: `void k(const short a[108], const short x[9], short y[108], unsigned long rows, unsigned long columns) {
      for (unsigned long r = 0; r < rows; r++) {
        const short *row = a + r * columns, *end = row + columns, *weight = x;
        for (short *to = y + r; row < end; to += rows) *to = *row++ * *weight++;
      }
    }`,
  },
  {
    name: "a filter",
    most: { n: 40, taps: 12 },
    text: `void k(const short x[52], const short h[12], short y[40], int n, int taps) {
      for (int i = 0; i < n; i++) {
        short sum = 0;
        for (int t = 0; t < taps; t++) sum += x[i + t] * h[t];
        y[i] = sum;
      }
    }`,
  },
  {
    name: "an adaptive filter",
    most: { n: 30, taps: 8 },
    text: `void k(const short x[37], const short wanted[30], short w[8], int n, int taps) {
      for (int i = 0; i < n; i++) {
        unsigned sum = 0;
        for (int t = 0; t < taps; t++) sum += w[t] * x[i + t];
        short error = wanted[i] - (sum >> 15);
        for (int t = 0; t < taps; t++) w[t] += (error * x[i + t] + 16384) >> 15;
      }
    }`,
  },
  {
    name: "a matrix times a vector",
    most: { rows: 14, columns: 18 },
    text: `void k(const short a[252], const short x[18], int y[14], unsigned char rows, short columns) {
      for (int r = 0; r < rows; r++) {
        int sum = 0;
        for (int c = 0; c < columns; c++) sum += a[r * columns + c] * x[c];
        y[r] = sum;
      }
    }`,
  },
  {
    name: "a picture that is brightened in place, whose rows may overlap",
    most: { rows: 12, columns: 14, pitch: 30 },
    text: `void k(unsigned char p[400], int rows, int columns, int pitch) {
      for (int r = 0; r < rows; r++)
        for (int c = 0; c < columns; c++) p[r * pitch + c] = p[r * pitch + c] * 3 >> 1;
    }`,
  },
  {
    name: "a transposed matrix",
    most: { rows: 13, columns: 17 },
    text: `void k(const short a[256], short y[256], int rows, int columns) {
      for (int r = 0; r < rows; r++)
        for (int c = 0; c < columns; c++) y[c * rows + r] = a[r * columns + c] + 1;
    }`,
  },
  {
    name: "rows whose high words nothing needs",
    most: { rows: 7, columns: 11, pitch: 12, seed: 99 },
    text: `int k(const int x[85], short y[85], int rows, int columns, int pitch, int seed) {
      for (int r = 0; r < rows; r++)
        for (int c = 0; c < columns; c++) y[r * columns + c] = x[r * pitch + c];
      return seed * rows + pitch;
    }`,
  },
  {
    name: "rows of a picture that is longer than a memory",
    most: { rows: 44, columns: 50, pitch: 50 },
    text: `void k(const unsigned char p[2300], unsigned char q[2300], int rows, int columns, int pitch) {
      for (int r = 0; r < rows; r++)
        for (int c = 0; c < columns; c++) q[r * pitch + c] = p[r * pitch + c] + p[r * pitch + pitch + c] >> 1;
    }`,
  },
  {
    name: "a few rows, each of which may be longer than a memory",
    most: { rows: 2, columns: 1500 },
    text: `void k(const short m[3000], short y[60], int rows, int columns) {
      for (int r = 0; r < rows; r++) {
        int sum = 0;
        for (int c = 0; c < columns; c++) sum += m[r * columns + c];
        y[r] = sum;
      }
    }`,
  },
  {
    name: "a walk with a stride",
    most: { n: 100, stride: 5 },
    text: `void k(const short x[500], short y[100], unsigned n, unsigned stride) {
      for (unsigned i = 0; i < n; i++) y[i] = x[i * stride] >> 1;
    }`,
  },
  {
    name: "a sum over a third of the samples",
    most: { n: 600 },
    text: `int k(const short x[600], int n) {
      int sum = 0;
      for (int i = 0; i < n; i += 3) sum += x[i] * 5;
      return sum;
    }`,
  },
];
