#include "formats/text/heading.h"

#include <ctype.h>
#include <string.h>

#include "dsp/base/memory.h"

enum {
    WORD_SIZE = 32
};

/* Lists of words have a space on each side of each. */
static const struct {
    const char *words;
    double metres;
} units[] = {
    {" m meter meters metre metres metern ", 1},
    {" km kilometer kilometers kilometre kilometres ", 1000},
    {" dm decimeter decimeters decimetre decimetres ", 0.1},
    {" cm centimeter centimeters centimetre centimetres zentimeter ", 0.01},
    {" mm millimeter millimeters millimetre millimetres ", 0.001},
    {" in inch inches ", 0.0254},
    {" ft foot feet ", 0.3048},
    {" yd yard yards ", 0.9144},
};

static const char *const kind_words[SZ_COLUMN_UNKNOWN] = {
    [SZ_COLUMN_X] = " x ",
    [SZ_COLUMN_Y] = " y ",
    [SZ_COLUMN_Z] = " z ",
    [SZ_COLUMN_HEIGHT] = " height ",
    [SZ_COLUMN_ELEVATION] = " elevation elev ele el ",
    [SZ_COLUMN_ANGLE] = " azimuth azim azi az angle theta phi θ φ polar spherical cylindrical deg "
                        "degree degrees rad radians lat latitude lon longitude ",
    [SZ_COLUMN_DISTANCE] = " radius r rho distance dist range ",
    [SZ_COLUMN_NUMBER] = " no nr num number n index idx ",
    [SZ_COLUMN_OTHER] = " id name label note notes comment comments remark remarks description "
                        "channel chan ch port output out amp amplifier gain level db delay ms trim "
                        "polarity invert serial model type group row unnamed date weight on off "
                        "active enabled yaw pitch roll heading orientation rotation aim tilt ",
};

/* What may follow an axis to explain it. */
static const char *const axis_words[3] = {" width right east ", " depth length forward north ",
                                          " up vertical "};
static const char speaker_words[] =
    " speaker speakers loudspeaker loudspeakers ls spk source src array ";
static const char filler_words[] =
    " pos position positions coord coords coordinate coordinates koordinate koordinat loc location "
    "axis value cartesian centre center room lab world global abs measured actual nominal of the "
    "in unit units ";

static bool is_among(const char *word, const char *words)
{
    const size_t length = strlen(word);
    for (const char *at = words; length && (at = strstr(at + 1, word));)
        if (at[-1] == ' ' && at[length] == ' ')
            return true;
    return false;
}

static bool is_letter(char c)
{
    return (unsigned char)c >= 0x80 || isalpha((unsigned char)c);
}

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

/* The next run of letters, in lower case, or of digits. */
static bool next_word(const char **text, char word[WORD_SIZE])
{
    while (**text && !is_letter(**text) && !is_digit(**text))
        ++*text;
    int length = 0;
    for (const bool digits = is_digit(**text); (digits ? is_digit : is_letter)(**text); ++*text)
        if (length < WORD_SIZE - 1)
            word[length++] = (char)(**text >= 'A' && **text <= 'Z' ? **text - 'A' + 'a' : **text);
    word[length] = '\0';
    return length > 0;
}

static bool has_word(const char *text)
{
    char word[WORD_SIZE];
    return next_word(&text, word);
}

static double word_metres(const char *word)
{
    for (int i = 0; i < SZ_COUNT(units); i++)
        if (is_among(word, units[i].words))
            return units[i].metres;
    return 0;
}

double sz_unit_metres(const char *text)
{
    char word[WORD_SIZE];
    return next_word(&text, word) && !has_word(text) ? word_metres(word) : 0;
}

bool sz_label_is_summary(const char *text)
{
    static const char words[] = " total totals subtotal sum summe mean average avg median std min "
                                "max minimum maximum count centroid ";
    char word[WORD_SIZE];
    const bool found =
        next_word(&text, word) && (strcmp(word, "grand") != 0 || next_word(&text, word));
    return found && is_among(word, words) && !has_word(text);
}

/* "in" is a unit only where it ends a phrase: "x (in)", but "x in m". */
static double metres_before(const char *word, const char *rest)
{
    return !strcmp(word, "in") && has_word(rest) && !strchr(")]", *rest) ? 0 : word_metres(word);
}

