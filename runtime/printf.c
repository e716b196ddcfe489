/* printf without division, byte accesses or floating point, so that it runs on the real RIDECORE.
   It also stands in for picolibc's, which gives only 17 digits of a double and rounds them otherwise than glibc. */
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>

#define REPLACEABLE __attribute__((weak))
/* The smallest double has 767 digits after its leading zeros. */
#define MOST_DIGITS 800

/* One conversion. `count` is how many characters it has given, and with `is_quiet` they are only counted. */
struct field {
  int width, precision, left, zeros, alternative, sign, letter, count, is_quiet;
  /* A number is its digits, the last first, of which `fraction` lie after the point. That may exceed `length`. */
  int length, fraction, digits[MOST_DIGITS];
  int prefix, has_exponent;
  const char *text;
  FILE *stream;
};

static int character_at(const char *text) {
  uintptr_t address = (uintptr_t)text;
  return *(const volatile uint32_t *)(address & ~3u) >> (address & 3) * 8 & 0xff;
}

#ifdef _PICOLIBC__
static void put_on(FILE *stream, int character) { fputc(character, stream); }
#else
static void put_on(FILE *stream, int character) { putchar(character); }

REPLACEABLE int putchar(int character) {
  __asm__ volatile("sw %0, 0(zero)" : : "r"(character));
  return character & 0xff;
}

REPLACEABLE int puts(const char *text) {
  while (character_at(text)) putchar(character_at(text++));
  return putchar('\n');
}
#endif

static void emit(struct field *field, int character, int times) {
  for (; times > 0; times--, field->count++)
    if (!field->is_quiet) put_on(field->stream, character);
}

static uint32_t tenth(uint32_t value) { return (uint64_t)value * 0xcccccccdu >> 35; }

/* Makes the decimal number `factor` times itself, plus `carry`. Both are below 2^28. */
static void multiply(struct field *field, uint32_t factor, uint32_t carry) {
  for (int i = 0; i < field->length || carry; i++) {
    uint32_t sum = carry + (i < field->length ? field->digits[i] * factor : 0);
    carry = tenth(sum);
    field->digits[i] = sum - 10 * carry;
    if (i == field->length) field->length++;
  }
}

static void set_decimal(struct field *field, uint64_t value) {
  for (int part = 0; part < 4; part++, value <<= 16) multiply(field, 1 << 16, value >> 48);
}

/* The digit that stands for 10^power, or 16^power. */
static int digit_at(const struct field *field, int power) {
  int at = power + field->fraction;
  return at >= 0 && at < field->length ? field->digits[at] : 0;
}

static int leading_power(const struct field *field) { return field->length ? field->length - 1 - field->fraction : 0; }

/* Rounds to a multiple of 10^power, and a tie to an even one. */
static void round_at(struct field *field, int power) {
  int cut = power + field->fraction, first = digit_at(field, power - 1), rest = digit_at(field, power) & 1;
  if (cut <= 0) return;
  for (int i = 0; i < cut - 1 && i < field->length; i++) rest |= field->digits[i];
  field->length = field->length > cut ? field->length - cut : 0;
  for (int i = 0; i < field->length; i++) field->digits[i] = field->digits[i + cut];
  field->fraction -= cut;
  multiply(field, 1, first > 5 || (first == 5 && rest));
}

/* The exact digits of a double: halving a decimal number is multiplying it by five and moving its point. */
static void set_real(struct field *field, uint64_t bits) {
  int biased = bits >> 52 & 0x7ff, exponent = (biased ? biased : 1) - 1075;
  uint64_t mantissa = (bits << 12 >> 12) | (uint64_t)(biased != 0) << 52;
  for (; mantissa && !(mantissa & 1); mantissa >>= 1) exponent++;
  set_decimal(field, mantissa);
  while (mantissa && exponent != 0) {
    uint32_t factor = 1;
    for (; exponent > 0 && factor < 1 << 25; exponent--) factor *= 2;
    for (; exponent < 0 && factor < 1 << 25; exponent++, field->fraction++) factor *= 5;
    multiply(field, factor, 0);
  }
}

