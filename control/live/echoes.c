#include "control/live/echoes.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "control/live/packet.h"

/* How long after a value was replaced its echo may still arrive. */
static const double latest_echo_s = 5;

/* More values than a script is likely to set to what they already are. */
enum {
    ECHOES_AS_PROOF = 8
};

/* A value that was sent, and has not come back. */
typedef struct sent {
    struct sent *next;
    cJSON *arguments;
    double at;
    bool own; /* the remote had set it itself, and many remotes echo only the changes of others */
} sent;

typedef struct history {
    struct history *next;
    sent *oldest;
    cJSON *asked;  /* what the remote has set since it was last sent a value */
    bool echoed;   /* it has echoed this address */
    bool unechoed; /* it has had its chance to, and did not */
    char address[];
} history;

struct sz_echoes {
    history *histories;
    int count;
    bool echoes_own;
    double requested_at;
    double changed_at; /* when it last sent something that was no echo */
};

sz_echoes *sz_echoes_new(void)
{
    return calloc(1, sizeof(sz_echoes));
}

static void forget_before(history *past, const sent *kept)
{
    while (past->oldest != kept) {
        sent *gone = past->oldest;
        past->oldest = gone->next;
        cJSON_Delete(gone->arguments);
        free(gone);
    }
}

void sz_echoes_free(sz_echoes *echoes)
{
    for (history *each = echoes ? echoes->histories : NULL, *next; each; each = next) {
        next = each->next;
        forget_before(each, NULL);
        cJSON_Delete(each->asked);
        free(each);
    }
    free(echoes);
}

/* The address's history, less what is too old to come back; NULL if it was never sent. */
static history *find(const sz_echoes *echoes, const char *address, double now)
{
    history *past = echoes->histories;
    while (past && strcmp(past->address, address) != 0)
        past = past->next;
    while (past && past->oldest && past->oldest->next &&
           now > past->oldest->next->at + latest_echo_s) {
        forget_before(past, past->oldest->next);
        past->unechoed = true;
    }
    return past;
}

static double number_of(const cJSON *value)
{
    return cJSON_IsBool(value) ? cJSON_IsTrue(value) : cJSON_GetNumberValue(value);
}

/* Numbers have been through 32-bit floats. A pad's are worked out from such a position, so their
 * error does not shrink with them. */
static bool are_same(const char *address, const cJSON *ours, const cJSON *theirs)
{
    const double least_scale = strcmp(strrchr(address, '/'), "/pad") == 0;
    const cJSON *a = ours->child, *b = theirs->child;
    for (; a && b; a = a->next, b = b->next) {
        const double value = number_of(a), margin = 1e-6 * fmax(fabs(value), least_scale);
        if (!(fabs(value - number_of(b)) <= margin) &&
            !(cJSON_IsString(a) && cJSON_Compare(a, b, true)))
            return false;
    }
    return !a && !b;
}

void sz_echoes_note_sent(sz_echoes *echoes, const cJSON *message, double now)
{
    const char *address = sz_message_address(message);
    history *past = find(echoes, address, now);
    if (!past && (past = calloc(1, sizeof *past + strlen(address) + 1))) {
        stpcpy(past->address, address);
        past->next = echoes->histories;
        echoes->histories = past;
    }
    cJSON *arguments = cJSON_Duplicate(sz_message_arguments(message), true);
    sent *value = past && arguments ? malloc(sizeof *value) : NULL;
    if (!value) {
        cJSON_Delete(arguments);
        return;
    }
    *value = (sent){NULL, arguments, now, past->asked && are_same(address, arguments, past->asked)};
    cJSON_Delete(past->asked);
    past->asked = NULL;
    sent **end = &past->oldest;
    while (*end)
        end = &(*end)->next;
    *end = value;
}

void sz_echoes_expect(sz_echoes *echoes, bool own)
{
    echoes->count = ECHOES_AS_PROOF;
    echoes->echoes_own |= own;
    for (history *each = echoes->histories; own && each; each = each->next)
        each->unechoed = false;
}

void sz_echoes_note_request(sz_echoes *echoes, double now)
{
    echoes->requested_at = now;
}

static bool is_present(const cJSON *present, const char *address, const cJSON *arguments)
{
    for (const cJSON *each = present ? present->child : NULL; each; each = each->next)
        if (strcmp(sz_message_address(each), address) == 0)
            return are_same(address, sz_message_arguments(each), arguments);
    return false;
}

/* Whether a value that has since been replaced is an echo, rather than a wish to go back. */
static bool may_be_late(const sz_echoes *echoes, const history *past, const sent *value)
{
    /* A design or tolerance key of one zone or programme is doubted without proof, since an
     * override lasts and is hard to see. */
    if ((strstr(past->address + 1, "/design/") || strstr(past->address + 1, "/tolerance/")) &&
        value->at > echoes->changed_at)
        return true;
    if (echoes->count < ECHOES_AS_PROOF || (value->own && !echoes->echoes_own))
        return false;
    return past->echoed || (!past->unechoed && value == past->oldest);
}

/* A drag runs ahead of its echoes. A switch, a choice or a script that waits for replies does not,
 * so after its next change the earlier ones are no longer expected back. */
static void note_change(sz_echoes *echoes, history *past, double now)
{
    echoes->changed_at = now;
    for (const sent *value = past ? past->oldest : NULL; value;) {
        const sent *next = value->next;
        if (value->own &&
            (!cJSON_IsNumber(value->arguments->child) || value->at < echoes->requested_at))
            forget_before(past, next);
        value = next;
    }
}

bool sz_echoes_recognise(sz_echoes *echoes, const cJSON *message, const cJSON *present, double now)
{
    const char *address = sz_message_address(message);
    const cJSON *arguments = sz_message_arguments(message);
    const bool current = is_present(present, address, arguments);
    history *past = find(echoes, address, now);
    for (const sent *value = past ? past->oldest : NULL; value; value = value->next) {
        if (!are_same(address, value->arguments, arguments) ||
            !(current || may_be_late(echoes, past, value)))
            continue;
        if (!value->own && echoes->count < ECHOES_AS_PROOF)
            echoes->count++;
        echoes->echoes_own |= value->own;
        past->echoed = true;
        forget_before(past, value->next);
        return true;
    }
    if (past) {
        cJSON_Delete(past->asked);
        past->asked = cJSON_Duplicate(arguments, true);
        past->unechoed |= !current;
    }
    if (!current)
        note_change(echoes, past, now);
    return current;
}