static sz_column_kind word_kind(const char *word)
{
    sz_column_kind kind = SZ_COLUMN_X;
    while (kind < SZ_COLUMN_UNKNOWN && !is_among(word, kind_words[kind]))
        kind++;
    return kind;
}

static bool is_filler(const char *word)
{
    return is_among(word, filler_words) || is_among(word, speaker_words);
}

/* Takes the axis off a word such as "xpos", "PosX" or "xcm", and leaves the rest. */
static sz_column_kind take_joined_axis(char word[WORD_SIZE])
{
    const size_t last = strlen(word) - 1;
    const char start = word[0], end = word[last];
    if (strchr("xyz", start) && (is_filler(word + 1) || word_metres(word + 1))) {
        memmove(word, word + 1, last + 1);
        return (sz_column_kind)(start - 'x');
    }
    word[last] = '\0';
    if (strchr("xyz", end) && is_filler(word))
        return (sz_column_kind)(end - 'x');
    word[last] = end;
    return SZ_COLUMN_UNKNOWN;
}

/* Such as "-x", or a unit that is a sign: "x [%]". */
static bool has_obscure_sign(const char *text)
{
    const char *bracket = strpbrk(text, "([");
    return text[0] == '-' || (bracket && !has_word(bracket));
}

sz_heading sz_heading_read(const char *text)
{
    sz_heading heading = {SZ_COLUMN_UNKNOWN, SZ_HEADING_PLAIN, 0};
    bool obscure = has_obscure_sign(text), qualified = false, numbered = false, speaker = false;
    char word[WORD_SIZE];
    for (const char *rest = text; next_word(&rest, word);) {
        const sz_column_kind joined = take_joined_axis(word);
        const sz_column_kind kind = joined < SZ_COLUMN_UNKNOWN ? joined : word_kind(word);
        const double metres = metres_before(word, rest);
        const bool coordinate = kind <= SZ_COLUMN_HEIGHT, after = heading.kind <= SZ_COLUMN_HEIGHT;
        speaker |= is_among(word, speaker_words);
        if (metres) {
            obscure |= heading.metres && heading.metres != metres;
            heading.metres = metres;
        }
        if (coordinate) {
            /* "z height" and "height (z)" say one thing twice. */
            obscure |= after && (kind < SZ_COLUMN_Z || heading.kind < SZ_COLUMN_Z);
        } else if (after && (!strcmp(word, "0") || !strcmp(word, "1"))) {
            numbered = true;
        } else if (!metres && !is_filler(word) &&
                   !(heading.kind <= SZ_COLUMN_Z && is_among(word, axis_words[heading.kind]))) {
            *(after ? &obscure : &qualified) = true;
        }
        /* "channel no" is a channel. */
        if (kind < heading.kind ? kind != SZ_COLUMN_NUMBER || heading.kind == SZ_COLUMN_UNKNOWN
                                : kind == SZ_COLUMN_OTHER && heading.kind == SZ_COLUMN_NUMBER)
            heading.kind = kind;
    }
    if (heading.kind == SZ_COLUMN_UNKNOWN && speaker && !qualified && !heading.metres)
        heading.kind = SZ_COLUMN_NUMBER;
    heading.clarity = obscure || (numbered && heading.metres) ? SZ_HEADING_OBSCURE
                      : qualified                             ? SZ_HEADING_QUALIFIED
                                                              : SZ_HEADING_PLAIN;
    return heading;
}

bool sz_remark_gives_unit(const char *text)
{
    char word[WORD_SIZE];
    for (bool measure = false; next_word(&text, word); measure = is_digit(word[0])) {
        const double metres = metres_before(word, text);
        if (metres && metres != 1 && (!measure || strchr(")]", *text ? *text : ' ')))
            return true;
    }
    return false;
}

bool sz_remark_gives_other_axes(const char *text)
{
    char word[WORD_SIZE], axes[4] = "";
    for (bool measure = false; next_word(&text, word); measure = is_digit(word[0])) {
        const sz_column_kind kind = word_kind(word);
        if (!measure && (kind == SZ_COLUMN_ANGLE || kind == SZ_COLUMN_ELEVATION))
            return true;
        if (!measure && kind <= SZ_COLUMN_Z && !strchr(axes, word[0]))
            axes[strlen(axes)] = word[0];
    }
    return strlen(axes) > 1 && strncmp(axes, "xyz", strlen(axes)) != 0;
}
