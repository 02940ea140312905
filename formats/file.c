#include "formats/file.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

static sz_status read_stream(FILE *file, const char *path, size_t limit, char **bytes, size_t *size,
                             sz_error *error)
{
    FILE *out = open_memstream(bytes, size);
    if (!out)
        return sz_out_of_memory(error);
    char block[16384];
    size_t total = 0, count;
    while (total <= limit && (count = fread(block, 1, sizeof block, file)))
        total += fwrite(block, 1, count, out);
    sz_status status = ferror(file) ? sz_refuse(error, "%s: cannot read it: %m", path) : SZ_OK;
    if (ferror(out) | fclose(out))
        status = sz_out_of_memory(error);
    if (total > limit)
        status = sz_refuse(error, "%s: is larger than the limit of %g MiB", path,
                           (double)limit / (1 << 20));
    if (status) {
        free(*bytes);
        *bytes = NULL;
    }
    return status;
}

sz_status sz_file_read(const char *path, size_t limit, char **bytes, size_t *size, sz_error *error)
{
    *bytes = NULL;
    struct stat about;
    if (!stat(path, &about) && !S_ISREG(about.st_mode) && !S_ISFIFO(about.st_mode))
        return sz_refuse(error, "%s: is %s, not a file", path,
                         S_ISDIR(about.st_mode) ? "a folder" : "a device");
    FILE *file = fopen(path, "rbe");
    if (!file)
        return sz_refuse(error, "%s: cannot open it: %m", path);
    const sz_status status = read_stream(file, path, limit, bytes, size, error);
    fclose(file);
    return status;
}

sz_status sz_draft_begin(sz_draft *draft, const char *path, sz_error *error)
{
    /* Replace what a link points to, not the link. */
    char resolved[PATH_MAX];
    const char *target = realpath(path, resolved) ? resolved : path;
    if (snprintf(draft->target, sizeof draft->target, "%s", target) >= (int)sizeof draft->target)
        return sz_refuse(error, "%.200s: the path is too long", path);
    struct stat about;
    const bool exists = !stat(target, &about);
    if (!path[0] || (exists && !S_ISREG(about.st_mode)))
        return sz_refuse(error, "%s: cannot write there: it is not a plain file", path);

    /* One fixed name, so that crashes leave one stale draft at most. */
    snprintf(draft->path, sizeof draft->path, "%s.part", draft->target);
    unlink(draft->path);
    const int file = open(draft->path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC,
                          exists ? (about.st_mode & 0777) | S_IWUSR : 0666);
    if (file < 0) {
        const sz_status status = errno == ENOENT || errno == ENOTDIR ? SZ_BAD_INPUT : SZ_FAILED;
        sz_error_set(error, "%s: cannot write it: %m", path);
        return status;
    }
    close(file);
    return SZ_OK;
}

static bool sync_path(const char *path)
{
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return false;
    const bool synced = !fsync(file);
    close(file);
    return synced;
}

sz_status sz_draft_commit(const sz_draft *draft, sz_error *error)
{
    if (!sync_path(draft->path) || rename(draft->path, draft->target)) {
        sz_error_set(error, "%s: cannot write it: %m", draft->target);
        sz_draft_discard(draft);
        return SZ_FAILED;
    }
    char folder[sizeof draft->target];
    memcpy(folder, draft->target, sizeof folder);
    sync_path(dirname(folder)); /* not every file system can */
    return SZ_OK;
}

void sz_draft_discard(const sz_draft *draft)
{
    unlink(draft->path);
}

sz_status sz_file_write(const char *path, const void *bytes, size_t size, sz_error *error)
{
    sz_draft draft;
    const sz_status status = sz_draft_begin(&draft, path, error);
    if (status)
        return status;
    FILE *file = fopen(draft.path, "wbe");
    if (!file || (fwrite(bytes, 1, size, file) != size) | fclose(file)) {
        sz_error_set(error, "%s: cannot write it: %m", path);
        sz_draft_discard(&draft);
        return SZ_FAILED;
    }
    return sz_draft_commit(&draft, error);
}

sz_status sz_make_folders(const char *path, sz_error *error)
{
    char part[SZ_PATH_SIZE];
    if (!path[0] || snprintf(part, sizeof part, "%s/", path) >= (int)sizeof part)
        return sz_refuse(error, "\"%.200s\" cannot be a folder's path", path);
    for (char *slash = strchr(part + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        struct stat about;
        if (stat(part, &about)) {
            if (mkdir(part, 0777) && errno != EEXIST)
                return sz_fail(error, "%s: cannot make the folder: %m", part);
        } else if (!S_ISDIR(about.st_mode)) {
            return sz_refuse(error, "%s: is a file, not a folder", part);
        }
        *slash = '/';
    }
    return SZ_OK;
}

static bool lists(const char *endings, const char *ending)
{
    for (size_t length; *endings; endings += length + (endings[length] != '\0')) {
        length = strcspn(endings, " ");
        if (length == strlen(ending) && !strncasecmp(endings, ending, length))
            return true;
    }
    return false;
}

bool sz_ending_fits(const char *path, const char *endings)
{
    static const char known[] =
        "wav wave rf64 bw64 w64 caf aif aiff aifc flac au snd ogg oga opus mp2 mp3 mp4 m4a aac ac3 "
        "alac wma wv ape mka mkv webm amb sph voc raw pcm f32 f64 sofa nc h5 hdf5 mat npy npz pkl "
        "csv tsv txt json xml yaml xls xlsx conf html png svg jpg jpeg gif tif tiff eps pdf zip gz "
        "bz2 xz zst tar";
    const char *dot = strrchr(path, '.');
    return !dot || lists(endings, dot + 1) || !lists(known, dot + 1);
}