/* Rounds the number, and settles its form and how many decimals it shows. */
static void choose_form(struct field *field, int form) {
  int precision = field->precision < 0 ? 6 : field->precision;
  if (form == 'g' && precision > 0) precision--;
  round_at(field, (form == 'f' ? 0 : leading_power(field)) - precision);
  int power = leading_power(field);
  field->has_exponent = form == 'e' || (form == 'g' && (power < -4 || power > precision));
  if (form == 'g' && !field->has_exponent) precision -= power;
  if (form == 'g' && !field->alternative)
    while (precision > 0 && !digit_at(field, (field->has_exponent ? power : 0) - precision)) precision--;
  field->precision = precision;
}

static void emit_digits(struct field *field, int from, int down_to) {
  for (int digit; from >= down_to; from--)
    digit = digit_at(field, from), emit(field, digit + (digit < 10 ? '0' : (field->letter & ' ') + 'A' - 10), 1);
}

static void emit_real(struct field *field) {
  int power = leading_power(field), units = field->has_exponent ? power : 0;
  emit_digits(field, power > units ? power : units, units);
  emit(field, '.', field->precision > 0 || field->alternative);
  emit_digits(field, units - 1, units - field->precision);
  if (!field->has_exponent) return;
  uint32_t size = power < 0 ? -power : power, tens = tenth(size), hundreds = tenth(tens);
  emit(field, 'E' | (field->letter & ' '), 1);
  emit(field, power < 0 ? '-' : '+', 1);
  emit(field, '0' + hundreds, hundreds > 0);
  emit(field, '0' + tens - 10 * hundreds, 1);
  emit(field, '0' + size - 10 * tens, 1);
}

static void emit_integer(struct field *field) {
  emit_digits(field, (field->length > field->precision ? field->length : field->precision) - 1, 0);
}

static void emit_text(struct field *field) {
  for (int i = 0; i != field->precision && character_at(field->text + i); i++) emit(field, character_at(field->text + i), 1);
}

static void emit_character(struct field *field) { emit(field, field->digits[0], 1); }

/* Pads what `body` gives to the field's width. It is run once beforehand, to measure it. */
static void emit_padded(struct field *field, void (*body)(struct field *)) {
  field->is_quiet = 1;
  if (field->width > 0) body(field);
  int padding = field->width - field->count - (field->sign != 0) - 2 * (field->prefix != 0);
  field->is_quiet = field->count = 0;
  emit(field, ' ', field->left || field->zeros ? 0 : padding);
  emit(field, field->sign, field->sign != 0);
  emit(field, '0', field->prefix != 0);
  emit(field, field->prefix, field->prefix != 0);
  emit(field, '0', !field->left && field->zeros ? padding : 0);
  body(field);
  emit(field, ' ', field->left ? padding : 0);
}

static void print_real(struct field *field, uint64_t bits) {
  if (bits >> 63) field->sign = '-';
  if ((bits >> 52 & 0x7ff) == 0x7ff) {
    field->text = field->letter & ' ' ? (bits << 12 ? "nan" : "inf") : (bits << 12 ? "NAN" : "INF");
    field->precision = -1, field->zeros = 0;
    return emit_padded(field, emit_text);
  }
  set_real(field, bits);
  choose_form(field, field->letter | ' ');
  emit_padded(field, emit_real);
}

