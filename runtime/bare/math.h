/* There is no maths library. Calls whose arguments are constants are folded by the compiler; others do not link. */
#pragma once

#define M_PI 3.14159265358979323846
#define M_SQRT2 1.41421356237309504880
#define M_SQRT1_2 0.70710678118654752440

#define fabs __builtin_fabs
#define fabsf __builtin_fabsf
#define sin __builtin_sin
#define sinf __builtin_sinf
#define cos __builtin_cos
#define cosf __builtin_cosf
#define tan __builtin_tan
#define tanf __builtin_tanf
#define atan __builtin_atan
#define atanf __builtin_atanf
#define atan2 __builtin_atan2
#define atan2f __builtin_atan2f
#define sqrt __builtin_sqrt
#define sqrtf __builtin_sqrtf
#define exp __builtin_exp
#define expf __builtin_expf
#define log __builtin_log
#define logf __builtin_logf
#define log2 __builtin_log2
#define log2f __builtin_log2f
#define log10 __builtin_log10
#define log10f __builtin_log10f
#define pow __builtin_pow
#define powf __builtin_powf
#define floor __builtin_floor
#define floorf __builtin_floorf
#define ceil __builtin_ceil
#define ceilf __builtin_ceilf
#define round __builtin_round
#define roundf __builtin_roundf
