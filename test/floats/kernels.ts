// Ordinary floating-point kernels with seeded inputs. Each is calibrated on one seed and judged on another.
import { seededRandom } from "../../support/random.js";

function signals(seed) {
  const random = seededRandom(seed);
  const list = (length, make) => Array.from({ length }, (_, n) => make(n));
  const noise = (length, size = 1) => list(length, () => size * (2 * random() - 1));
  const phase = 6 * random();
  const audio = (length) =>
    list(length, (n) => 0.45 * Math.sin(0.05 * n + phase) + 0.25 * Math.sin(0.9 * n) + 0.15 * (2 * random() - 1));
  return { random, list, noise, audio };
}

const lowpassTaps = (count) =>
  Array.from({ length: count }, (_, k) => {
    const t = k - (count - 1) / 2;
    return (Math.sin(0.6 * t) / (Math.PI * t)) * (0.54 + 0.46 * Math.cos((2 * Math.PI * t) / count));
  });

function kernel(name, source, make) {
  return { name, source: `#include <math.h>\n${source}`, inputFor: (seed) => make(signals(seed)) };
}

export const KERNELS = [
  kernel(
    "fir",
    `void fir(const float x[159], const float h[32], float y[128]) {
      for (int n = 0; n < 128; n++) {
        float sum = 0;
        for (int k = 0; k < 32; k++) sum += h[k] * x[n + k];
        y[n] = sum;
      }
    }`,
    ({ audio }) => ({ x: audio(159), h: lowpassTaps(32) }),
  ),
  kernel(
    "cascade",
    `typedef struct { float b0, b1, b2, a1, a2, z1, z2; } Section;
    void cascade(Section s[2], const float x[256], float y[256]) {
      for (int n = 0; n < 256; n++) {
        float v = x[n];
        for (int k = 0; k < 2; k++) {
          float out = s[k].b0 * v + s[k].z1;
          s[k].z1 = s[k].b1 * v - s[k].a1 * out + s[k].z2;
          s[k].z2 = s[k].b2 * v - s[k].a2 * out;
          v = out;
        }
        y[n] = v;
      }
    }`,
    ({ audio }) => ({
      x: audio(256),
      s: [
        { b0: 0.0619, b1: 0.1238, b2: 0.0619, a1: -1.0486, a2: 0.2961, z1: 0, z2: 0 },
        { b0: 0.078, b1: 0.1559, b2: 0.078, a1: -1.3209, a2: 0.6327, z1: 0, z2: 0 },
      ],
    }),
  ),
  kernel(
    "smoother",
    `void smoother(const float x[512], float y[512]) {
      static float level;
      for (int n = 0; n < 512; n++) y[n] = level += 0.00001f * (fabsf(x[n]) - level);
    }`,
    ({ audio }) => ({ x: audio(512) }),
  ),
  kernel(
    "compressor",
    `void compressor(const float x[256], float y[256]) {
      float envelope = 0;
      for (int n = 0; n < 256; n++) {
        float size = fabsf(x[n]);
        envelope += (size > envelope ? 0.3f : 0.01f) * (size - envelope);
        float decibels = 20 * log10f(envelope + 1e-6f);
        float gain = decibels > -12 ? (-12 - decibels) * 0.75f : 0;
        y[n] = x[n] * powf(10, gain / 20);
      }
    }`,
    ({ audio }) => ({ x: audio(256) }),
  ),
  kernel(
    "goertzel",
    `float goertzel(const short x[205]) {
      const float c = 2 * cosf(2 * M_PI * 18 / 205);
      float s1 = 0, s2 = 0;
      for (int n = 0; n < 205; n++) {
        float s = x[n] + c * s1 - s2;
        s2 = s1;
        s1 = s;
      }
      return sqrtf(s1 * s1 + s2 * s2 - c * s1 * s2);
    }`,
    ({ list, random }) => ({ x: list(205, (n) => Math.round(9000 * Math.sin(0.552 * n) + 3000 * random())) }),
  ),
  kernel(
    "softmax",
    `void softmax(const float x[64], float p[64]) {
      float top = -INFINITY, sum = 0;
      for (int i = 0; i < 64; i++) if (x[i] > top) top = x[i];
      for (int i = 0; i < 64; i++) sum += p[i] = expf(x[i] - top);
      for (int i = 0; i < 64; i++) p[i] /= sum;
    }`,
    ({ noise }) => ({ x: noise(64, 6) }),
  ),
  kernel(
    "layer",
    `void layer(const float w[16][24], const float bias[16], const float x[24], float y[16]) {
      for (int i = 0; i < 16; i++) {
        float sum = bias[i];
        for (int j = 0; j < 24; j++) sum += w[i][j] * x[j];
        y[i] = tanhf(sum);
      }
    }`,
    ({ noise }) => ({ w: noise(384, 0.4), bias: noise(16, 0.5), x: noise(24, 2) }),
  ),
  kernel(
    "statistics",
    `void statistics(const double x[200], double *mean, double *deviation) {
      double sum = 0, squares = 0;
      for (int i = 0; i < 200; i++) sum += x[i];
      *mean = sum / 200;
      for (int i = 0; i < 200; i++) squares += pow(x[i] - *mean, 2);
      *deviation = sqrt(squares / 199);
    }`,
    ({ noise }) => ({ x: noise(200, 15).map((value) => 1013 + value) }),
  ),
  kernel(
    "polar",
    `void polar(const float re[128], const float im[128], float size[128], float angle[128]) {
      for (int n = 0; n < 128; n++) {
        size[n] = hypotf(re[n], im[n]);
        angle[n] = atan2f(im[n], re[n]) * (180 / M_PI);
      }
    }`,
    ({ noise }) => ({ re: noise(128, 50), im: noise(128, 50) }),
  ),
  kernel(
    "pll",
    `void pll(const float x[400], float tone[400]) {
      float phase = 0, frequency = 0.3f;
      for (int n = 0; n < 400; n++) {
        float error = x[n] * cosf(phase);
        frequency += 0.001f * error;
        phase = fmodf(phase + frequency + 0.05f * error, 2 * M_PI);
        tone[n] = sinf(phase);
      }
    }`,
    ({ list, random }) => ({ x: list(400, (n) => 0.8 * Math.sin(0.31 * n) + 0.1 * (random() - 0.5)) }),
  ),
  kernel(
    "levinson",
    `float levinson(const float r[9], float a[9]) {
      float error = r[0], old[9];
      a[0] = 1;
      for (int i = 1; i <= 8; i++) {
        float sum = r[i];
        for (int j = 1; j < i; j++) sum += a[j] * r[i - j];
        float k = -sum / error;
        for (int j = 1; j < i; j++) old[j] = a[j];
        for (int j = 1; j < i; j++) a[j] += k * old[i - j];
        a[i] = k;
        error *= 1 - k * k;
      }
      return error;
    }`,
    ({ list, random }) => {
      const pitch = 0.5 + 0.1 * random();
      return { r: list(9, (k) => 40 * 0.85 ** k * Math.cos(pitch * k) + (k === 0 ? 2 : 0)) };
    },
  ),
  kernel(
    "transform",
    `void transform(float re[512], float im[512]) {
      for (int half = 256; half >= 1; half /= 2)
        for (int k = 0; k < half; k++) {
          float c = cos(M_PI * k / half), s = -sin(M_PI * k / half);
          for (int i = k; i < 512; i += 2 * half) {
            float d_re = re[i] - re[i + half], d_im = im[i] - im[i + half];
            re[i] += re[i + half];
            im[i] += im[i + half];
            re[i + half] = c * d_re - s * d_im;
            im[i + half] = c * d_im + s * d_re;
          }
        }
    }`,
    ({ noise }) => ({ re: noise(512), im: noise(512) }),
  ),
  kernel(
    "gamma",
    `void gamma(const unsigned char pixel[256], unsigned char out[256]) {
      for (int i = 0; i < 256; i++) out[i] = 255 * powf(pixel[i] / 255.0f, 0.4545f) + 0.5f;
    }`,
    ({ list, random }) => ({ pixel: list(256, () => Math.floor(256 * random())) }),
  ),
  kernel(
    "controller",
    `typedef struct { float kp, ki, kd, integral, previous; } Pid;
    float controller(Pid *pid, float target, float measured) {
      float error = target - measured;
      pid->integral = fmaxf(-50, fminf(50, pid->integral + error * 0.01f));
      float change = (error - pid->previous) / 0.01f;
      pid->previous = error;
      return pid->kp * error + pid->ki * pid->integral + pid->kd * change;
    }`,
    ({ random }) => ({
      pid: { kp: 2.5, ki: 0.8, kd: 0.05, integral: 10 + random(), previous: 19 + random() },
      target: 100,
      measured: 78 + random(),
    }),
  ),
  kernel(
    "stream",
    `#include <montium.h>
    void stream(void) {
      float before = 0, blocked = 0;
      for (;;) {
        float x = montium_read_float(0);
        blocked = x - before + 0.995f * blocked;
        before = x;
        montium_write_float(0, 3 * tanhf(2 * blocked));
      }
    }`,
    ({ audio }) => ({ lane0: audio(500).map((value) => value + 1.5) }),
  ),
  kernel(
    "chirp",
    `void chirp(float y[300], float volume) {
      float phase = 0, step = 0.01f;
      for (int n = 0; n < 300; n++) {
        y[n] = volume * expf(-n / 200.0f) * sinf(phase);
        phase += step;
        step *= 1.01f;
      }
    }`,
    ({ random }) => ({ volume: 3 + random() }),
  ),
];
