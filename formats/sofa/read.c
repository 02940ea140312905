#include "formats/sofa/sofa.h"

#include <errno.h>
#include <netcdf.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "dsp/base/limits.h"
#include "formats/sofa/geometry.h"

enum {
    MAX_MEASUREMENTS = 1 << 14,
    MAX_PAIRS = 1 << 20,
    SINC_REACH = 32 /* samples to each side of a fractional delay */
};

typedef struct {
    sz_sofa_file file;
    sz_sofa_variable ir;
    sz_sofa_geometry geometry;
    sz_sofa_table rate, delay;
    double *row; /* one measurement at one receiver: [E][N] or [N][E] */
    sz_responses *responses;
} reader;

static sz_status open_file(const char *path, int *id, sz_error *error)
{
    /* A resolved path cannot look like a URL, which libnetcdf would fetch. */
    char *resolved = realpath(path, NULL);
    struct stat about;
    sz_status status = SZ_OK;
    int code = NC_NOERR;
    if (!resolved || stat(resolved, &about) != 0)
        status = sz_refuse(error, "%s", strerror(errno));
    else if (!S_ISREG(about.st_mode))
        status = sz_refuse(error, "not a file");
    else if (about.st_size == 0)
        status = sz_refuse(error, "the file is empty");
    else
        code = nc_open(resolved, NC_NOWRITE, id);
    free(resolved);
    if (code == NC_ENOTNC)
        return sz_refuse(error, "not a SOFA file");
    if (code > 0)
        return sz_refuse(error, "%s", nc_strerror(code));
    if (code != NC_NOERR)
        return sz_refuse(error, "the file is damaged or cut short (%s)", nc_strerror(code));
    return status;
}

static sz_status check_kind(reader *in, sz_error *error)
{
    /* libnetcdf reads a classic file that is cut short as zeros, and SOFA does not allow them. */
    int format = 0;
    nc_inq_format(in->file.id, &format);
    if (format != NC_FORMAT_NETCDF4 && format != NC_FORMAT_NETCDF4_CLASSIC)
        return sz_refuse(error, "not a SOFA file: it is classic netCDF, not netCDF-4");

    char text[64];
    sz_sofa_text(&in->file, NC_GLOBAL, SZ_SOFA_VERSION_NAME, text, sizeof text);
    if (text[0] && strcmp(text, SZ_SOFA_VERSION) != 0)
        return sz_refuse(error, "it has format version %s, and this soundzone reads version %s",
                         text, SZ_SOFA_VERSION);
    sz_sofa_text(&in->file, NC_GLOBAL, "DataType", text, sizeof text);
    if (!sz_sofa_find(&in->file, "Data.IR", &in->ir))
        return sz_refuse(
            error, "it holds no impulse responses (no Data.IR; its DataType is \"%s\")", text);
    const char *axes = in->ir.axes;
    if (strcmp(axes, "MRN") != 0 && strcmp(axes, "MRNE") != 0 && strcmp(axes, "MREN") != 0)
        return sz_refuse(error, "Data.IR has the dimensions %s, not MRN, MRNE or MREN", axes);
    return SZ_OK;
}

static sz_status read_sizes(reader *in, sz_error *error)
{
    size_t *size = in->file.size;
    for (int axis = 0; axis < SZ_SOFA_AXIS_COUNT; axis++) {
        const char name[] = {SZ_SOFA_AXES[axis], '\0'};
        int id = 0;
        size[axis] = 1;
        if (nc_inq_dimid(in->file.id, name, &id) == NC_NOERR)
            nc_inq_dimlen(in->file.id, id, &size[axis]);
        if (size[axis] == 0)
            return sz_refuse(error, "it holds no samples: the dimension %s is 0", name);
        if (size[axis] > 1 << 28)
            return sz_refuse(error, "the dimension %s is %zu, which is too large", name,
                             size[axis]);
    }
    in->file.emitters = strchr(in->ir.axes, 'E') ? size[SZ_SOFA_E] : 1;
    if (size[SZ_SOFA_M] > MAX_MEASUREMENTS ||
        (double)size[SZ_SOFA_M] * size[SZ_SOFA_R] * size[SZ_SOFA_E] > MAX_PAIRS)
        return sz_refuse(error, "it holds more than %d measurements or %d responses",
                         MAX_MEASUREMENTS, MAX_PAIRS);
    return SZ_OK;
}

static sz_status read_rate(reader *in, sz_error *error)
{
    const sz_status status =
        sz_sofa_table_read(&in->file, "Data.SamplingRate", "MI", &in->rate, error);
    if (status != SZ_OK)
        return status;
    if (!in->rate.values || in->rate.values[0] < 1)
        return sz_refuse(error, "it gives no sample rate in Data.SamplingRate");
    for (size_t i = 1; i < in->rate.count; i++)
        if (in->rate.values[i] != in->rate.values[0])
            return sz_refuse(error, "its measurements have different sample rates");
    return SZ_OK;
}

