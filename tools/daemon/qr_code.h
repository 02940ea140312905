/* A link as a QR code in a terminal, for a tablet's camera. */
#pragma once

#include <stdio.h>

/* Prints nothing if the text is too long for a code. */
void sz_print_qr_code(FILE *out, const char *text);
