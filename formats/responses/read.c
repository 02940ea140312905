#include "formats/responses/read.h"

#include <hdf5.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "dsp/base/memory.h"
#include "formats/responses/formats.h"
#include "formats/sofa/sofa.h"

enum {
    HEAD_BYTES = 128
};

static sz_status read_sofa(const sz_responses_request *request, sz_responses **responses,
                           sz_error *error)
{
    return sz_sofa_read(request->path, responses, error);
}

/* A file is known by its first bytes, since names get changed. */
typedef struct {
    struct {
        int offset;
        const char *bytes;
    } marks[3];
    sz_responses_reader *read;
    bool names_the_path; /* in its refusals */
    const char *refusal; /* for a format that is known but not read */
} format;

static const format formats[] = {
    {{{0, "\x93NUMPY"}}, .read = sz_npy_read},
    {{{0, "RIFF"}, {0, "RF64"}},
     .refusal = "is one WAV file, but room.responses takes the folder that holds one for each "
                "loudspeaker"},
    {{{0, "PK\3\4"}},
     .refusal = "is a ZIP archive, such as NumPy's .npz: unzip it, and name the .npy file or the "
                "folder"},
    {{{0, "MATLAB"}, {126, "IM"}, {126, "MI"}}, .read = sz_mat_read},
    {{{0, "\x89HDF"}, {0, "CDF"}}, .read = read_sofa, .names_the_path = true},
};

static const format folder = {.read = sz_folder_read};

static const format *format_of(const char head[HEAD_BYTES])
{
    for (const format *row = formats; row < formats + SZ_COUNT(formats); row++)
        for (int i = 0; i < SZ_COUNT(row->marks) && row->marks[i].bytes; i++)
            if (!memcmp(head + row->marks[i].offset, row->marks[i].bytes,
                        strlen(row->marks[i].bytes)))
                return row;
    return NULL;
}

static sz_status recognise(const char *path, const format **found, sz_error *error)
{
    struct stat about;
    if (stat(path, &about))
        return sz_refuse(error, "cannot open it: %m");
    *found = &folder;
    if (S_ISDIR(about.st_mode))
        return SZ_OK;
    if (!S_ISREG(about.st_mode))
        return sz_refuse(error, "is neither a file nor a folder");
    FILE *file = fopen(path, "rb");
    if (!file)
        return sz_refuse(error, "cannot open it: %m");
    char head[HEAD_BYTES] = "";
    const size_t size = fread(head, 1, sizeof head, file);
    fclose(file);
    if (size == 0)
        return sz_refuse(error, "is empty");

    *found = format_of(head);
    const char *dot = strrchr(path, '.');
    if (dot && !strcasecmp(dot, ".mat") && (!*found || (*found)->read == read_sofa))
        return sz_refuse(error, "is no MAT file of version 5 to 7.3: save it with -v7");
    if (!*found)
        return sz_refuse(error, "is not a SOFA, MAT or .npy file, or a folder of WAV files");
    return (*found)->read ? SZ_OK : sz_refuse(error, "%s", (*found)->refusal);
}

static uint64_t stamp_of_file(const char *path)
{
    struct stat about;
    if (stat(path, &about))
        return 0;
    return (uint64_t)about.st_mtim.tv_sec * 1000000000 + about.st_mtim.tv_nsec + about.st_size;
}

static uint64_t stamp_of_set(const sz_source_files *files, const char *path)
{
    uint64_t stamp = stamp_of_file(path);
    for (int i = 0; i < files->speakers * files->microphones; i++) {
        char whole[SZ_PATH_SIZE + SZ_FILE_NAME_SIZE];
        snprintf(whole, sizeof whole, "%s/%s", path, files->name[i]);
        stamp = 31 * stamp + stamp_of_file(whole);
    }
    return stamp;
}

bool sz_responses_are_current(const sz_responses *responses, const char *path)
{
    return responses->source.stamp == stamp_of_set(&responses->source.files, path);
}

/* netCDF and matio are not thread-safe, and netCDF silences HDF5 for its first thread alone. */
static sz_status read_in_turn(const format *found, const sz_responses_request *request,
                              sz_responses **responses, sz_error *error)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    sz_status status;
    pthread_mutex_lock(&lock);
    H5E_BEGIN_TRY
    {
        status = found->read(request, responses, error);
    }
    H5E_END_TRY
    H5Eclear2(H5E_DEFAULT); /* HDF5 complains at exit of errors that a thread has left */
    pthread_mutex_unlock(&lock);
    return status;
}

sz_status sz_responses_read(const sz_responses_request *request, sz_responses **responses,
                            sz_error *error)
{
    const format *found = NULL;
    *responses = NULL;
    sz_status status = recognise(request->path, &found, error);
    const bool named = status == SZ_OK && found->names_the_path;
    if (status == SZ_OK)
        status = read_in_turn(found, request, responses, error);
    if (status == SZ_OK) {
        sz_responses_source *source = &(*responses)->source;
        source->stamp = stamp_of_set(&source->files, request->path);
        return SZ_OK;
    }
    if (!named)
        sz_error_prefix(error, "%s", request->path);
    sz_responses_free(*responses);
    *responses = NULL;
    return status;
}
