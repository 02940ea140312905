#include "formats/sofa/sofa.h"

#include <netcdf.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "dsp/base/memory.h"
#include "formats/file.h"
#include "formats/sofa/file.h"

/* Keeps the first error, so that a run of calls needs one check. */
typedef struct {
    int id, code;
    int dimension[SZ_SOFA_AXIS_COUNT];
} writer;

static void check(writer *out, int code)
{
    if (out->code == NC_NOERR)
        out->code = code;
}

static void put_text(writer *out, int variable, const char *name, const char *text)
{
    check(out, nc_put_att_text(out->id, variable, name, strlen(text), text));
}

static int define(writer *out, const char *name, const char *axes)
{
    int dimensions[4], rank = 0, id = -1;
    for (; axes[rank]; rank++)
        dimensions[rank] = out->dimension[strchr(SZ_SOFA_AXES, axes[rank]) - SZ_SOFA_AXES];
    check(out, nc_def_var(out->id, name, NC_DOUBLE, rank, dimensions, &id));
    return id;
}

static void put_header(writer *out, const sz_responses *responses, const char *comment)
{
    char now[32];
    struct tm parts;
    const time_t seconds = time(NULL);
    strftime(now, sizeof now, "%Y-%m-%d %H:%M:%S", gmtime_r(&seconds, &parts));
    const char *const attributes[][2] = {
        {"Conventions", "SOFA"},
        {"Version", "2.1"},
        {"SOFAConventions", "GeneralFIR"},
        {"SOFAConventionsVersion", "1.0"},
        {"APIName", "soundzone"},
        {"APIVersion", SZ_VERSION},
        {"AuthorContact", ""},
        {"Organization", ""},
        {"License", "No license provided, ask the author for permission"},
        {"DataType", "FIR"},
        {"RoomType", "reverberant"},
        {"RoomDescription", ""},
        {"Title", "Responses from each loudspeaker (M) to each microphone (R)"},
        {"Comment", comment},
        {"DateCreated", now},
        {"DateModified", now},
        {SZ_SOFA_VERSION_NAME, SZ_SOFA_VERSION},
    };
    for (int i = 0; i < SZ_COUNT(attributes); i++)
        put_text(out, NC_GLOBAL, attributes[i][0], attributes[i][1]);

    const int size[] = {responses->speakers, responses->microphones, 1, 3, responses->length, 1};
    for (int axis = 0; axis < SZ_SOFA_AXIS_COUNT; axis++)
        check(out, nc_def_dim(out->id, (char[]){SZ_SOFA_AXES[axis], '\0'}, size[axis],
                              &out->dimension[axis]));
}

/* NULL points are all at the origin. Returns the variable. */
static int put_points(writer *out, const char *name, const char *axes, const sz_point *points,
                      int count)
{
    const int id = define(out, name, axes);
    put_text(out, id, "Type", "cartesian");
    put_text(out, id, "Units", "metre");
    for (int i = 0; i < count; i++) {
        const sz_point at = points ? points[i] : (sz_point){0, 0, 0};
        check(out, nc_put_vara_double(out->id, id, (size_t[]){i, 0, 0}, (size_t[]){1, 3, 1},
                                      (double[]){at.x, at.y, at.z}));
    }
    return id;
}

static void put_positions(writer *out, const sz_responses *in)
{
    const int source = put_points(out, "SourcePosition", "MC", in->speaker_position, in->speakers);
    put_text(out, source, "SoundzonePlaced", in->speaker_position ? "yes" : "no");
    put_points(out, "EmitterPosition", "ECI", NULL, 1);
    const int listener = put_points(out, "ListenerPosition", "IC", NULL, 1);
    put_text(out, listener, "SoundzonePlaced", in->microphone_position ? "yes" : "no");
    put_points(out, "ReceiverPosition", "RCI", in->microphone_position, in->microphones);
}

/* Writes rows[microphone][speaker][count], with a checksum on each so that damage shows. SOFA
 * allows no dimensions of our own, so rows shorter than N end in zeros. Those are written out, and
 * compressed away: a _FillValue would be an attribute that is not text, which SOFA forbids. */
static int put_rows(writer *out, const char *name, const sz_responses *in, const float *rows,
                    size_t count)
{
    const int id = define(out, name, "MRN");
    const size_t whole[] = {1, 1, in->length};
    float *row = calloc(in->length, sizeof *row);
    check(out, row ? NC_NOERR : NC_ENOMEM);
    check(out, nc_def_var_chunking(out->id, id, NC_CHUNKED, whole));
    check(out, nc_def_var_fletcher32(out->id, id, NC_FLETCHER32));
    if (count < (size_t)in->length)
        check(out, nc_def_var_deflate(out->id, id, false, true, 1));
    for (size_t m = 0; row && m < (size_t)in->speakers; m++)
        for (size_t r = 0; r < (size_t)in->microphones && out->code == NC_NOERR; r++) {
            memcpy(row, rows + (r * in->speakers + m) * count, count * sizeof *row);
            check(out, nc_put_vara_float(out->id, id, (size_t[]){m, r, 0}, whole, row));
        }
    free(row);
    return id;
}

static void put_data(writer *out, const sz_responses *in)
{
    const int rate = define(out, "Data.SamplingRate", "I");
    put_text(out, rate, "Units", "hertz");
    check(out, nc_put_var_double(out->id, rate, &in->rate));
    const int delay = define(out, "Data.Delay", "IR");
    for (size_t r = 0; r < (size_t)in->microphones; r++)
        check(out, nc_put_var1_double(out->id, delay, (size_t[]){0, r}, &(double){0}));
    if (!isnan(in->temperature)) {
        const int temperature = define(out, "RoomTemperature", "I");
        put_text(out, temperature, "Units", "kelvin");
        check(out, nc_put_var_double(out->id, temperature,
                                     &(double){in->temperature + SZ_SOFA_ZERO_CELSIUS}));
    }
    put_rows(out, "Data.IR", in, in->samples, in->length);
    if (in->variance) {
        char bins[16];
        snprintf(bins, sizeof bins, "%d", in->variance_bins);
        put_text(out, put_rows(out, SZ_SOFA_VARIANCE, in, in->variance, in->variance_bins), "Bins",
                 bins);
    }
}

sz_status sz_sofa_write_commented(const char *path, const sz_responses *responses,
                                  const char *comment, sz_error *error)
{
    if (responses->variance && responses->variance_bins > responses->length)
        return sz_fail(error, "%s: cannot store more variances than samples", path);
    sz_draft draft;
    const sz_status status = sz_draft_begin(&draft, path, error);
    if (status != SZ_OK)
        return status;
    writer out = {0};
    check(&out, nc_create(draft.path, NC_CLOBBER | NC_NETCDF4, &out.id));
    if (out.code == NC_NOERR) {
        put_header(&out, responses, comment);
        put_positions(&out, responses);
        put_data(&out, responses);
        check(&out, nc_close(out.id));
    }
    if (out.code == NC_NOERR)
        return sz_draft_commit(&draft, error);
    sz_draft_discard(&draft);
    return sz_fail(error, "%s: cannot be written; is the disk full? (%s)", path,
                   nc_strerror(out.code));
}

sz_status sz_sofa_write(const char *path, const sz_responses *responses, sz_error *error)
{
    return sz_sofa_write_commented(path, responses, "", error);
}
