/* Every function of the header, as C99 and as C++. It runs in a folder with the images that `run` compiles. */

#include <fossick.h>

#include <assert.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define OK(call) assert((call) == FOSSICK_OK)
#define FAILS(call, status, words) assert((call) == (status) && strstr(fossick_last_error(), words))
#define INVALID(call, words) FAILS(call, FOSSICK_INVALID_ARGUMENT, words)

enum { PATTERNS = 4, THREADS = 4 };
static const uint8_t TEXT[] = "goldstone gagacc gold";
static const size_t LENGTH = sizeof TEXT - 1;
static const char ALL[] = "0-4:0+0 0-9:1+0 4-9:2+0 10-16:3-0 17-21:0+0 ";
static const char LONGEST[] = "0-9:1+0 10-16:3-0 17-21:0+0 ";

/* Matches as text, and after how many to stop. */
typedef struct {
    char shown[200];
    int wanted;
} listing;

static int list(const fossick_match *match, void *context) {
    listing *found = (listing *)context;
    sprintf(found->shown + strlen(found->shown), "%d-%d:%d%c%d ", (int)match->start, (int)match->end,
            (int)match->pattern, match->strand == FOSSICK_REVERSE ? '-' : '+', (int)match->mismatches);
    return --found->wanted == 0;
}

static int list_streamed(const fossick_match *match, const uint8_t *text, void *context) {
    assert(memcmp(text, TEXT + match->start, (size_t)(match->end - match->start)) == 0);
    return list(match, context);
}

static bool finds(const fossick_matcher *matcher, fossick_kind kind, int wanted, const char *expected) {
    listing found = {"", wanted};
    OK(fossick_scan(matcher, TEXT, LENGTH, kind, list, &found));
    return strcmp(found.shown, expected) == 0;
}

static fossick_matcher *opened(const char *path) {
    fossick_matcher *matcher;
    OK(fossick_open(path, &matcher));
    return matcher;
}

static void test_texts(const fossick_matcher *matcher) {
    assert(finds(matcher, FOSSICK_ALL, -1, ALL));
    assert(finds(matcher, FOSSICK_ALL, 2, "0-4:0+0 0-9:1+0 "));
    assert(finds(matcher, FOSSICK_LONGEST, -1, LONGEST));
    assert(finds(matcher, FOSSICK_FIRST, 2, "0-4:0+0 4-9:2+0 "));
    assert(finds(matcher, FOSSICK_ENDS, 2, "4-4:0+0 9-9:0+0 "));

    bool matches;
    uint64_t count;
    OK(fossick_is_match(matcher, TEXT, LENGTH, &matches));
    assert(matches);
    OK(fossick_is_match(matcher, NULL, 0, &matches));
    assert(!matches);
    OK(fossick_count(matcher, TEXT, LENGTH, FOSSICK_LONGEST, &count));
    assert(count == 3);

    INVALID(fossick_scan(NULL, TEXT, LENGTH, FOSSICK_ALL, list, NULL), "`matcher`");
    INVALID(fossick_scan(matcher, NULL, 1, FOSSICK_ALL, list, NULL), "`text`");
    INVALID(fossick_scan(matcher, TEXT, (size_t)-1, FOSSICK_ALL, list, NULL), "negative");
    INVALID(fossick_scan(matcher, TEXT, LENGTH, 99, list, NULL), "kind 99");
    INVALID(fossick_scan(matcher, TEXT, LENGTH, FOSSICK_ALL, NULL, NULL), "`visit`");
    INVALID(fossick_is_match(matcher, TEXT, LENGTH, NULL), "`matches`");
    INVALID(fossick_count(matcher, TEXT, LENGTH, FOSSICK_ALL, NULL), "`count`");
}

