// The sign of the low byte fills the fields above it.
void sign_fills_the_field(const signed char a[16], const unsigned char b[16], signed char y[16]) {
  for (int i = 0; i < 16; i++) y[i] = (a[i] | b[i] << 8) >> 8;
}

// The fields overlap.
void fields_overlap(const unsigned short a[16], const unsigned char b[16], unsigned char y[16]) {
  for (int i = 0; i < 16; i++) y[i] = (a[i] | b[i] << 8) >> 8;
}

// The word has lost the top of the field before it is shifted down.
void field_is_cut_off(const unsigned short b[16], unsigned short y[16], short z[16]) {
  for (int i = 0; i < 16; i++) y[i] = (unsigned)b[i] << 24 >> 24, z[i] = (unsigned short)(b[i] << 8) >> 8;
}

// The field starts below the value that was shifted up, or in the middle of it.
void field_is_not_aligned(const unsigned char b[16], unsigned char y[16], unsigned char z[16]) {
  for (int i = 0; i < 16; i++) y[i] = b[i] << 8 >> 4, z[i] = b[i] << 4 >> 8;
}

// The low bits of one value lie in the field beside another.
void neighbour_reaches_in(const unsigned char a[16], const unsigned char b[16], unsigned char y[16]) {
  for (int i = 0; i < 16; i++) y[i] = a[i] | b[i] << 4;
}

// A shift to the right brings in the sign of the word, and not that of the wider value that it was cut from.
void sign_of_a_cut_word(const long long a[16], short y[16]) {
  for (int i = 0; i < 16; i++) y[i] = (int)(a[i] << 24) >> 24;
}

// The low bits are shifted out and come back as zeros.
signed char low_bits_are_lost(unsigned char a, unsigned char b) {
  return a >> 4 << 4 | b << 8;
}