static void print_integer(struct field *field, int bits, va_list *arguments) {
  int letter = field->letter, is_signed = letter == 'd' || letter == 'i';
  uint64_t value = bits == 64 ? va_arg(*arguments, uint64_t) : va_arg(*arguments, unsigned) << (32 - bits);
  if (bits < 64) value = is_signed ? (int64_t)((int32_t)value >> (32 - bits)) : (uint32_t)value >> (32 - bits);
  if (!is_signed) field->sign = 0;
  else if (value >> 63) field->sign = '-', value = -value;
  if (field->precision >= 0) field->zeros = 0;
  else field->precision = 1;
  if (letter == 'p' || (field->alternative && (letter | ' ') == 'x' && value)) field->prefix = letter == 'X' ? 'X' : 'x';
  if (is_signed || letter == 'u') set_decimal(field, value);
  else if (letter == 'o') for (; value; value >>= 3) field->digits[field->length++] = value & 7;
  else for (; value; value >>= 4) field->digits[field->length++] = value & 15;
  if (letter == 'o' && field->alternative && field->precision <= field->length) field->precision = field->length + 1;
  emit_padded(field, emit_integer);
}

static int is_among(int character, const char *text) {
  while (character_at(text) && character_at(text) != character) text++;
  return character_at(text) != 0;
}

static int read_number(const char **format, va_list *arguments) {
  int number = 0;
  if (character_at(*format) == '*') return ++*format, va_arg(*arguments, int);
  for (int digit; (digit = character_at(*format) - '0') >= 0 && digit <= 9; ++*format) number = number * 10 + digit;
  return number;
}

/* Reads what stands between a percent sign and its letter. Returns the bits of an integer argument. */
static int read_field(struct field *field, const char **format, va_list *arguments) {
  int next, bits = 32, longs = 0;
  for (; (next = character_at(*format)) <= '0' && is_among(next, "-0+ #'"); ++*format) {
    field->left |= next == '-', field->zeros |= next == '0', field->alternative |= next == '#';
    if (next == '+' || (next == ' ' && !field->sign)) field->sign = next;
  }
  field->width = read_number(format, arguments);
  if (field->width < 0) field->left = 1, field->width = -field->width;
  field->precision = character_at(*format) == '.' ? (++*format, read_number(format, arguments)) : -1;
  for (; is_among(next = character_at(*format), "lhztj"); ++*format)
    bits = next == 'h' ? bits >> 1 : next == 'j' || (next == 'l' && longs++) ? 64 : bits;
  field->letter = next;
  return bits;
}

/* The simulator names the function in which it stops. Going on would misread every later argument. */
static __attribute__((noinline, noreturn)) void montium_printf_does_not_have_this_conversion(void) { __builtin_trap(); }

/* Prints the conversion that follows a percent sign, and moves `format` past it. */
static int convert(FILE *stream, const char **format, va_list *arguments) {
  struct field field;
  field.stream = stream;
  field.left = field.zeros = field.alternative = field.sign = field.count = field.length = field.fraction = field.prefix = 0;
  int bits = read_field(&field, format, arguments), letter = field.letter;
  if (!letter) return 0;
  ++*format;
  if (is_among(letter, "duxXoip")) print_integer(&field, bits, arguments);
  else if (is_among(letter, "fgeFGE")) print_real(&field, va_arg(*arguments, uint64_t));
  else if (is_among(letter, "sc%")) {
    field.sign = field.zeros = 0;
    if (letter != 's') field.digits[0] = letter == 'c' ? va_arg(*arguments, int) : '%';
    else if (!(field.text = va_arg(*arguments, const char *))) field.text = "(null)";
    emit_padded(&field, letter == 's' ? emit_text : emit_character);
  } else montium_printf_does_not_have_this_conversion();
  return field.count;
}

static int print_all(FILE *stream, const char *format, va_list *arguments) {
  int count = 0;
  for (int character; (character = character_at(format++));)
    count += character == '%' ? convert(stream, &format, arguments) : (put_on(stream, character), 1);
  return count;
}

#ifdef _PICOLIBC__
REPLACEABLE int vfprintf(FILE *stream, const char *format, va_list arguments) { return print_all(stream, format, &arguments); }
#else
REPLACEABLE int printf(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  int count = print_all(stdout, format, &arguments);
  va_end(arguments);
  return count;
}
#endif