static double to_celsius(double value, const char *units)
{
    if (strcasestr(units, "fahrenheit"))
        return (value - 32) / 1.8;
    if (strcasestr(units, "celsius") || !strcmp(units, "degC") || !strcmp(units, "°C") ||
        !strcmp(units, "C"))
        return value;
    const bool kelvin = !units[0] || strcasestr(units, "kelvin") || !strcmp(units, "K");
    return kelvin ? value - SZ_SOFA_ZERO_CELSIUS : NAN;
}

/* The mean over the measurements. Writers that have none leave the convention's 0 K, so one that
 * no room has counts as unknown, and is no reason to refuse the responses. */
static sz_status read_temperature(reader *in, sz_error *error)
{
    sz_sofa_table table;
    sz_error ignored;
    const sz_status status =
        sz_sofa_table_read(&in->file, "RoomTemperature", "MI", &table, &ignored);
    if (status == SZ_OK && table.values) {
        char units[64];
        sz_sofa_text(&in->file, table.id, "Units", units, sizeof units);
        double sum = 0;
        for (size_t i = 0; i < table.count; i++) {
            const double celsius = to_celsius(table.values[i], units);
            sum += celsius >= -50 && celsius <= 60 ? celsius : NAN;
        }
        in->responses->temperature = sum / (double)table.count;
    }
    free(table.values);
    return status == SZ_FAILED ? sz_out_of_memory(error) : SZ_OK;
}

/* Makes room for the responses, with their delays. */
static sz_status allocate(reader *in, sz_error *error)
{
    double longest = 0;
    for (size_t i = 0; i < in->delay.count; i++) {
        const double delay = in->delay.values[i];
        if (delay < 0)
            return sz_refuse(error, "Data.Delay holds the negative delay %g", delay);
        longest = fmax(longest, delay == floor(delay) ? delay : floor(delay) + SINC_REACH);
    }
    const int speakers = in->geometry.speakers.count, microphones = in->geometry.microphones.count;
    const double length = in->file.size[SZ_SOFA_N] + longest;
    if (speakers > SZ_MAX_SPEAKERS)
        return sz_refuse(error, "it holds %d loudspeakers, and the limit is %d", speakers,
                         SZ_MAX_SPEAKERS);
    const sz_status status =
        sz_responses_make(speakers, microphones, length, in->rate.values[0], &in->responses, error);
    if (status != SZ_OK)
        return status;
    char version[64];
    sz_sofa_text(&in->file, NC_GLOBAL, SZ_SOFA_VERSION_NAME, version, sizeof version);
    const size_t row = in->file.emitters * in->file.size[SZ_SOFA_N];
    in->responses->source.aligned = version[0];
    in->responses->source.reading_bytes = 2 * row * sizeof *in->row;
    in->row = calloc(row, sizeof *in->row);
    return in->row ? SZ_OK : sz_out_of_memory(error);
}

/* Rows are read one by one, so the cache must hold every chunk that one measurement touches, or
 * each row would inflate them again. */
static void size_cache(const reader *in, int variable)
{
    const size_t *size = in->file.size;
    size_t chunk[4] = {1, 1, 1, 1};
    int storage = NC_CONTIGUOUS;
    if (nc_inq_var_chunking(in->file.id, variable, &storage, chunk) != NC_NOERR ||
        storage != NC_CHUNKED)
        return;
    const double measurement =
        (double)size[SZ_SOFA_R] * in->file.emitters * size[SZ_SOFA_N] * sizeof(double);
    const double cache = fmin(2.0 * chunk[0] * measurement, 2.0 * SZ_MAX_RESPONSES_MIB * (1 << 20));
    nc_set_var_chunk_cache(in->file.id, variable, (size_t)cache, 10007, 1);
    /* A chunk is also held as stored, as inflated and as unshuffled. */
    in->responses->source.reading_bytes +=
        (size_t)cache + 3 * chunk[0] * chunk[1] * chunk[2] * chunk[3] * sizeof(double);
}

/* Reads the first `samples` of each emitter into in->row. */
static sz_status read_row(reader *in, const sz_sofa_variable *variable, const char *name, size_t m,
                          size_t r, size_t samples, sz_error *error)
{
    const size_t emitters = in->file.emitters;
    const bool emitters_first = variable->axes[2] == 'E';
    const size_t start[] = {m, r, 0, 0};
    const size_t count[] = {1, 1, emitters_first ? emitters : samples,
                            emitters_first ? samples : emitters};
    const int code = nc_get_vara_double(in->file.id, variable->id, start, count, in->row);
    if (code != NC_NOERR)
        return sz_refuse(error, "%s is damaged at measurement %zu, receiver %zu (%s)", name, m + 1,
                         r + 1, nc_strerror(code));
    for (size_t i = 0; i < emitters * samples; i++)
        if (!sz_sofa_is_number(in->row[i]))
            return sz_refuse(error, "%s is missing or not finite at measurement %zu, receiver %zu",
                             name, m + 1, r + 1);
    return SZ_OK;
}