static void test_arrays(const fossick_matcher *matcher) {
    fossick_match two[2];
    uint64_t count;
    OK(fossick_scan_into(matcher, TEXT, LENGTH, FOSSICK_LONGEST, two, 2, sizeof *two, &count));
    assert(count == 3 && two[0].end == 9 && two[1].pattern == 3 && two[1].strand == FOSSICK_REVERSE);
    OK(fossick_scan_into(matcher, TEXT, LENGTH, FOSSICK_ALL, NULL, 0, sizeof *two, &count));
    assert(count == 5);

    struct {
        fossick_match known;
        uint64_t later;
    } grown[4];
    memset(grown, 1, sizeof grown);
    OK(fossick_scan_into(matcher, TEXT, LENGTH, FOSSICK_LONGEST, &grown->known, 4, sizeof *grown, &count));
    assert(count == 3 && grown[2].known.start == 17 && grown[2].later == 0 && grown[3].later != 0);

    INVALID(fossick_scan_into(matcher, TEXT, LENGTH, FOSSICK_ALL, two, sizeof *two, 2, &count), "sizeof");
    INVALID(fossick_scan_into(matcher, TEXT, LENGTH, FOSSICK_ALL, NULL, 2, sizeof *two, &count), "`matches`");
    INVALID(fossick_scan_into(matcher, TEXT, LENGTH, FOSSICK_ALL, two, (size_t)-1, sizeof *two, &count), "negative");
}

static void test_labels(const fossick_matcher *matcher) {
    const uint8_t *label;
    size_t count, length;
    OK(fossick_pattern_count(matcher, &count));
    assert(count == PATTERNS);
    OK(fossick_label(matcher, 3, &label, &length));
    assert(length == 4 && memcmp(label, "site", length) == 0);
    INVALID(fossick_label(matcher, PATTERNS, &label, &length), "no pattern");
    INVALID(fossick_label(matcher, 0, NULL, &length), "`label`");
    INVALID(fossick_pattern_count(NULL, &count), "`matcher`");
}

static void test_streams(const char *path) {
    fossick_matcher *matcher = opened(path);
    fossick_stream *stream;
    OK(fossick_stream_new(matcher, FOSSICK_LONGEST, &stream));
    fossick_free(matcher);

    for (size_t cut = 0; cut <= LENGTH; cut++) {
        listing stopped = {"", 1}, found = {"", -1};
        OK(fossick_stream_feed(stream, TEXT, LENGTH, list_streamed, &stopped));
        assert(strcmp(stopped.shown, "0-9:1+0 ") == 0);
        OK(fossick_stream_feed(stream, TEXT, 3, list_streamed, &found));
        OK(fossick_stream_reset(stream));

        OK(fossick_stream_feed(stream, TEXT, cut, list_streamed, &found));
        OK(fossick_stream_feed(stream, TEXT + cut, LENGTH - cut, list_streamed, &found));
        OK(fossick_stream_finish(stream, list_streamed, &found));
        assert(strcmp(found.shown, LONGEST) == 0);
    }
    INVALID(fossick_stream_feed(NULL, TEXT, LENGTH, list_streamed, NULL), "`stream`");
    INVALID(fossick_stream_finish(stream, NULL, NULL), "`visit`");
    fossick_stream_free(stream);
    INVALID(fossick_stream_new(NULL, FOSSICK_ALL, &stream), "`matcher`");
    assert(stream == NULL);
    fossick_stream_free(NULL);
}

static void test_counters(const char *path) {
    fossick_matcher *matcher = opened(path);
    fossick_counter *counter;
    OK(fossick_counter_new(matcher, FOSSICK_ALL, &counter));
    fossick_free(matcher);

    uint64_t counts[PATTERNS];
    OK(fossick_counter_feed(counter, TEXT, 6));
    OK(fossick_counter_feed(counter, TEXT + 6, LENGTH - 6));
    OK(fossick_counter_end_text(counter));
    OK(fossick_counter_feed(counter, TEXT + 4, 5));
    INVALID(fossick_counter_finish(counter, counts, PATTERNS - 1), "make room");
    OK(fossick_counter_finish(counter, counts, PATTERNS));
    assert(counts[0] == 2 && counts[1] == 1 && counts[2] == 2 && counts[3] == 1);
    OK(fossick_counter_finish(counter, counts, PATTERNS));
    assert(counts[0] == 0);
    INVALID(fossick_counter_end_text(NULL), "`counter`");
    fossick_counter_free(counter);
    fossick_counter_free(NULL);
}

