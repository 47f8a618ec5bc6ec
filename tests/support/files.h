/* Scratch files and small recordings, for tests that read and write. */
#pragma once

#include "devices/source.h"
#include "estimator/math/random.h"

/* The recording has 160×120 PNG frames at 20 Hz and an IMU at 200 Hz, and begins at rest. In its
 * tables, line n + 2 holds sample n. */
#define TEST_EPOCH_NS INT64_C (1400000000123456789)
#define TEST_FRAME_NS (PEL_NS_PER_S / 20)
#define TEST_IMU_NS (PEL_NS_PER_S / 200)
#define TEST_FRAMES 80
#define TEST_IMU_SAMPLES 800

/* Like g_test_add_func, with an empty scratch folder as the working directory. */
void test_add_with_files (const char *path, GTestFunc test);

/* Writes a EuRoC folder, with truth. */
void test_write_recording (const char *folder);
/* folder/cam0/data/STAMP.png */
char *test_frame_path (const char *folder, int index);

/* 16-bit samples are in the host's byte order. */
void test_write_png (const char *path, int width_px, int height_px, int channels, int depth,
                     const void *samples);
void test_write (const char *path, const char *text);
char *test_read (const char *path);
/* Replaces `count` lines, from line `first`, by `text`, which needs its own line endings. */
void test_replace_lines (const char *path, int first, int count, const char *text);
void test_replace_text (const char *path, const char *old, const char *replacement);
/* Writes `text` with a few random bytes changed, inserted or removed. */
void test_write_mutated (const char *path, const char *text, size_t length, PelRandom *random);

void test_assert_same_results (const char *folder, const char *other_folder);

/* `pattern` is a glob that must match some part of the text. */
void test_assert_mentions (const char *text, const char *pattern);
/* The same for an error's message. Clears the error. */
void test_assert_error (GError **error, const char *pattern);
