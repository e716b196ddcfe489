/* What picolibc needs of a system: files, streams on them, and a way to end. A program may bring its own.
   Streams have no buffers. A system call costs less than picolibc's buffering, which moves blocks byte by byte. */
#include <errno.h>
#include <fcntl.h>
#include <montium_host.h>
#include <montium_system.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

#define REPLACEABLE __attribute__((weak))
/* The status with which a shell reports a program that has aborted. */
#define ABORTED 134
#define CYCLES_PER_SECOND 100000000

static int with_errno(enum montium_system_call call, intptr_t first, intptr_t second, intptr_t third) {
  int result = montium_system_call(call, first, second, third);
  return result < 0 ? (errno = -result, -1) : result;
}

REPLACEABLE int open(const char *path, int flags, ...) {
  int mode = ((flags & O_ACCMODE) != O_WRONLY) * MONTIUM_MODE_READ | ((flags & O_ACCMODE) != O_RDONLY) * MONTIUM_MODE_WRITE |
             !!(flags & O_CREAT) * MONTIUM_MODE_CREATE | !!(flags & O_TRUNC) * MONTIUM_MODE_TRUNCATE |
             !!(flags & O_APPEND) * MONTIUM_MODE_APPEND | !!(flags & O_EXCL) * MONTIUM_MODE_EXCLUSIVE;
  return with_errno(MONTIUM_CALL_OPEN, (intptr_t)path, mode, 0);
}

REPLACEABLE int close(int file) { return with_errno(MONTIUM_CALL_CLOSE, file, 0, 0); }
REPLACEABLE ssize_t read(int file, void *to, size_t bytes) { return with_errno(MONTIUM_CALL_READ, file, (intptr_t)to, bytes); }
REPLACEABLE ssize_t write(int file, const void *from, size_t bytes) { return with_errno(MONTIUM_CALL_WRITE, file, (intptr_t)from, bytes); }
REPLACEABLE off_t lseek(int file, off_t offset, int whence) { return with_errno(MONTIUM_CALL_SEEK, file, offset, whence); }
REPLACEABLE int unlink(const char *path) { return with_errno(MONTIUM_CALL_REMOVE, (intptr_t)path, 0, 0); }
REPLACEABLE int isatty(int file) { return 0; }

/* Only the kind and the size are known. */
REPLACEABLE int fstat(int file, struct stat *status) {
  off_t position = montium_system_call(MONTIUM_CALL_SEEK, file, 0, SEEK_CUR);
  if (position == -EBADF) return errno = EBADF, -1;
  *status = (struct stat){.st_mode = position < 0 ? S_IFIFO : S_IFREG};
  if (position >= 0) status->st_size = lseek(file, 0, SEEK_END), lseek(file, position, SEEK_SET);
  return 0;
}

REPLACEABLE int stat(const char *path, struct stat *status) {
  int file = open(path, O_RDONLY);
  return file < 0 ? -1 : fstat(file, status) | close(file);
}

struct stream { struct __file_ext base; int file; };

static int file_of(FILE *stream) { return ((struct stream *)stream)->file; }

static int put(char character, FILE *stream) {
  return with_errno(MONTIUM_CALL_WRITE, file_of(stream), (intptr_t)&character, 1) == 1 ? (unsigned char)character : _FDEV_ERR;
}

static int get(FILE *stream) {
  unsigned char character;
  int count = with_errno(MONTIUM_CALL_READ, file_of(stream), (intptr_t)&character, 1);
  return count == 1 ? character : count == 0 ? _FDEV_EOF : _FDEV_ERR;
}

static __off_t seek(FILE *stream, __off_t offset, int whence) { return with_errno(MONTIUM_CALL_SEEK, file_of(stream), offset, whence); }
static int keep_unbuffered(FILE *stream, char *buffer, int mode, size_t bytes) { return 0; }
static int close_file(FILE *stream) { return with_errno(MONTIUM_CALL_CLOSE, file_of(stream), 0, 0); }

static int close_and_free(FILE *stream) {
  int result = close_file(stream);
  free(stream);
  return result;
}

#define STREAM(file, closer, access) {FDEV_SETUP_EXT(put, get, NULL, closer, seek, keep_unbuffered, access), file}
static struct stream standard[] = {STREAM(0, close_file, __SRD), STREAM(1, close_file, __SWR), STREAM(2, close_file, __SWR)};
FILE *const stdin = (FILE *)&standard[0], *const stdout = (FILE *)&standard[1], *const stderr = (FILE *)&standard[2];

REPLACEABLE FILE *fdopen(int file, const char *mode) {
  struct stream *stream = malloc(sizeof *stream);
  int access = strchr(mode, '+') ? __SRD | __SWR : *mode == 'r' ? __SRD : __SWR;
  if (stream) *stream = (struct stream)STREAM(file, close_and_free, access);
  if (*mode == 'a') montium_system_call(MONTIUM_CALL_SEEK, file, 0, SEEK_END);
  return (FILE *)stream;
}

REPLACEABLE FILE *freopen(const char *path, const char *mode, FILE *stream) {
  /* Programs do this to make a standard stream binary, which it is. */
  if (!path) return stream;
  close_file(stream);
  FILE *fresh = fopen(path, mode);
  if (!fresh) return NULL;
  stream->flags = fresh->flags, stream->unget = 0, ((struct stream *)stream)->file = file_of(fresh);
  free(fresh);
  return stream;
}

REPLACEABLE int fileno(FILE *stream) { return stream->put == put ? file_of(stream) : -1; }

/* A whole block needs no division, which the real core lacks. */
static size_t items_in(size_t done, size_t bytes, size_t size, size_t count) { return done == bytes ? count : done / size; }

REPLACEABLE size_t fread(void *to, size_t size, size_t count, FILE *stream) {
  size_t bytes = size * count, done = 0;
  if (bytes == 0 || !(stream->flags & __SRD)) return 0;
  /* A character that was pushed back comes first, and a stream in memory has no file. */
  for (int character; done < bytes && (stream->unget || stream->get != get); done++) {
    if ((character = fgetc(stream)) == EOF) return done / size;
    ((char *)to)[done] = character;
  }
  int read = done < bytes ? with_errno(MONTIUM_CALL_READ, file_of(stream), (intptr_t)to + done, bytes - done) : 0;
  if (read < 0) stream->flags |= __SERR;
  else if ((done += read) < bytes) stream->flags |= __SEOF;
  return items_in(done, bytes, size, count);
}

REPLACEABLE size_t fwrite(const void *from, size_t size, size_t count, FILE *stream) {
  size_t bytes = size * count, done = 0;
  if (bytes == 0 || !(stream->flags & __SWR)) return 0;
  if (stream->put != put)
    while (done < bytes && fputc(((const char *)from)[done], stream) != EOF) done++;
  else if (with_errno(MONTIUM_CALL_WRITE, file_of(stream), (intptr_t)from, bytes) < 0) stream->flags |= __SERR;
  else done = bytes;
  return items_in(done, bytes, size, count);
}

REPLACEABLE void abort(void) { _exit(ABORTED); }

/* Time starts at 0 with the chip, which is taken to run at 100 MHz. */
REPLACEABLE clock_t clock(void) { return montium_cycles() / (CYCLES_PER_SECOND / CLOCKS_PER_SEC); }

REPLACEABLE int gettimeofday(struct timeval *now, void *zone) {
  uint32_t cycles = montium_cycles();
  *now = (struct timeval){cycles / CYCLES_PER_SECOND, cycles % CYCLES_PER_SECOND / (CYCLES_PER_SECOND / 1000000)};
  return 0;
}