static void test_bytes(const char *path) {
    enum { ROOM = 1 << 20 };
    uint8_t *image = (uint8_t *)malloc(ROOM);
    FILE *file = fopen(path, "rb");
    size_t length = fread(image, 1, ROOM, file);
    fclose(file);

    fossick_matcher *matcher, *refused;
    fossick_options tight = {sizeof tight, 100};
    OK(fossick_from_bytes(image, length, &matcher));
    FAILS(fossick_from_bytes_with(image, length, &tight, &refused), FOSSICK_OVER_MEMORY_CAP, "fossick_options");
    FAILS(fossick_from_bytes(image, length - 1, &refused), FOSSICK_BAD_IMAGE, "cut short");
    image[length / 2] ^= 1;
    FAILS(fossick_from_bytes(image, length, &refused), FOSSICK_BAD_IMAGE, "damaged");
    FAILS(fossick_from_bytes(TEXT, LENGTH, &refused), FOSSICK_BAD_IMAGE, "not a fossick image");
    INVALID(fossick_from_bytes(NULL, length, &refused), "`image`");
    assert(refused == NULL);
    free(image);
    assert(finds(matcher, FOSSICK_ALL, -1, ALL));
    fossick_free(matcher);
}

static void test_opening(const char *path) {
    fossick_matcher *matcher;
    FAILS(fossick_open("missing.fsk", &matcher), FOSSICK_IO, "missing.fsk");
    assert(matcher == NULL);
    fossick_free(matcher);
    INVALID(fossick_open(NULL, &matcher), "`path`");
    INVALID(fossick_open(path, NULL), "`matcher`");

    struct {
        fossick_options known;
        uint64_t later;
    } grown = {{0, 0}, 0};
    INVALID(fossick_open_with(path, &grown.known, &matcher), "sizeof");
    grown.known.size = sizeof grown;
    OK(fossick_open_with(path, &grown.known, &matcher));
    fossick_free(matcher);
    grown.later = 1;
    INVALID(fossick_open_with(path, &grown.known, &matcher), "upgrade");
}

static void test_ends(const char *path) {
    fossick_matcher *matcher = opened(path);
    fossick_stream *stream;
    assert(finds(matcher, FOSSICK_ENDS, 2, "4-4:0+0 9-9:0+0 "));
    FAILS(fossick_scan(matcher, TEXT, LENGTH, FOSSICK_ALL, list, NULL), FOSSICK_NEEDS_STARTS, "--report ends");
    FAILS(fossick_stream_new(matcher, FOSSICK_LONGEST, &stream), FOSSICK_NEEDS_STARTS, "--report ends");
    fossick_free(matcher);
}

static bool is_in_place(const fossick_matcher *matcher) {
    bool in_place;
    OK(fossick_is_in_place(matcher, &in_place));
    return in_place;
}

static void test_mapping(const char *mapped, const char *plain) {
    fossick_matcher *matchers[4];
    OK(fossick_map(mapped, NULL, &matchers[0]));
    OK(fossick_map_trusted(mapped, NULL, &matchers[1]));
    OK(fossick_map_trusted(plain, NULL, &matchers[2]));
    OK(fossick_open(mapped, &matchers[3]));
    for (int at = 0; at < 4; at++) {
        assert(is_in_place(matchers[at]) == (at < 2));
        assert(finds(matchers[at], FOSSICK_ALL, -1, ALL));
        fossick_free(matchers[at]);
    }
    FAILS(fossick_map("missing.fsk", NULL, &matchers[0]), FOSSICK_IO, "missing.fsk");
}

static void test_mismatches(const char *path) {
    fossick_matcher *matcher = opened(path);
    assert(finds(matcher, FOSSICK_ALL, -1, "10-16:0-1 "));
    fossick_free(matcher);
}

static void *search_on_a_thread(void *matcher) {
    assert(strcmp(fossick_last_error(), "") == 0);
    for (int round = 0; round < 200; round++) {
        test_texts((const fossick_matcher *)matcher);
    }
    return NULL;
}

static void test_threads(fossick_matcher *matcher) {
    pthread_t threads[THREADS];
    INVALID(fossick_stream_reset(NULL), "`stream`");
    for (int thread = 0; thread < THREADS; thread++) {
        assert(pthread_create(&threads[thread], NULL, search_on_a_thread, matcher) == 0);
    }
    for (int thread = 0; thread < THREADS; thread++) {
        assert(pthread_join(threads[thread], NULL) == 0);
    }
    assert(strstr(fossick_last_error(), "`stream`"));
}

int main(void) {
    const char *plain = "patterns.fsk";
    fossick_matcher *matcher = opened(plain);
    test_texts(matcher);
    test_arrays(matcher);
    test_labels(matcher);
    test_threads(matcher);
    fossick_free(matcher);
    test_streams(plain);
    test_counters(plain);
    test_bytes(plain);
    test_opening(plain);
    test_mapping("mapped.fsk", plain);
    test_ends("ends.fsk");
    test_mismatches("near.fsk");
    return 0;
}
