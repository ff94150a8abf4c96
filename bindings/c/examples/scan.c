/* Prints the longest matches in standard input, each with its offset and label: scan IMAGE < TEXT */

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include <fossick.h>

static void check(fossick_status status) {
    if (status != FOSSICK_OK) {
        fprintf(stderr, "error: %s\n", fossick_last_error());
        exit(2);
    }
}

static int print(const fossick_match *match, const uint8_t *text, void *matcher) {
    const uint8_t *label;
    size_t length;
    check(fossick_label((const fossick_matcher *)matcher, match->pattern, &label, &length));
    printf("%" PRIu64 "\t%.*s\t%.*s\n", match->start, (int)length, (const char *)label,
           (int)(match->end - match->start), (const char *)text);
    return 0;
}

int main(int argc, char **argv) {
    if (argc != 2) {
        fprintf(stderr, "usage: scan IMAGE < TEXT\n");
        return 2;
    }
    fossick_matcher *matcher;
    fossick_stream *stream;
    check(fossick_open(argv[1], &matcher));
    check(fossick_stream_new(matcher, FOSSICK_LONGEST, &stream));

    static uint8_t chunk[1 << 18];
    size_t length;
    while ((length = fread(chunk, 1, sizeof chunk, stdin)) > 0) {
        check(fossick_stream_feed(stream, chunk, length, print, matcher));
    }
    if (ferror(stdin)) {
        perror("error: standard input");
        exit(2);
    }
    check(fossick_stream_finish(stream, print, matcher));

    fossick_stream_free(stream);
    fossick_free(matcher);
    return 0;
}
