// <complex.h>. Its functions are plain C on the two parts, and are inlined like the user's own.

export const COMPLEX_H: string = `
#define complex _Complex
#define _Complex_I __builtin_complex(0.0f, 1.0f)
#define I _Complex_I
#define CMPLX(x, y) __builtin_complex((double)(x), (double)(y))
#define CMPLXF(x, y) __builtin_complex((float)(x), (float)(y))
#define CMPLXL(x, y) __builtin_complex((long double)(x), (long double)(y))
`;

export const COMPLEX_LIBRARY: string = `
typedef double _Complex cx;

double cabs(cx z) { return hypot(creal(z), cimag(z)); }
double carg(cx z) { return atan2(cimag(z), creal(z)); }
cx cproj(cx z) { return z; }
cx cexp(cx z) { return exp(creal(z)) * __builtin_complex(cos(cimag(z)), sin(cimag(z))); }
cx clog(cx z) { return __builtin_complex(log(cabs(z)), carg(z)); }
cx cpow(cx z, cx w) { return cexp(w * clog(z)); }
cx csqrt(cx z) { return sqrt(cabs(z)) * __builtin_complex(cos(carg(z) / 2), sin(carg(z) / 2)); }
cx csinh(cx z) { return __builtin_complex(sinh(creal(z)) * cos(cimag(z)), cosh(creal(z)) * sin(cimag(z))); }
cx ccosh(cx z) { return __builtin_complex(cosh(creal(z)) * cos(cimag(z)), sinh(creal(z)) * sin(cimag(z))); }
cx ctanh(cx z) { return csinh(z) / ccosh(z); }
cx csin(cx z) { return __builtin_complex(sin(creal(z)) * cosh(cimag(z)), cos(creal(z)) * sinh(cimag(z))); }
cx ccos(cx z) { return __builtin_complex(cos(creal(z)) * cosh(cimag(z)), -sin(creal(z)) * sinh(cimag(z))); }
cx ctan(cx z) { return csin(z) / ccos(z); }
cx casinh(cx z) { return clog(z + csqrt(z * z + 1)); }
cx cacosh(cx z) { return clog(z + csqrt(z + 1) * csqrt(z - 1)); }
cx catanh(cx z) { return (clog(1 + z) - clog(1 - z)) / 2; }
static cx turned(cx z) { return __builtin_complex(-cimag(z), creal(z)); }
cx casin(cx z) { return -turned(casinh(turned(z))); }
cx cacos(cx z) { return 1.57079632679489662 - casin(z); }
cx catan(cx z) { return -turned(catanh(turned(z))); }
`;