/* A whole delay moves the samples untouched. A fraction takes a Blackman-windowed sinc. */
static void place(const double *from, size_t step, int count, double delay, float *to)
{
    const int whole = (int)delay;
    if (delay == whole) {
        for (int n = 0; n < count; n++)
            to[whole + n] = (float)from[n * step];
        return;
    }
    for (int tap = 1 - SINC_REACH; tap <= SINC_REACH; tap++) {
        const double angle = M_PI * (whole + tap - delay), turn = angle / SINC_REACH;
        const double weight = sin(angle) / angle * (0.42 + 0.5 * cos(turn) + 0.08 * cos(2 * turn));
        for (int n = sz_max(0, -whole - tap); n < count; n++)
            to[whole + tap + n] += (float)(weight * from[n * step]);
    }
}

static sz_status read_samples(reader *in, sz_error *error)
{
    const size_t *size = in->file.size, emitters = in->file.emitters, samples = size[SZ_SOFA_N];
    const bool emitters_first = in->ir.axes[2] == 'E';
    bool sound = false;
    size_cache(in, in->ir.id);
    for (size_t m = 0; m < size[SZ_SOFA_M]; m++)
        for (size_t r = 0; r < size[SZ_SOFA_R]; r++) {
            const sz_status status = read_row(in, &in->ir, "Data.IR", m, r, samples, error);
            if (status != SZ_OK)
                return status;
            for (size_t i = 0; i < emitters * samples && !sound; i++)
                sound = (float)in->row[i] != 0;
            for (size_t e = 0; e < emitters; e++)
                place(in->row + (emitters_first ? e * samples : e), emitters_first ? 1 : emitters,
                      (int)samples, in->delay.values ? *sz_sofa_table_at(&in->delay, m, r, e) : 0,
                      sz_response(in->responses, in->geometry.microphones.first[m] + (int)r,
                                  in->geometry.speakers.first[m] + (int)e));
        }
    return sound ? SZ_OK : sz_refuse(error, "every sample of its responses is zero");
}

static sz_status read_variances(reader *in, sz_error *error)
{
    const size_t *size = in->file.size;
    sz_responses *out = in->responses;
    sz_sofa_variable variable;
    if (!sz_sofa_find(&in->file, SZ_SOFA_VARIANCE, &variable))
        return SZ_OK;
    char text[16];
    sz_sofa_text(&in->file, variable.id, "Bins", text, sizeof text);
    const long bins = strtol(text, NULL, 10);
    if (strcmp(variable.axes, "MRN") != 0 || in->file.emitters != 1 || bins < 2 ||
        bins > (long)size[SZ_SOFA_N])
        return sz_refuse(error, SZ_SOFA_VARIANCE " needs the dimensions MRN, and 2 to N Bins");

    out->variance_bins = (int)bins;
    out->variance = calloc((size_t)out->speakers * out->microphones * bins, sizeof(float));
    if (!out->variance)
        return sz_out_of_memory(error);
    size_cache(in, variable.id);
    for (size_t m = 0; m < size[SZ_SOFA_M]; m++)
        for (size_t r = 0; r < size[SZ_SOFA_R]; r++) {
            const sz_status status = read_row(in, &variable, SZ_SOFA_VARIANCE, m, r, bins, error);
            if (status != SZ_OK)
                return status;
            const size_t pair = (in->geometry.microphones.first[m] + r) * out->speakers +
                                in->geometry.speakers.first[m];
            for (long k = 0; k < bins; k++) {
                if (in->row[k] < 0)
                    return sz_refuse(error, SZ_SOFA_VARIANCE " holds a negative variance");
                out->variance[pair * bins + k] = (float)in->row[k];
            }
        }
    return SZ_OK;
}

static sz_status read_all(reader *in, sz_error *error)
{
    sz_status status = check_kind(in, error);
    if (status == SZ_OK)
        status = read_sizes(in, error);
    if (status == SZ_OK)
        status = read_rate(in, error);
    if (status == SZ_OK)
        status = sz_sofa_table_read(&in->file, "Data.Delay",
                                    in->file.emitters == in->file.size[SZ_SOFA_E] ? "MREI" : "MRI",
                                    &in->delay, error);
    if (status == SZ_OK)
        status = sz_sofa_geometry_read(&in->file, &in->geometry, error);
    if (status == SZ_OK)
        status = allocate(in, error);
    if (status == SZ_OK)
        status = read_temperature(in, error);
    if (status == SZ_OK)
        status = read_samples(in, error);
    return status == SZ_OK ? read_variances(in, error) : status;
}

sz_status sz_sofa_read(const char *path, sz_responses **responses, sz_error *error)
{
    reader in = {0};
    sz_status status = open_file(path, &in.file.id, error);
    if (status == SZ_OK) {
        status = read_all(&in, error);
        nc_close(in.file.id);
    }
    if (status == SZ_OK) {
        in.responses->speaker_position = in.geometry.speakers.position;
        in.responses->microphone_position = in.geometry.microphones.position;
        in.geometry.speakers.position = in.geometry.microphones.position = NULL;
    } else {
        sz_responses_free(in.responses);
        in.responses = NULL;
        sz_error_prefix(error, "%s", path);
    }
    *responses = in.responses;
    sz_sofa_geometry_free(&in.geometry);
    free(in.rate.values);
    free(in.delay.values);
    free(in.row);
    return status;
}
